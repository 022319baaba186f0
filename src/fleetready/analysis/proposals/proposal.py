"""What every proposal consists of."""

from dataclasses import dataclass, field
from typing import Any

from fleetready.domain.data.findings import Finding

Row = dict[str, Any]


@dataclass(frozen=True)
class Proposal:
    """A change that the log suggests, with a description and the evidence for it.

    Accepting it stores its `terms` (its options) with the answer, and its `rows` in the tables that they
    name. The proposal of components has no findings, since it is described from the records as they would
    then be.
    """

    name: str
    description: Finding
    evidence: Finding
    terms: dict[str, Any] = field(default_factory=dict)
    rows: dict[str, list[Row]] = field(default_factory=dict)
