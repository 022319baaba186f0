"""How long an overhaul may take, how often it may come, and whether parts and the repair shop can cope."""

import math
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.study import Study
from fleetready.domain.arrays import Bools
from fleetready.domain.data.findings import NO_FINDING, Finding
from fleetready.domain.errors import FleetError
from fleetready.domain.frames import Columns
from fleetready.domain.text.messages import Message
from fleetready.domain.typed.inputs import require_positive, require_share
from fleetready.domain.units.time import DAY, YEAR, column_seconds, to_moments
from fleetready.planning.next_season import yearly_age

SCHEDULE_COLUMNS = Columns("whole_overhauls", "interval_years", "utilisation")
RANGE_COLUMNS = Columns(
    "life_years", "utilisation", "capacity", "overhaul_years", "interval_years", "overhauls"
)
NEXT_OVERHAUL_COLUMNS = Columns("farm", "machine", "in_service", "last_overhaul", "earliest_overhaul", "note")
_FURTHEST_YEARS = 100  # a later date could not be written
_OVERHAUL = re.compile(
    "overhaul|капремонт|капитальн|капітальн|überholung|revisión general|reforma geral", re.IGNORECASE
)


@dataclass(frozen=True)
class Cycle:
    """How often a machine is overhauled, given its life, its share of time in use and an overhaul's length.

    `interval_years` is the shortest time between overhauls that this share (`utilisation`) permits.
    """

    life_years: float
    utilisation: float
    overhaul_years: float
    capacity: float | None

    @property
    def overhauls(self) -> float:
        return self.life_years * (1 - self.utilisation) / self.overhaul_years

    @property
    def interval_years(self) -> float:
        return self.utilisation * self.life_years / (self.overhauls + 1)

    def schedules(self) -> pd.DataFrame:
        """Return the overhaul interval and share of time in use, with the overhaul count rounded each way."""
        exact = round(self.overhauls, 9)
        whole = np.unique([float(math.floor(exact)), float(math.ceil(exact))])
        working = self.life_years - whole * self.overhaul_years
        table = pd.DataFrame(
            {
                "whole_overhauls": whole,
                "interval_years": working / (whole + 1),
                "utilisation": working / self.life_years,
            }
        )
        return SCHEDULE_COLUMNS.arrange(table)[working > 0]


def overhaul_cycle(
    life_years: float, utilisation: float, capacity: float | None = None, overhaul_years: float | None = None
) -> Cycle:
    """Work out how often a machine may be overhauled, from an overhaul's duration or the shop's capacity."""
    require_positive(Message("service life in years"), life_years)
    require_share(Message("utilisation"), utilisation)
    require_positive(Message("shop's capacity"), capacity)
    require_positive(Message("overhaul's duration in years"), overhaul_years)
    if overhaul_years is None:
        if capacity is None:
            raise FleetError(Message("Give the shop's capacity, or the overhaul's duration in years."))
        load = capacity * life_years * (1 - utilisation)
        # exp(x) − x = 1 + load, in logarithms so that a very large shop stays finite.
        root = (
            math.sqrt(2 * load)
            if load < 1e-12
            else brentq(lambda x: x - math.log1p(load + x), 0, 2 * math.log1p(load) + 2, xtol=1e-15)
        )
        overhaul_years = root / capacity
    return Cycle(life_years, utilisation, overhaul_years, capacity)


def shop_capacity(shop_hours: float, overhaul_hours: float) -> float:
    require_positive(Message("shop's labour hours a year"), shop_hours)
    require_positive(Message("labour of one overhaul"), overhaul_hours)
    return shop_hours / overhaul_hours


def ranges(cycle: Cycle) -> pd.DataFrame:
    """Return a table of how overhauls' length and interval vary with service life, use and shop capacity.

    The repair shop's capacity is varied only if `cycle` gives one.
    """
    spare = 1 - cycle.utilisation
    rows = []
    for life in (0.75 * cycle.life_years, cycle.life_years, 1.25 * cycle.life_years):
        for utilisation in (max(1 - 2 * spare, cycle.utilisation / 2), cycle.utilisation, 1 - spare / 2):
            for capacity in [cycle.capacity * factor for factor in (0.5, 1, 2)] if cycle.capacity else [None]:
                try:
                    near = overhaul_cycle(
                        life, utilisation, capacity, None if capacity else cycle.overhaul_years
                    )
                except FleetError:  # a neighbour may be impossible where the cycle itself is not
                    continue
                rows.append(vars(near) | {"interval_years": near.interval_years, "overhauls": near.overhauls})
    return RANGE_COLUMNS.from_rows(rows)


