"""What to do before next season, in order of the hours that it would have won back."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetready.analysis.availability import repair_times
from fleetready.analysis.lives.laws import Law
from fleetready.analysis.study import Study
from fleetready.domain.names import UNSPECIFIED, machine_name
from fleetready.domain.records import Floats
from fleetready.domain.wording import count, hours, listing, number, on_average
from fleetready.planning.next_season import next_season
from fleetready.planning.spares import Kit

Action = tuple[str, float, str]
_MOST_OF_A_KIND = 3
_MOST_FITTED = 8
_WORTH_REPLACING = 0.5  # of a failure, avoided in one season
_STEPS = 200


def actions(study: Study, kit: Kit | None) -> pd.DataFrame:
    """Return action, saved_hours and evidence.

    Savings are of one period each, and overlap: they do not add up.
    """
    found = [
        *_stock(study, kit),
        *_shorten_waits(study),
        *_longer_lives(study),
        *_shorten_repairs(study),
        *_replace(study),
    ]
    table = pd.DataFrame(found, columns=["action", "saved_hours", "evidence"])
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
        waits = on_average(part.repairs, "waited", part.waiting_hours)
        if part.is_typed:
            waits = (
                f"{count(part.repairs, 'repair')} cost {hours(part.down_hours)}, and the parts list gives a "
                f"wait of {hours(part.waiting_hours)}"
            )
        evidence = f"{waits}. A stock of {part.stock:,} covers {kit.basis}."
        yield f"Stock {part.component}", part.won, evidence


def _shorten_waits(study: Study) -> Iterator[Action]:
    machines = repair_times.by_machine(study.flags).dropna(subset="waiting_hours")
    usual = machines.waiting_hours.median()
    slow = machines[machines.waiting_hours > 1.25 * usual]
    slow = slow.assign(won=slow.split_repairs * (slow.waiting_hours - usual))
    for machine in slow.nlargest(_MOST_OF_A_KIND, "won").itertuples():
        evidence = (
            f"Its {on_average(machine.split_repairs, 'waited', machine.waiting_hours)}; "
            f"on a typical machine the wait is {hours(usual)}."
        )
        yield f"Shorten the wait on {machine_name(machine.farm, machine.machine)}", machine.won, evidence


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
        evidence = (
            f"On {count(part.machines, 'machine')} the work alone, {hours(part.work)}, is over the "
            f"allowed time. It lasts {hours(part.life)} and would have to last {hours(part.needed)}."
        )
        yield f"Seek a longer-lived {part.Index}", part.won, evidence


def _shorten_repairs(study: Study) -> Iterator[Action]:
    """Where nothing tells waiting from work, all that can be said is which repairs are too slow."""
    unsplit = study.flags[study.flags.flagged & study.flags.waiting_hours.isna()]
    for flag in unsplit.head(2 * _MOST_OF_A_KIND).itertuples():
        what = "repairs" if flag.component == UNSPECIFIED else f"repairs of {flag.component}"
        evidence = (
            f"{on_average(flag.repairs, 'took', flag.mean_repair_hours)}, against "
            f"{hours(flag.allowed_hours)} allowed."
        )
        yield f"Shorten {what} on {machine_name(flag.farm, flag.machine)}", flag.excess_hours, evidence


def _replace(study: Study) -> Iterator[Action]:
    if not (study.is_observed and study.has_data and len(study.components)):
        return
    whole = study.over()
    life, season_hours = whole.life, next_season(whole).machine_hours
    for part in study.components.head(_MOST_FITTED).itertuples():
        fits = life.fits(part.component)
        if not fits.best or fits.ageing != "wear-out" or not season_hours:
            continue
        lives = life.lives(part.component)
        fitted = lives.rows[lives.rows.current]
        fitted = fitted[whole.seen.in_use[fitted.machine_index.to_numpy(int)]]
        pace = life.ages.pace[fitted.machine_index.to_numpy(int)].mean() if len(fitted) else 1.0
        avoided = failures_avoided(fits.best.law, fitted.hours.to_numpy(), season_hours * pace)
        old = fitted[avoided >= _WORTH_REPLACING]
        if len(old) and not lives.between_failures:
            machines = old.drop_duplicates("machine_index")
            names = listing((machine_name(row.farm, row.machine) for row in machines.itertuples()), 3)
            total = avoided[avoided >= _WORTH_REPLACING].sum()
            evidence = (
                f"It wears out, and is already {hours(old.hours.min())} or older on {names}. "
                f"New ones would avoid about {number(round(total, 1))} failures next season."
            )
            yield f"Replace {part.component} before the season", total * part.mean_repair_hours, evidence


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
