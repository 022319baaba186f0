"""What to do before next season, in order of the hours that it would have won back."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetready.analysis.availability import repair_times
from fleetready.analysis.lives.laws import Law
from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.study import Study
from fleetready.domain.arrays import Floats
from fleetready.domain.findings import Finding
from fleetready.domain.frames import Columns
from fleetready.domain.names import UNSPECIFIED
from fleetready.planning.next_season import next_season
from fleetready.planning.spares import Kit

ACTION_COLUMNS = Columns("action", "saved_hours", "evidence")
Action = tuple[Finding, float, Finding]
_MOST_OF_A_KIND = 3
_MOST_FITTED = 8
_WORTH_REPLACING = 0.5  # of a failure, avoided in one season
_SLOWER_THAN_USUAL = 1.25  # a wait this much over the typical one is more than the usual scatter
_STEPS = 200  # of the grid on which the renewal equation is solved


def actions(study: Study, kit: Kit | None) -> pd.DataFrame:
    """Return the actions, each with its evidence, as findings.

    Savings are of one period each, and overlap: they do not add up.
    """
    found = [
        *_stock(study, kit),
        *_shorten_waits(study),
        *_longer_lives(study),
        *_shorten_repairs(study),
        *_replace(study),
    ]
    table = ACTION_COLUMNS.from_rows(found)
    return table[table.saved_hours > 0].sort_values("saved_hours", ascending=False, ignore_index=True)


def _stock(study: Study, kit: Kit | None) -> Iterator[Action]:
    if kit is None:
        return
    parts = kit.parts[["component", "stock", "waiting_hours"]].merge(
        study.components[["component", "repairs", "down_hours"]]
    )
    parts["is_typed"] = ~np.isnan(study.data.part_facts("waiting_hours", parts.component))
    parts["won"] = np.minimum(parts.repairs * parts.waiting_hours, parts.down_hours)
    for part in parts[parts.stock > 0].dropna().nlargest(_MOST_OF_A_KIND, "won").itertuples():
        evidence = Finding("stock_evidence", part=part, basis=kit.basis)
        yield Finding("stock", component=part.component), part.won, evidence


def _shorten_waits(study: Study) -> Iterator[Action]:
    machines = repair_times.by_machine(study.flags).dropna(subset="waiting_hours")
    usual = machines.waiting_hours.median()
    slow = machines[machines.waiting_hours > _SLOWER_THAN_USUAL * usual]
    slow = slow.assign(won=slow.split_repairs * (slow.waiting_hours - usual))
    for machine in slow.nlargest(_MOST_OF_A_KIND, "won").itertuples():
        evidence = Finding(
            "wait_evidence", repairs=machine.split_repairs, wait=machine.waiting_hours, usual=usual
        )
        yield Finding("shorten_wait", farm=machine.farm, machine=machine.machine), machine.won, evidence


def _longer_lives(study: Study) -> Iterator[Action]:
    slow = study.flags[(study.flags.needed_life_hours > 0) & (study.flags.component != UNSPECIFIED)]
    slow = slow.assign(won=slow.down_hours * (1 - slow.life_hours / slow.needed_life_hours))
    groups = slow.groupby("component").agg(
        won=("won", "sum"),
        machines=("won", "size"),
        work=("hands_on_hours", "mean"),
        life=("life_hours", "mean"),
        needed=("needed_life_hours", "mean"),
    )
    for part in groups.nlargest(_MOST_OF_A_KIND, "won").itertuples():
        evidence = Finding(
            "life_evidence", machines=part.machines, work=part.work, life=part.life, needed=part.needed
        )
        yield Finding("seek_longer_life", component=part.Index), part.won, evidence


def _shorten_repairs(study: Study) -> Iterator[Action]:
    """Where nothing tells waiting from work, all that can be said is which repairs are too slow."""
    unsplit = study.flags[study.flags.flagged & study.flags.waiting_hours.isna()]
    for flag in unsplit.head(2 * _MOST_OF_A_KIND).itertuples():
        yield Finding("shorten_repairs", flag=flag), flag.excess_hours, Finding("repair_evidence", flag=flag)


def _replace(study: Study) -> Iterator[Action]:
    if not (study.is_observed and study.has_data and len(study.components)):
        return
    whole = study.over()
    life, season_hours = LifeStudy(whole), next_season(whole).machine_hours
    for part in study.components.head(_MOST_FITTED).itertuples():
        fits = life.fits(part.component)
        if not fits.best or fits.ageing != "wear-out" or not season_hours:
            continue
        lives = life.lives(part.component)
        fitted = lives.rows[lives.rows.current]
        fitted = fitted[whole.timeline.in_use[fitted.machine_index.to_numpy(int)]]
        pace = life.ages.pace[fitted.machine_index.to_numpy(int)].mean() if len(fitted) else 1.0
        avoided = failures_avoided(fits.best.law, fitted.hours.to_numpy(), season_hours * pace)
        old = fitted[avoided >= _WORTH_REPLACING]
        if len(old) and not lives.between_failures:
            machines = old.drop_duplicates("machine_index")
            total = avoided[avoided >= _WORTH_REPLACING].sum()
            evidence = Finding("wear_evidence", age=old.hours.min(), machines=machines, avoided=total)
            yield Finding("replace", component=part.component), total * part.mean_repair_hours, evidence


def failures_avoided(law: Law, ages: Floats, season_hours: float) -> Floats:
    """Return how many fewer failures a season brings with a new part than with one of each age.

    Both counts come from the renewal equation, solved on a grid.
    """
    edges = np.linspace(0, season_hours, _STEPS + 1)

    def first_failure(age: Floats) -> Floats:
        log_survival = law.log_survival(age[:, None] + edges)
        return -np.diff(np.exp(log_survival - log_survival[:, :1]))

    new = first_failure(np.zeros(1))[0]
    renewals = np.zeros(_STEPS + 1)
    for step in range(1, _STEPS + 1):
        later = (
            (renewals[step - 1 :: -1][: step - 1] + renewals[step - 2 :: -1][: step - 1]) / 2
            if step > 1
            else np.zeros(0)
        )
        renewals[step] = (new[:step].sum() + new[0] * renewals[step - 1] / 2 + new[1:step] @ later) / (
            1 - new[0] / 2
        )
    after_failure = 1 + (renewals[:0:-1] + renewals[-2::-1]) / 2
    return first_failure(ages) @ after_failure - renewals[-1]
