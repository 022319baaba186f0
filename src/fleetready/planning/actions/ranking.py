"""The single list of suggested actions, ranked by what each would save."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetready.analysis.changes.cures import successful_campaigns
from fleetready.analysis.proposals.waiting import last_years, proposals_affecting_availability
from fleetready.analysis.study import Study, cached
from fleetready.analysis.texts.stockable import is_vague
from fleetready.domain.data.findings import Finding
from fleetready.domain.frames import Columns
from fleetready.planning.actions import for_machines, for_parts
from fleetready.planning.actions.from_changes import MEASURE_OF_ACTION, from_changes, is_done
from fleetready.planning.actions.losses import Action, Losses
from fleetready.planning.actions.replacements import replacements
from fleetready.planning.spares import plan_spares

ACTION_COLUMNS = Columns(
    *("action", "evidence"),  # findings
    *("saved_hours", "saved_cost", "saved_failures"),
    "component",  # if the action is about one
    "machine_indices",
    "outlay",  # what it takes to buy, where that is known
)

_RECENT_YEARS = 3
_MOST_ACTIONS = 8
_WORTH_DOING, _WORTH_A_SECOND = 0.005, 0.01  # of all losses, for the first action of its kind and for another
_VAGUE = ("look_into_part", "look_into_entry", "seek_longer_life", "stop_repeats_of")
# That a machine stops others, or fails far more than its like, says most about it. That it misses the target
# says least.
_PRECEDENCE = {"secure_feeder": -2, "inspect": -1, "reach_target": 1}


@cached
def losses_behind(study: Study) -> Losses:
    """Return the downtime, costs and failures from which suggested actions are worked out.

    If no period is selected, a long log is cut to its last three years.
    """
    return Losses(last_years(study.by_present_farm, _RECENT_YEARS))


@cached
def actions(study: Study, with_scan: bool = True) -> pd.DataFrame:
    """Return the ranked table of suggested actions. Their savings overlap, so they do not add up.

    If `with_scan` is true, the findings of the automatic search for changes replace vaguer advice on the same
    components.
    """
    if not study.has_data:
        return ACTION_COLUMNS.from_rows([])
    losses = losses_behind(study)
    found = list(map(losses.less_cured, _with_savings(study, losses))) if len(losses.rows) else []
    if with_scan and study.is_observed and len(losses.rows):
        pointed = list(from_changes(study, losses))
        explained = {each.component for each in pointed if each.step.code not in MEASURE_OF_ACTION} - {None}
        explained |= {each.campaign.component for each in successful_campaigns(study)} - {None}
        found = [
            *pointed,
            *(each for each in found if not (each.step.code in _VAGUE and each.component in explained)),
        ]
    found = [losses.with_indirect_savings(each) for each in found if not is_done(study, each)]
    urgent = list(for_machines.open_repairs(losses)) if study.is_observed else []
    chosen = [*urgent, *_best(found, losses), *_record_keeping(losses)]
    chosen = chosen or [
        Action(Finding("keep_logging"), Finding("no_habit") if len(losses.machines) else Finding("all_left"))
    ]
    return ACTION_COLUMNS.from_rows(_row(action, losses) for action in chosen)


def _with_savings(study: Study, losses: Losses) -> Iterator[Action]:
    kit = plan_spares(study) if losses.measure == "down_hours" and study.machines.up_hours.sum() > 0 else None
    cures = [*for_parts.stock(losses, kit), *for_parts.longer_lives(losses)] if kit else []
    yield from cures
    yield from for_parts.largest(losses, {action.subject[1] for action in cures})
    if kit:
        yield from for_machines.long_waits(losses)
        yield from for_machines.slow_repairs(losses)
    if kit and not cures:
        yield from for_machines.below_target(losses)
    if study.is_observed:
        for finder in (
            for_machines.feeders,
            for_machines.outliers,
            for_parts.repeat_repairs,
            for_machines.repeat_repairs,
            replacements,
        ):
            yield from finder(losses)


def _best(found: list[Action], losses: Losses) -> list[Action]:
    """Keep at most one suggested action for each machine or component, sorted by saving.

    If there are too many, each kind of advice, such as to inspect, keeps its best action before any gets two.
    """
    total = losses.rows[losses.measure].sum()

    def won(action: Action) -> float:
        return {
            "down_hours": action.hours + action.starved,
            "cost": action.cost,
            "failures": action.failures,
        }[losses.measure]

    def order(action: Action) -> tuple[float, ...]:
        money = np.nansum([_worth_of_hours(action, losses), action.cost]) if losses.has_prices else 0
        return tuple(-np.nan_to_num([money, won(action), action.cost, action.failures]))

    kinds, subjects, firsts, seconds = set[str](), set[object](), list[Action](), list[Action]()
    for action in sorted(found, key=lambda action: (_PRECEDENCE.get(action.step.code, 0), order(action))):
        is_first = action.step.code not in kinds
        least = total * (_WORTH_DOING if is_first else _WORTH_A_SECOND)
        if not (action.subject in subjects or (won(action) < least and action.step.code != "inspect")):
            (firsts if is_first else seconds).append(action)
            kinds.add(action.step.code)
            subjects.add(action.subject or action.step)
    return sorted([*firsts, *sorted(seconds, key=order)[: max(_MOST_ACTIONS - len(firsts), 0)]], key=order)


def _record_keeping(losses: Losses) -> Iterator[Action]:
    """Yield actions that advise logging what is missing: which component failed, or when repairs ended."""
    study, rows = losses.study, losses.rows
    if not (study.is_observed and (failures := int(rows.failures.sum()))):
        return
    by_part = rows.groupby("component", observed=True).failures.sum()
    unnamed = int(by_part[[is_vague(name) for name in by_part.index]].sum())
    if 2 * unnamed > failures:
        is_proposed = any(
            proposal.name == "components" for proposal in proposals_affecting_availability(study)
        )
        step = Finding("accept_components") if is_proposed else Finding("write_parts")
        yield Action(step, Finding("parts_unnamed", unnamed=unnamed, failures=failures))
    if np.isnan(study.totals.availability):
        totals = study.totals
        yield Action(
            Finding("write_ends"),
            Finding("lengths_unknown", unknown=totals.unknown_length, failures=totals.failures),
        )


def _worth_of_hours(action: Action, losses: Losses) -> float:
    """Return the value of an action's saved hours: the crop saved if known, else the flat hourly value."""
    flat = action.hours * (losses.study.data.settings.get("hour_value") or np.nan)
    return flat if np.isnan(action.crop) else action.crop


def _row(action: Action, losses: Losses) -> tuple[object, ...]:
    hours, failures, *sums = losses.scale * np.array(
        [action.hours, action.failures, action.cost, _worth_of_hours(action, losses)], float
    )
    cost = np.nan if np.isnan(sums).all() else np.nansum(sums)
    per = None if losses.scale == 1 else "year" if losses.coming.basis.code == "one_year" else "season"
    said = Finding("action", step=action.step, down_hours=hours, cost=cost, failures=failures, per=per)
    return said, action.evidence, hours, cost, failures, action.component, action.machines, action.outlay
