"""Suggested actions that each concern one machine."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from fleetready.analysis.availability import repair_times
from fleetready.analysis.availability.farms import repair_budget_hours
from fleetready.analysis.lives.repeats import repeats
from fleetready.analysis.peers import compare_with_peers
from fleetready.analysis.texts.stockable import is_physical
from fleetready.domain.arrays import ratio
from fleetready.domain.data.findings import NO_FINDING, Finding, all_of
from fleetready.domain.text.names import UNSPECIFIED
from fleetready.planning.actions.losses import (
    AIMED_AT,
    FEWEST_TO_RECUR,
    MOST_OF_A_KIND,
    Action,
    Losses,
    share_of,
)

_SLOWER_THAN_USUAL = 1.25  # a wait this much over the typical one is more than the usual scatter
_FAR_SLOWER = 1.5
_QUICKEST_AIM = 0.25  # of the present repair time, where only the target says how quick a repair should be
_FORGOTTEN_HOURS = 7 * 24


def _named(row: Any) -> Finding:
    return Finding("machine", farm=row.farm, machine=row.machine)


def _main_part(losses: Losses, machine: int) -> Finding:
    own = losses.rows[losses.rows.machine_index == machine]
    sums = own.groupby("component", observed=True)[losses.measure].sum()
    if not is_physical(name := sums.idxmax()) or not sums.sum() > 0:
        return NO_FINDING
    return Finding(
        "main_part",
        machine=_named(losses.machines.loc[machine]),
        component=name,
        share=sums.max() / sums.sum(),
        measure=losses.measure,
    )


def outliers(losses: Losses) -> Iterator[Action]:
    """Yield actions for machines that fail far more than their peers, or whose costs are high and rising."""
    peers, habits = compare_with_peers(losses.study), losses.recurring("machine_index")
    peers = peers[peers.index.isin(habits.index)]
    often = peers[peers.fails_more].assign(share=lambda rows: 1 - rows.like_stops / rows.stops)
    often = often.assign(won=often.share * habits[f"usual_{losses.measure}"].reindex(often.index))
    for row in often.nlargest(MOST_OF_A_KIND, "won").itertuples():
        yield Action(
            Finding("inspect", machine=_named(row)),
            all_of([Finding("fails_more", machine=_named(row), row=row), _main_part(losses, row.Index)]),
            [row.Index],
            **share_of(habits.loc[row.Index], row.share),
            subject=("machine", row.Index),
        )
    for row in peers[peers.costs_more].nlargest(MOST_OF_A_KIND, "cost").itertuples():
        yield Action(
            Finding("weigh_replacing", machine=_named(row)),
            Finding("costs_more", machine=_named(row), row=row),
            [row.Index],
            cost=row.cost * (1 - row.like_cost_per_hour / row.cost_per_hour),
            subject=("machine", row.Index),
        )


def feeders(losses: Losses) -> Iterator[Action]:
    """Yield actions for the supplying machines, such as pumps, whose failures most harm those they supply."""
    habits = losses.recurring("machine_index")
    rows = losses.machines.assign(caused_loss=losses.crop_losses)
    rows = rows[(rows.caused_hours > 0) & rows.index.isin(habits.index)]
    for row in (
        rows.sort_values(["caused_loss", "caused_hours"], ascending=False).head(MOST_OF_A_KIND).itertuples()
    ):
        yield Action(
            Finding("secure_feeder", machine=_named(row)),
            all_of([Finding("starves_others", machine=_named(row), row=row), _main_part(losses, row.Index)]),
            [row.Index],
            **share_of(habits.loc[row.Index], AIMED_AT),
            subject=("machine", row.Index),
        )


def below_target(losses: Losses) -> Iterator[Action]:
    habits = losses.recurring("machine_index")
    steady = habits.down_hours[habits.usual_down_hours == habits.down_hours]
    short = losses.machines[losses.machines.availability < losses.machines.target]
    short = short.assign(won=steady.reindex(short.index) - repair_budget_hours(short.up_hours, short.target))
    for row in short[short.won > 0].nlargest(MOST_OF_A_KIND, "won").itertuples():
        if (main := _main_part(losses, row.Index)) is NO_FINDING:
            continue  # with no part to begin at, a target is no advice
        yield Action(
            Finding(
                "reach_target", machine=_named(row), target=row.target, component=main.values["component"]
            ),
            all_of([Finding("falls_short", machine=_named(row), row=row), main]),
            [row.Index],
            hours=row.won,
            subject=("machine", row.Index),
        )


def long_waits(losses: Losses) -> Iterator[Action]:
    waits = repair_times.by_machine(losses.flags).dropna(subset="waiting_hours")
    usual, habits = waits.waiting_hours.median(), losses.recurring("machine_index")
    slow = waits[
        (waits.waiting_hours > _SLOWER_THAN_USUAL * usual) & (waits.split_repairs >= FEWEST_TO_RECUR)
    ]
    slow = slow.merge(losses.machines[["farm", "machine"]].reset_index(names="place")).set_index("place")
    steadiness = (habits.usual_down_hours / habits.down_hours).reindex(slow.index)
    slow = slow.assign(won=slow.split_repairs * (slow.waiting_hours * steadiness - usual))
    for row in slow[slow.won > 0].nlargest(MOST_OF_A_KIND, "won").itertuples():
        yield Action(
            Finding("shorten_wait", machine=_named(row)),
            Finding("wait_evidence", machine=_named(row), row=row, usual=usual),
            [row.Index],
            hours=row.won,
            subject=("machine", row.Index),
        )


def slow_repairs(losses: Losses) -> Iterator[Action]:
    """Yield actions to shorten slow repairs, where the log does not separate waiting from hands-on work.

    The repair time aimed at is never less than such a repair takes on the other machines, even if the
    availability target calls for less.
    """
    flags, keys = losses.flags, ["machine_index", "component"]
    slow = flags[flags.flagged & flags.waiting_hours.isna() & (flags.repairs >= FEWEST_TO_RECUR)]
    slow = slow[
        (slow.component != UNSPECIFIED)
        | slow.machine_index.isin(flags.machine_index.drop_duplicates(keep=False))
    ]
    habits = losses.recurring(*keys).reset_index().astype({"component": "str"})
    slow = slow.merge(habits.assign(by_one=habits.down_hours - habits.usual_down_hours)[[*keys, "by_one"]])
    slow = slow[slow.component.map(lambda name: name == UNSPECIFIED or is_physical(name)).astype(bool)]
    sums = (
        flags.assign(hours=flags.mean_repair_hours * flags.repairs)
        .groupby("component")[["hours", "repairs"]]
        .sum()
    )
    others = sums.reindex(slow.component).set_index(slow.index)
    usual = ratio(others.hours - slow.mean_repair_hours * slow.repairs, others.repairs - slow.repairs)
    aim = np.fmax(slow.allowed_hours, usual)
    slow = slow.assign(aim=aim, won=slow.repairs * (slow.mean_repair_hours - aim) - slow.by_one)
    slow = slow[(slow.aim >= _QUICKEST_AIM * slow.mean_repair_hours) | (slow.aim > slow.allowed_hours)]
    slow = slow[(slow.mean_repair_hours > _FAR_SLOWER * slow.aim) & (slow.won > slow.by_one / 4)]
    for flag in slow[slow.won > 0].nlargest(MOST_OF_A_KIND, "won").itertuples():
        yield Action(
            Finding("shorten_repairs", flag=flag),
            Finding("repair_evidence", flag=flag),
            [flag.machine_index],
            hours=flag.won,
            subject=("machine", flag.machine_index),
        )


def repeat_repairs(losses: Losses) -> Iterator[Action]:
    found, habits = repeats(losses.study, "machine"), losses.recurring("machine_index")
    for row in found[found.comes_back & found.machine_index.isin(habits.index)].head(1).itertuples():
        habit = habits.loc[row.machine_index]
        yield Action(
            Finding("stop_repeats_on", machine=_named(row)),
            Finding("repeat_evidence", name=_named(row), row=row),
            [row.machine_index],
            **share_of(habit, min((row.repeats - row.expected_repeats) / habit.failures, 1)),
            subject=("machine", row.machine_index),
        )


def open_repairs(losses: Losses) -> Iterator[Action]:
    """Yield an action to close repairs open for over a week, which are stuck or whose end was not logged."""
    stuck = repair_times.down_now(losses.study.timeline).query(f"down_hours > {_FORGOTTEN_HOURS}")
    stuck = stuck[stuck.start < pd.Timestamp(losses.study.scope.period.end, unit="s")]
    stuck = stuck.merge(losses.machines[["farm", "machine"]].reset_index(names="place")).drop_duplicates(
        "place"
    )
    if len(stuck):
        yield Action(
            Finding("close_repairs", repairs=stuck), Finding("still_open", repairs=stuck), list(stuck.place)
        )
