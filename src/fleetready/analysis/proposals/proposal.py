"""The `Proposal` class: a setting that the log suggests, for the user to accept or decline."""

from dataclasses import dataclass, field
from typing import Any

from fleetready.domain.data.findings import Finding

Row = dict[str, Any]


@dataclass(frozen=True)
class Proposal:
    """A setting that the log suggests, such as a season, with a description and the evidence for it.

    Accepting it stores its `terms` (its options) with the user's answer, and its `rows` in the tables that
    they name. The proposal to take components from free text has no description or evidence, since it is
    described from the records as they would then be.
    """

    name: str
    description: Finding
    evidence: Finding
    terms: dict[str, Any] = field(default_factory=dict)
    rows: dict[str, list[Row]] = field(default_factory=dict)
