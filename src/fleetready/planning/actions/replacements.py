"""Suggested actions to replace worn parts before they fail in the coming season."""

from collections.abc import Iterator

import numpy as np

from fleetready.analysis.lives.laws import Law
from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.texts.stockable import stockable
from fleetready.domain.arrays import Floats
from fleetready.domain.data.findings import Finding
from fleetready.planning.actions.losses import Action, Losses, share_of
from fleetready.planning.next_season import next_season

_WORTH_REPLACING = 0.5  # of a failure, avoided in one season
_STEPS = 200  # of the grid on which the renewal equation is solved


def replacements(losses: Losses) -> Iterator[Action]:
    """Yield actions to replace worn parts before the coming season, with the savings for that season.

    The new part is paid for either way, so no repair cost is counted as saved.
    """
    whole, habits = losses.study.over(), losses.recurring("component")
    life, coming = LifeStudy(whole), next_season(whole)
    for name in stockable(whole.data, life.wearing_out) if coming.machine_hours else ():
        rows, unit = life.lives(name).rows, life.lives(name).unit
        fitted = rows[rows.current & rows.machine_index.isin(losses.machines.index)]
        if fitted.empty or name not in habits.index:
            continue
        pace = life.ages.pace_in(unit)[fitted.machine_index.to_numpy(int)].mean()
        avoided = failures_avoided(
            life.wearing_out[name], fitted.hours.to_numpy(), coming.machine_hours * pace
        )
        if (is_old := avoided >= _WORTH_REPLACING).any():
            old, habit = fitted[is_old], habits.loc[name]
            machines = old.drop_duplicates("machine_index")
            savings = share_of(habit, avoided[is_old].sum() / habit.failures / losses.scale)
            yield Action(
                Finding("replace", component=name, machines=machines),
                Finding(
                    "wear_evidence", component=name, least=old.hours.min(), unit=unit, basis=coming.basis
                ),
                list(machines.machine_index),
                hours=savings["hours"],
                failures=savings["failures"],
                outlay=len(old) * whole.data.part_facts("price", [name])[0],
                component=name,
            )


def failures_avoided(law: Law, ages: Floats, season_hours: float) -> Floats:
    """Return the failures avoided in a season by replacing a part of each of the `ages` with a new one.

    The failures with and without replacement come from the renewal equation, solved on a grid.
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
