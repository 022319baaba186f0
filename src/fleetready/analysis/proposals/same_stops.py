"""Proposes counting a breakdown once if two sources, such as a controller and a mechanic, both record it."""

from fleetready.analysis.proposals.proposal import Proposal
from fleetready.analysis.study import Study
from fleetready.analysis.timeline.settling import merge_duplicate_breakdowns
from fleetready.domain.data.findings import Finding
from fleetready.domain.data.records import is_unused


def propose_same_stops(study: Study) -> Proposal | None:
    if study.data.terms("same-stops") is not None or is_unused(study.data.log.source):
        return None
    stops = merge_duplicate_breakdowns(study.data).counted_as.nunique()
    return Proposal("same-stops", Finding("told_once"), Finding("told_twice", stops=stops)) if stops else None
