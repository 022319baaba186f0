"""Estimates availability if a component's repairs waited less, or its parts lasted longer."""

import numpy as np
import pandas as pd

from fleetready.analysis.availability.farms import farm_availability
from fleetready.analysis.study import Study
from fleetready.domain.frames import Columns

WHAT_IF_COLUMNS = Columns(
    "farm", "machine", "availability", "new_availability", "saved_hours", optional=("machine", "saved_hours")
)


def what_if(
    study: Study, component: str, waiting_cut: float, life_factor: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return availability by machine and by farm: now, and if a component had shorter waits or longer life.

    `waiting_cut` is the share of the waiting removed, and `life_factor` multiplies the life. Where the
    waiting is not known, the cut applies to the whole repair. A machine's repairs may overlap, so a saving is
    scaled by the machine's downtime over the sum of its components' downtime.
    """
    machines, flags = study.machines[study.machines.availability.notna()], study.flags
    own = flags[flags.component == component].set_index("machine_index")
    waiting = (own.waiting_hours * own.repairs).fillna(own.down_hours)
    saved = (own.down_hours - (own.down_hours - waiting_cut * waiting) / life_factor).reindex(
        machines.index, fill_value=0
    )
    summed = flags.groupby("machine_index").down_hours.sum().reindex(machines.index)
    down = (machines.down_hours * (1 - (saved / summed.where(summed > 0)).fillna(0))).clip(lower=0)
    changed = machines.assign(
        down_hours=down, availability=np.where(down > 0, machines.up_hours / (machines.up_hours + down), 1.0)
    )
    after = farm_availability(changed, set()).set_index("farm").pooled
    farms = study.farms.dropna(subset="pooled")
    return (
        WHAT_IF_COLUMNS.arrange(
            machines[["farm", "machine", "availability"]].assign(
                new_availability=changed.availability, saved_hours=machines.down_hours - down
            )
        ),
        WHAT_IF_COLUMNS.arrange(
            farms[["farm"]].assign(availability=farms.pooled, new_availability=farms.farm.map(after))
        ),
    )
