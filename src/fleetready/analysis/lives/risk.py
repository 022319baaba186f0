"""What fails next: the chance that each part, at its age, fails in the coming days of work."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetready.analysis.availability.machines import ratio
from fleetready.analysis.lives.ageing import Ages
from fleetready.analysis.lives.laws import Law
from fleetready.analysis.lives.spells import Lives
from fleetready.analysis.timeline.stop_log import hours_per_working_day
from fleetready.analysis.timeline.timeline import Observation
from fleetready.domain.records import Floats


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


def coming_risks(seen: Observation, ages: Ages, laws: Iterable[tuple[Lives, Law]], days: float) -> Risks:
    """Age each part by `days` of work, on the clock that its lives were measured by.

    A part of known age follows its component's law. All others fail at the average rate of that
    component on machines of the same model, times the machine's own proneness to fail.
    """
    data, log = seen.data, seen.log
    up_hours = days * hours_per_working_day(data)
    in_use = seen.in_use
    model, models = pd.factorize(data.machines.model, use_na_sentinel=False)
    exposure = np.bincount(model, np.where(seen.has_data, seen.up_hours, 0), len(models))
    cells = model[log.machine[seen.is_failure]] * len(data.components) + log.component[seen.is_failure]
    failures = np.bincount(cells, minlength=len(models) * len(data.components)).reshape(
        len(models), len(data.components)
    )
    rates = np.nan_to_num(ratio(failures, exposure[:, None]))
    usual = rates.sum(axis=1)[model]
    exposed = up_hours * proneness(seen.by_machine(seen.is_failure), usual * seen.up_hours * seen.has_data)
    expected = usual * exposed

    parts = []
    for lives, law in laws:
        rows = lives.rows[lives.rows.current]
        rows = rows[in_use[rows.machine_index.to_numpy(int)]]
        machine, age = rows.machine_index.to_numpy(int), rows.hours.to_numpy()
        hazard = (law.log_survival(age) - law.log_survival(age + (up_hours * ages.pace)[machine])).clip(
            0, 700
        )
        # Far past every life seen, the law's arithmetic runs out; the part is then as good as failed.
        hazard[law.log_survival(age) < -1e12] = 700
        places = np.bincount(machine).max(initial=max(lives.rows.position.nunique(), 1))
        average = rates[model[machine], data.components.index(lives.component)] * exposed[machine] / places
        expected += np.bincount(machine, hazard - average, len(expected))
        named = seen.names(machine).assign(component=lives.component, position=rows.position.to_numpy(str))
        parts.append(named.assign(age_hours=age, failure_chance=-np.expm1(-hazard)))
    columns = ["farm", "machine", "component", "position", "age_hours", "failure_chance"]
    found = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=columns)
    machines = seen.names(np.flatnonzero(in_use)).assign(through_chance=np.exp(-expected[in_use].clip(0)))
    return Risks(
        found.sort_values("failure_chance", ascending=False, ignore_index=True),
        machines.sort_values("through_chance", ignore_index=True),
    )
