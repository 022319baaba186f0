"""The parts that the service plan will replace, and the failures that this prevents."""

import numpy as np
import pandas as pd

from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.study import Study, cached
from fleetready.domain.units.time import DAY, YEAR
from fleetready.planning.next_season import next_season
from fleetready.planning.service.visits import PLAN_DAYS, service_plan

_STEPS = 200  # of the grid on which a life up to its replacement is summed


@cached
def planned_replacements(study: Study) -> pd.DataFrame:
    """Return the service plan's part replacements for the next year, or to next season's end if later.

    A row has the component, machine_index, day and number of `parts`. It `is_of_season` if it lies in the
    year that ends with that season. An overdue one counts as today's.
    """
    tasks, ends, today = study.data.tables["tasks"], next_season(study).ends, study.now // DAY
    if not (study.is_observed and tasks.replaces.eq(True).any() and np.isfinite(ends)):
        return pd.DataFrame(
            {
                "component": pd.array([], dtype="str"),
                "machine_index": 0,
                "day": 0.0,
                "parts": 0.0,
                "is_of_season": False,
            }
        )
    jobs = service_plan(study.over(), max(int(ends // DAY - today), PLAN_DAYS)).jobs
    jobs = jobs[jobs.replaces.astype(bool) & jobs.component.notna()]
    jobs = jobs.assign(
        day=jobs.day.clip(lower=today),
        parts=np.nan_to_num(study.data.part_facts("quantity", jobs.component), nan=1),
    )
    jobs = jobs[jobs.day * DAY < max(ends, study.now + YEAR)]
    is_of_season = (jobs.day * DAY).between(ends - 365 * DAY - DAY, ends, inclusive="left")
    return jobs[["component", "machine_index", "day", "parts"]].assign(is_of_season=is_of_season)


def share_still_failing(study: Study, component: str) -> float:
    """Return the share of a component's failures left after planned replacements; 1 unless it wears out.

    A part that is replaced at the age τ fails at the rate F(τ) / (its mean life up to τ).
    """
    planned, life = planned_replacements(study), LifeStudy(study.over())
    planned = planned[planned.is_of_season & (planned.component == component)]
    if planned.empty or component not in life.wearing_out:
        return 1.0
    lives, law = life.lives(component), life.wearing_out[component]
    machines = planned.machine_index.unique()
    run = next_season(study).machine_hours * np.nansum(life.ages.pace_in(lives.unit)[machines])
    ages = np.linspace(0, run / len(planned), _STEPS)
    if not ages[-1] > 0:
        return 1.0
    rate = (1 - law.survival(ages[-1:])[0]) / np.trapezoid(law.survival(ages), ages)
    rows = lives.rows[lives.rows.machine_index >= 0]
    covered = rows.failed[rows.machine_index.isin(machines)].sum() / max(rows.failed.sum(), 1)
    so_far = rows.failed.sum() / (rows.hours - rows.entry_hours).sum()
    return float(1 - covered * (1 - min(rate / so_far, 1))) if so_far > 0 else 1.0
