"""Suggested actions that each concern one component or cause."""

from collections.abc import Iterator

import numpy as np

from fleetready.analysis.availability import repair_times
from fleetready.analysis.lives.repeats import repeats
from fleetready.analysis.texts.stockable import is_physical, names_a_part, stockable
from fleetready.domain.data.findings import Finding
from fleetready.domain.text.names import name_key
from fleetready.planning.actions.losses import AIMED_AT, MOST_OF_A_KIND, Action, Losses, share_of
from fleetready.planning.spares import Kit

_WORTH_NAMING = {"component": 0.03, "cause": 0.1}  # of all losses, for one that is not the first


def stock(losses: Losses, kit: Kit) -> Iterator[Action]:
    """Yield actions to stock the spares that would save the most waiting.

    A component is skipped if its hands-on repair takes longer than the wait for the spare, since a longer
    life would save more.
    """
    flags = losses.flags
    repaired = repair_times.by_component(flags).set_index("component")
    parts = losses.recurring("component").join(
        kit.parts.set_index("component").drop(columns=["failures", "cost"]), how="inner"
    )
    slow = flags[flags.needed_life_hours > 0].groupby("component")
    wait_removed = parts.saved_hours / parts.expected_failures
    parts = parts.assign(
        work=repaired.hands_on_hours.reindex(parts.index),
        is_typed=~np.isnan(losses.study.data.part_facts("waiting_hours", parts.index)),
        too_slow=slow.size().reindex(parts.index),
        needed_life=slow.needed_life_hours.mean().reindex(parts.index),
        life=slow.life_hours.mean().reindex(parts.index),
        won=np.minimum(parts.failures * wait_removed / parts.down_hours, 1) * parts.usual_down_hours,
    )
    wanted = parts[
        (parts.buy_now.fillna(parts.to_buy) > 0) & (parts.won > 0) & ~(parts.work > parts.waiting_hours)
    ]
    for part in wanted.nlargest(MOST_OF_A_KIND + 1, "won").itertuples():
        yield Action(
            Finding("stock", part=part),
            Finding("stock_evidence", part=part),
            losses.machines_with("component", part.Index),
            hours=part.won,
            outlay=part.cost_now,
            subject=("component", part.Index),
            component=part.Index,
        )


def longer_lives(losses: Losses) -> Iterator[Action]:
    flags, habits = losses.flags, losses.recurring("component")
    slow = flags[(flags.needed_life_hours > 0) & (flags.hands_on_hours >= flags.waiting_hours)]
    slow = slow[slow.component.isin(stockable(losses.study.data, habits.index))]
    groups = (
        slow.assign(won=slow.down_hours * (1 - slow.life_hours / slow.needed_life_hours))
        .groupby("component")
        .agg(
            won=("won", "sum"),
            machines=("machine_index", list),
            work=("hands_on_hours", "mean"),
            life=("life_hours", "mean"),
            needed=("needed_life_hours", "mean"),
        )
    )
    for part in groups.nlargest(MOST_OF_A_KIND, "won").itertuples():
        habit = habits.loc[part.Index]
        yield Action(
            Finding("seek_longer_life", component=part.Index),
            Finding("life_evidence", part=part),
            part.machines,
            **share_of(habit, min(part.won / habit.down_hours, 1)),
            subject=("component", part.Index),
            component=part.Index,
        )


def largest(losses: Losses, taken: set[str]) -> Iterator[Action]:
    """Yield actions to look into the components that lose most hours or money, except those in `taken`.

    Causes of failure are added too, if the log's components explain less than half of the losses.
    """
    parts, causes = (
        habits[[is_real(name) for name in habits.index]] if len(habits) else habits
        for habits, is_real in (
            (losses.recurring("component"), is_physical),
            (losses.recurring("cause"), names_a_part),
        )
    )
    named = {
        "component": parts.head(MOST_OF_A_KIND),
        "cause": causes.head(MOST_OF_A_KIND if parts.share.sum() < 0.5 else 0),
    }
    for key, habits in named.items():
        for place, habit in enumerate(habits.itertuples()):
            if habit.Index not in taken and (place == 0 or habit.share >= _WORTH_NAMING[key]):
                step, name = (
                    Finding("look_into_entry", name=habit.Index),
                    Finding("as_logged", name=habit.Index),
                )
                if key == "component" and stockable(losses.study.data, [habit.Index]):
                    step, name = (
                        Finding("look_into_part", name=habit.Index),
                        Finding("as_named", name=habit.Index),
                    )
                yield Action(
                    step,
                    losses.total_loss(name, habit),
                    losses.machines_with(key, habit.Index),
                    **share_of(habit, AIMED_AT),
                    subject=("name", name_key(habit.Index)),
                    component=habit.Index if key == "component" else None,
                )


def repeat_repairs(losses: Losses) -> Iterator[Action]:
    found, habits = repeats(losses.study, "component", with_retired=False), losses.recurring("component")
    found = found[
        found.comes_back & found.component.isin(habits.index) & found.component.map(is_physical).astype(bool)
    ]
    for part in found.head(MOST_OF_A_KIND).itertuples():
        yield Action(
            Finding("stop_repeats_of", component=part.component),
            Finding("repeat_evidence", name=Finding("as_named", name=part.component), row=part),
            losses.machines_with("component", part.component),
            **share_of(habits.loc[part.component], (part.repeats - part.expected_repeats) / part.repairs),
            subject=("name", name_key(part.component)),
            component=part.component,
        )
