"""What fails next: the chance that each part, at its age, fails in the coming days of work."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetready.analysis.lives.ageing import Ages
from fleetready.analysis.lives.laws import Law
from fleetready.analysis.lives.spells import Lives
from fleetready.analysis.timeline.timeline import Timeline
from fleetready.analysis.timeline.working_time import hours_per_working_day
from fleetready.domain.arrays import Floats, ratio
from fleetready.domain.frames import Columns

PART_RISK_COLUMNS = Columns("farm", "machine", "component", "position", "age_hours", "failure_chance")
MACHINE_RISK_COLUMNS = Columns("farm", "machine", "through_chance")
_CERTAIN_HAZARD = 700  # a chance of surviving of exp(-700) is about the least that a float holds
_BEYOND_ARITHMETIC = -1e12  # a logarithm of survival whose differences are all rounding error


@dataclass(frozen=True)
class Risks:
    """`parts` are those of known age; `machines` have their chance of getting through. Both worst first."""

    parts: pd.DataFrame
    machines: pd.DataFrame


def proneness(failures: Floats, expected: Floats) -> Floats:
    """Return how many times the expected rate each machine fails at, less what luck would explain.

    Rates are taken to vary between machines by a gamma law, whose variance is what the counts show beyond
    Poisson's. A machine with a short record thus stays near 1.
    """
    variance = ratio(np.square(failures - expected).sum() - failures.sum(), np.square(expected).sum())
    variance = np.fmax(variance, 0)
    return (1 + variance * failures) / (1 + variance * expected)


def coming_risks(timeline: Timeline, ages: Ages, laws: Iterable[tuple[Lives, Law]], days: float) -> Risks:
    """Age each part by `days` of work, on the clock that its lives were measured by.

    A part of known age follows its component's law. All others fail at the average rate of that
    component on machines of the same model, times the machine's own proneness to fail.
    """
    data, stops = timeline.data, timeline.stops
    up_hours = days * hours_per_working_day(data)
    in_use = timeline.in_use
    model, models = pd.factorize(data.machines.model, use_na_sentinel=False)
    exposure = np.bincount(model, np.where(timeline.has_data, timeline.up_hours, 0), len(models))
    cells = (
        model[stops.machine[timeline.is_failure]] * len(data.components)
        + stops.component[timeline.is_failure]
    )
    failures = np.bincount(cells, minlength=len(models) * len(data.components)).reshape(
        len(models), len(data.components)
    )
    rates = np.nan_to_num(ratio(failures, exposure[:, None]))
    usual = rates.sum(axis=1)[model]
    exposed = up_hours * proneness(
        timeline.by_machine(timeline.is_failure), usual * timeline.up_hours * timeline.has_data
    )
    expected = usual * exposed

    parts = []
    for lives, law in laws:
        rows = lives.rows[lives.rows.current]
        rows = rows[in_use[rows.machine_index.to_numpy(int)]]
        machine, age = rows.machine_index.to_numpy(int), rows.hours.to_numpy()
        hazard = (law.log_survival(age) - law.log_survival(age + (up_hours * ages.pace)[machine])).clip(
            0, _CERTAIN_HAZARD
        )
        # Far past every life timeline, the law's arithmetic runs out; the part is then as good as failed.
        hazard[law.log_survival(age) < _BEYOND_ARITHMETIC] = _CERTAIN_HAZARD
        places = np.bincount(machine).max(initial=max(lives.rows.position.nunique(), 1))
        average = rates[model[machine], data.components.index(lives.component)] * exposed[machine] / places
        expected += np.bincount(machine, hazard - average, len(expected))
        named = timeline.names(machine).assign(
            component=lives.component, position=rows.position.to_numpy(str)
        )
        parts.append(named.assign(age_hours=age, failure_chance=-np.expm1(-hazard)))
    found = pd.concat(parts, ignore_index=True) if parts else PART_RISK_COLUMNS.from_rows([])
    machines = timeline.names(np.flatnonzero(in_use)).assign(through_chance=np.exp(-expected[in_use].clip(0)))
    return Risks(
        PART_RISK_COLUMNS.arrange(found).sort_values("failure_chance", ascending=False, ignore_index=True),
        MACHINE_RISK_COLUMNS.arrange(machines).sort_values("through_chance", ignore_index=True),
    )
