"""What every proposal consists of."""

from dataclasses import dataclass, field
from typing import Any

from fleetready.domain.data.findings import Finding

Row = dict[str, Any]


@dataclass(frozen=True)
class Proposal:
    """Accepting it stores its `terms` with the answer, and its `rows` in the tables that they name.

    The proposal of components has no findings, since it is told from the records as they would then be.
    """

    name: str
    description: Finding
    evidence: Finding
    terms: dict[str, Any] = field(default_factory=dict)
    rows: dict[str, list[Row]] = field(default_factory=dict)
