"""The proposals that the user has not yet answered, and the figures as they would be if accepted."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np
import pandas as pd

from fleetready.analysis.proposals.accepted import settle
from fleetready.analysis.proposals.components import propose_components
from fleetready.analysis.proposals.jobs import propose_jobs
from fleetready.analysis.proposals.meters import propose_meter_falls, propose_odometers
from fleetready.analysis.proposals.open_repairs import propose_open_repairs
from fleetready.analysis.proposals.part_names import propose_part_names
from fleetready.analysis.proposals.period import propose_period
from fleetready.analysis.proposals.proposal import Proposal
from fleetready.analysis.proposals.same_stops import propose_same_stops
from fleetready.analysis.proposals.seasons import propose_seasons
from fleetready.analysis.proposals.service_dates import propose_service_dates
from fleetready.analysis.proposals.supply import propose_supply, with_feeders
from fleetready.analysis.study import Study, cached_across_settings
from fleetready.domain.arrays import Bools
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.units.time import DAY, YEAR, to_day

# Each proposal is looked for as if the unanswered ones before it were accepted. For example, a winter outside
# any season would hide a machine's retirement.
FINDERS: dict[str, Callable[[Study], Proposal | None]] = {
    "supply": propose_supply,
    "components": propose_components,
    "part-names": propose_part_names,
    "odometers": propose_odometers,
    "meter-falls": propose_meter_falls,
    "same-stops": propose_same_stops,
    "open-repairs": propose_open_repairs,
    "seasons": propose_seasons,
    "service-dates": propose_service_dates,
    "period": propose_period,
    "jobs": propose_jobs,
}
_MUCH_LONGER = 1.25
_KEYS = {
    "answers": ["question"],
    "service_dates": ["farm", "machine"],
}  # of the tables whose rows get replaced


@dataclass(frozen=True)
class PendingProposal:
    """A proposed setting that awaits the user's answer, with the whole fleet analysed without and with it.

    Both analyses assume that the unanswered proposals before this one are accepted.
    """

    proposal: Proposal
    before: Study
    after: Study


def pending_proposals(
    study: Study, names: Sequence[str] = tuple(FINDERS), with_declined: bool = False
) -> list[PendingProposal]:
    """Return each proposed setting not yet accepted or declined, with the fleet analysed without and with it.

    `with_declined` includes the declined proposals, which never affect those after them.
    """
    whole = trial = study.whole
    found, waiting = [], list[Proposal]()
    for name in names if len(study.data.log) else ():
        is_declined = study.data.answer(name) == "declined"
        if (with_declined or not is_declined) and (proposal := _found(trial, name)):
            found.append(PendingProposal(proposal, trial, supposing(whole, [*waiting, proposal])))
            if not is_declined:
                waiting.append(proposal)
                trial = found[-1].after
    return found


@cached_across_settings
def _found(study: Study, name: str) -> Proposal | None:
    return FINDERS[name](study)


def supposing(study: Study, proposals: Sequence[Proposal]) -> Study:
    """Return the analysis of the selected machines and period as if these proposed settings were accepted."""
    settled = study.settled
    key = tuple(
        (proposal.name, json.dumps([proposal.terms, proposal.rows], default=str)) for proposal in proposals
    )
    return study.supposing(key, lambda: settle(_with_accepted(settled.stored, proposals), settled.texts))


def _with_accepted(stored: FleetData, proposals: Sequence[Proposal]) -> FleetData:
    tables = dict(stored.tables)
    for proposal in proposals:
        answer = {"question": proposal.name, "answer": "accepted", "terms": json.dumps(proposal.terms)}
        for name, rows in {"answers": [answer], **proposal.rows}.items():
            if name == "machines":
                stored = with_feeders(stored, rows)
                continue
            new = pd.DataFrame(rows, columns=tables[name].columns).astype(tables[name].dtypes)
            both = pd.concat([tables[name], new], ignore_index=True)
            tables[name] = both.drop_duplicates(_KEYS.get(name), keep="last", ignore_index=True)
    return replace(stored, tables=tables)


def proposals_affecting_availability(study: Study) -> list[Proposal]:
    """Return the unanswered proposals that may change availability.

    Those about repair jobs and part names are skipped, since they do not change the hours and are slow to
    find.
    """
    return [
        step.proposal
        for step in pending_proposals(study, [name for name in FINDERS if name not in ("jobs", "part-names")])
    ]


def turned_verdict(study: Study) -> Study | None:
    """Return the fleet's analysis as if the user accepted all proposed settings, if that changes a verdict.

    The verdicts are whether the fleet misses its availability target, and whether any machine does. Declined
    proposals are left out. Return None if neither verdict changes.
    """
    if not study.is_observed or np.isnan(study.totals.availability):
        return None
    waiting = proposals_affecting_availability(study)
    other = supposing(study, waiting) if waiting else study
    return None if np.isnan(other.totals.availability) or _verdict(other) == _verdict(study) else other


def _verdict(study: Study) -> tuple[bool, bool]:
    return study.totals.availability < study.target, bool(
        (study.machines.availability < study.machines.target).any()
    )


def machines_in_service(study: Study) -> Bools:
    """Return a mask of the selected machines with data that are neither retired nor proposed as retired.

    No work is suggested for the other machines.
    """
    waiting = proposals_affecting_availability(study)
    leaving = any(proposal.name == "service-dates" for proposal in waiting)
    dated = supposing(study, waiting) if leaving else study
    return study.timeline.in_use & (dated.timeline.out_of_service > dated.timeline.now)


def last_years(study: Study, years: int) -> Study:
    """Return the fleet's analysis of the last `years`, if all time is selected and the log is much longer.

    The years end where the log is complete, and not at a stray late record.
    """
    if not (study.is_observed and study.selection.is_all_time):
        return study
    days, period = round(years * YEAR / DAY), study.scope.period
    if not period.end - period.start > _MUCH_LONGER * days * DAY:
        return study
    waiting = proposals_affecting_availability(study)
    last = to_day(np.fmin(period.end, (supposing(study, waiting) if waiting else study).scope.period.end) - 1)
    return study.over(first_day=last - timedelta(days=days - 1), last_day=last)
