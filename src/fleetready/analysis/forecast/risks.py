"""The chances of failing soon: of machines, from their past failures, and of wearing parts, by age."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetready.analysis.changes.cures import remaining_failure_shares
from fleetready.analysis.forecast.chances import BackTest, forecast
from fleetready.analysis.forecast.history import History
from fleetready.analysis.lives.laws import Law
from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.proposals.waiting import machines_in_service
from fleetready.analysis.study import Study, cached_across_settings
from fleetready.domain.arrays import Floats, ratio, sum_by
from fleetready.domain.errors import FleetError
from fleetready.domain.frames import Columns
from fleetready.domain.text.messages import Message

PART_RISK_COLUMNS = Columns(
    "farm", "machine", "component", "position", "age_hours", "age_unit", "failure_chance"
)
MACHINE_RISK_COLUMNS = Columns("farm", "machine", "failure_chance")
RISK_DAYS, MOST_DAYS = 7, 365

_CERTAIN_HAZARD = 5  # beyond this a part is as good as failed, and a distribution's tail may underflow


@dataclass(frozen=True)
class Risks:
    """The chances of failing soon, for the machines in service and their wearing parts, riskiest first.

    Where a trial on the log's past (`back_test`) shows that the forecast has no skill, the chances are NaN,
    and the machines are in the order of their names.
    """

    days: int
    log_ends: float
    has_seasons: bool
    machines: pd.DataFrame
    parts: pd.DataFrame
    back_test: BackTest


@cached_across_settings
def coming_risks(study: Study, days: int) -> Risks:
    """Return the chances that each selected machine and wearing part fails within `days` of the log's end.

    They are learnt from those machines' records over all time.
    """
    if not 1 <= days <= MOST_DAYS:
        raise FleetError(
            Message("The days ahead must be from 1 to {most}, not {days}.", most=MOST_DAYS, days=days)
        )
    if not study.selection.is_all_time:
        return coming_risks(study.over(), days)
    study = study.by_present_farm
    if not study.has_data:
        raise FleetError(Message("There are no records in this selection to forecast from."))
    timeline, life, history = (
        study.timeline,
        LifeStudy(study),
        History(study.timeline, remaining_failure_shares(study)),
    )
    daily_hours = np.nan_to_num(ratio(timeline.up_hours, history.days_watched(history.days)))
    worn = {
        name: _WearingParts(
            life.lives(name).rows, law, history, daily_hours * life.ages.pace_in(life.lives(name).unit)
        )
        for name, law in life.wearing_out.items()
    }
    chances, test = forecast(
        history,
        days,
        lambda cut: sum((part.surplus(cut, days) for part in worn.values()), np.zeros(len(daily_hours))),
    )
    at_work = machines_in_service(study)
    by_parts = np.zeros(len(chances))
    listed = [PART_RISK_COLUMNS.from_rows([])] if not worn else []
    for name, part in worn.items():
        rows = part.spells[part.spells.current & at_work[part.machine]]
        machine, age = rows.machine_index.to_numpy(int), rows.hours.to_numpy()
        hazard = _hazard(part.law, age, days * part.daily[machine])
        by_parts, chance = by_parts + sum_by(machine, hazard, len(chances)), -np.expm1(-hazard)
        named = timeline.names(machine).assign(component=name, position=rows.position.to_numpy(str))
        listed.append(named.assign(age_hours=age, age_unit=life.lives(name).unit, failure_chance=chance))
    # A machine fails when any of its parts does, so it is no safer than they are together.
    chances = np.maximum(chances, -np.expm1(-by_parts))
    machines = timeline.names(np.flatnonzero(at_work)).assign(failure_chance=chances[at_work])
    parts = PART_RISK_COLUMNS.arrange(pd.concat(listed)).sort_values("failure_chance", ascending=False)
    if test.has_skill:
        machines = machines.sort_values("failure_chance", ascending=False, kind="stable")
    else:
        machines, parts = (rows.assign(failure_chance=np.nan) for rows in (machines, parts))
    return Risks(
        days,
        history.ends_at,
        timeline.period.has_seasons,
        MACHINE_RISK_COLUMNS.arrange(machines),
        parts,
        test,
    )


def _hazard(law: Law, age: Floats, hours: Floats) -> Floats:
    hazard = (law.log_survival(age) - law.log_survival(age + hours)).clip(0, _CERTAIN_HAZARD)
    return np.where(law.survival(age) > 0, hazard, _CERTAIN_HAZARD)


class _WearingParts:
    """The parts ever fitted of one component that wears out, with the first and last day of each part's use.

    `daily` is how much each machine runs in a day.
    """

    def __init__(self, lives: pd.DataFrame, law: Law, history: History, daily: Floats) -> None:
        self.spells, self.law, self.daily = lives[lives.machine_index >= 0], law, daily
        self.machine = self.spells.machine_index.to_numpy(int)
        self._first = history.day_of(self.spells.began.to_numpy(float))
        self._last = history.day_of(self.spells.ended.fillna(history.ends_at).to_numpy(float))
        self._today = history.days

    def surplus(self, cut: int, days: int) -> Floats:
        """Return how much the ages of one component's fitted parts raise each machine's chance of failing.

        The chance is for the `days` from the day `cut`, and is compared with that of parts of unknown age.
        """
        is_on = (
            self.spells.current.to_numpy(bool)
            if cut == self._today
            else (self._first < cut) & (cut <= self._last)
        )
        machine, daily = self.machine[is_on], self.daily[self.machine[is_on]]
        hazard = _hazard(self.law, (cut - self._first[is_on] - 0.5).clip(1e-6) * daily, days * daily)
        return sum_by(
            machine, -np.expm1(-hazard) + np.expm1(-days * daily / self.law.mean_hours), len(self.daily)
        )