def machines_in_service(study: Study) -> int:
    return int(_still_there(study).sum()) or len(study.machines)


def _still_there(study: Study) -> Bools:
    data = study.data
    return study.scope.machines & ~(column_seconds(data.machines.retired) < study.now) & ~data.has_moved_on


def check_shop(cycle: Cycle, machines: int) -> tuple[bool | None, Finding]:
    """Return whether the repair shop can overhaul this many machines (None if unknown), and the reason."""
    if not (cycle.capacity and machines):
        return None, Finding("shop_not_checked")
    load = machines / (cycle.interval_years + cycle.overhaul_years)
    facts = {"machines": machines, "load": load, "capacity": cycle.capacity}
    if load <= cycle.capacity:
        return True, Finding("shop_copes", **facts)
    return False, Finding(
        "shop_overloaded", **facts, copes_from_years=machines / cycle.capacity - cycle.overhaul_years
    )


def check_reliability(
    cycle: Cycle, study: Study, component: str | None, level: float
) -> tuple[bool | None, Finding]:
    """Check that a component survives from one overhaul to the next with a chance of at least `level`.

    Return the answer, or None if it cannot be checked, and the reason.
    """
    require_share(Message("level"), level)
    if component is None:
        return None, Finding("no_component_to_check")
    life = LifeStudy(study)
    name = life.find(component)
    fits = life.fits(name)
    best = fits.best
    if not best or life.lives(name).between_failures:
        return None, Finding("no_law_to_check", component=name)
    unit = life.lives(name).unit
    worked = (
        cycle.interval_years * yearly_age(study, unit) if study.is_observed and study.has_data else np.nan
    )
    if np.isnan(worked):
        return None, Finding("no_log_to_check")
    if fits.is_beyond_data(worked) and best.law.survival(fits.longest_hours) >= level:
        return None, Finding(
            "check_beyond_data", component=name, worked=worked, longest=fits.longest_hours, unit=unit
        )
    share = float(best.law.survival(worked))
    return share >= level, Finding(
        "reliability_checked", component=name, share=share, worked=worked, level=level, unit=unit
    )


def next_overhauls(cycle: Cycle, study: Study) -> pd.DataFrame:
    """Return the earliest date allowed for each registered machine's next overhaul.

    It is one interval after the last overhaul, or else after the machine entered service.
    """
    data, stops = study.data, study.settled.whole_stops
    codes = [code for code, name in enumerate(data.components) if _OVERHAUL.search(name)]
    rows = np.flatnonzero(np.isin(stops.component, codes) & ~stops.failure)
    last = (
        pd.Series(np.fmax(stops.start[rows], stops.end[rows]))
        .groupby(stops.machine[rows])
        .max()
        .reindex(data.machines.index)
        .to_numpy(float)
    )
    entered = column_seconds(data.machines.in_service)
    earliest = np.fmax(last, entered) + min(cycle.interval_years, _FURTHEST_YEARS) * YEAR
    end_of_life = entered + cycle.life_years * YEAR
    notes = np.select(
        [np.isnan(earliest), end_of_life <= np.maximum(earliest, study.now), earliest <= study.now],
        np.array([Finding("no_date_in_service"), Finding("life_ends_first"), Finding("permitted_already")]),
        np.array(NO_FINDING),
    )
    table = data.machines[["farm", "machine", "in_service"]].assign(
        last_overhaul=to_moments(last), earliest_overhaul=to_moments(earliest // DAY * DAY), note=notes
    )
    chosen = data.machines.registered & _still_there(study)
    return NEXT_OVERHAUL_COLUMNS.arrange(table)[chosen].sort_values("earliest_overhaul")
