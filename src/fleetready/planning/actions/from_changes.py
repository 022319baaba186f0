"""Suggested actions from the automatic search for changes, and from improvement campaigns that worked."""

from collections.abc import Iterator

import numpy as np

from fleetready.analysis.changes.campaigns import recorded
from fleetready.analysis.changes.change import ScanFinding, stops_of_finding
from fleetready.analysis.changes.comparing import COST, HOURS, LIFE, RATE
from fleetready.analysis.changes.cures import successful_campaigns
from fleetready.analysis.changes.scan import scan
from fleetready.analysis.changes.verdicts import Verdict
from fleetready.analysis.study import Study
from fleetready.domain.data.findings import Finding
from fleetready.domain.units.time import YEAR
from fleetready.planning.actions.losses import Action, Losses
from fleetready.planning.paybacks import payback

_SLOWEST_PAYBACK = 8  # seasons; a machine may be gone by then
# What an action is meant to lower, by which its campaign is judged. For the others it is the rate of
# failures.
MEASURE_OF_ACTION = {
    **dict.fromkeys(("stock", "shorten_wait", "shorten_repairs", "ask_about_hours"), HOURS),
    **dict.fromkeys(("weigh_replacing", "ask_about_cost"), COST),
}


def from_changes(study: Study, losses: Losses) -> Iterator[Action]:
    found = scan(study)
    for change in found.changes:
        if change.is_bad and not (change.verdict or change.is_over) and _has_someone_to_ask(change):
            yield _against(found.study, change, losses)
    shown = [each.verdict for each in found.changes if each.verdict and not each.verdict.campaign.name]
    for verdict in (*successful_campaigns(study), *shown):
        yield from _extended(study, verdict, losses)


def _has_someone_to_ask(change: ScanFinding) -> bool:
    """Whether a manager could act on a difference or change that was found in the log.

    A finding about long or costly repairs must point to a person, supplier, farm or shift.
    """
    by = change.by
    return (
        not by
        or change.measure in (RATE, LIFE)
        or by.role in ("supplier", "person")
        or by.read_as in ("farm", "shift")
    )


def _against(study: Study, change: ScanFinding, losses: Losses) -> Action:
    if not change.by:
        step = Finding("trace_step", study=study, change=change)
    elif change.measure == LIFE and change.by.role == "supplier":
        step = Finding("change_supplier", study=study, change=change)
    elif change.measure == HOURS:
        step = Finding("ask_about_hours", study=study, change=change)
    elif change.measure == COST:
        step = Finding("ask_about_cost", study=study, change=change)
    else:
        step = Finding("ask_about_failures", study=study, change=change)
    scale = losses.machines.up_hours.sum() / change.up_hours
    machines = study.timeline.stops.machine[stops_of_finding(study, change)]
    return Action(
        step,
        Finding("found", study=study, change=change),
        list(np.intersect1d(machines, losses.machines.index))
        if change.measure == RATE and change.by
        else _having(study, change, losses),
        hours=scale * change.hours,
        cost=scale * change.cost,
        failures=scale * change.failures,
        component=None if change.part is None else study.data.components[change.part],
    )


def _having(study: Study, change: ScanFinding, losses: Losses) -> list[int]:
    if change.part is None:
        return list(losses.machines.index)
    return losses.machines_with("component", study.data.components[change.part])


def _extended(study: Study, verdict: Verdict, losses: Losses) -> Iterator[Action]:
    """Yield an action to repeat a successful improvement on the machines that lack it, if it would pay.

    Their failures, usually fewer to begin with, are assumed to fall by the same share.
    """
    campaign, pays = verdict.campaign, payback(study, verdict)
    others = losses.machines[losses.machines.index.isin(verdict.untreated)]
    if verdict.word != "better" or not others.up_hours.sum() * verdict.their_ratio > 0:
        return
    if not pays.on_the_others > _SLOWEST_PAYBACK:
        scale = verdict.their_ratio * others.up_hours.sum() / verdict.up_hours
        yield Action(
            Finding("extend_campaign", campaign=campaign, machines=len(others)),
            Finding("campaign_paid", verdict=verdict, pays=pays, machines=len(others)),
            list(others.index),
            hours=scale * verdict.saved_hours,
            cost=scale * verdict.saved_repairs,
            failures=scale * verdict.avoided,
            component=campaign.component,
            outlay=campaign.cost / len(campaign.machines) * len(others),
        )


def is_done(study: Study, action: Action) -> bool:
    """Whether a suggested action was marked as done within the last year, too recently to show in the log."""
    return study.is_observed and any(
        (each.action, each.component) == (action.step.code, action.component)
        and each.day > study.now - YEAR
        and 2 * np.isin(action.machines, each.machines).sum() >= len(action.machines)
        for each in recorded(study.whole.joined)
    )
