"""Availability from a table of components' mean lives and repair times, used in place of a log.

This is the published method of a study of Fregat irrigation machines.
"""

import numpy as np
import pandas as pd

from fleetready.analysis.availability.machines import MACHINE_COLUMNS, availability_interval, log_variance
from fleetready.analysis.timeline.scope import Scope
from fleetready.domain.arrays import ratio
from fleetready.domain.data.findings import NO_FINDING


def table_rows(scope: Scope) -> pd.DataFrame:
    table = scope.rows_of(scope.data.tables["component_table"])
    return table.assign(
        failures=table.failures.astype(int), down_hours=table.failures * table.mean_repair_hours
    )


def table_machines(scope: Scope) -> pd.DataFrame:
    """Return each machine's availability from an uploaded table of mean lives and repair times.

    Both the pooled and the series availability are given.
    """
    table = table_rows(scope)
    sums = (
        table.assign(
            load=table.down_hours / table.mean_life_hours,
            # The table gives no spread, so repairs count as exponential, whose mean square is 2·mean².
            squared_hours=2 * table.down_hours * table.mean_repair_hours,
        )
        .groupby(["farm", "machine"], sort=False, as_index=False)[
            ["mean_life_hours", "down_hours", "failures", "load", "squared_hours"]
        ]
        .sum()
    )
    up, down, failures = sums.mean_life_hours, sums.down_hours, sums.failures
    variance = log_variance(failures, down, sums.squared_hours)
    low, high = availability_interval(up, down, variance, float(ratio(down.sum(), failures.sum())))
    return MACHINE_COLUMNS.arrange(
        sums[["farm", "machine"]]
        .merge(scope.data.machines[["farm", "machine", "model"]], how="left")
        .assign(
            method="component-table",
            availability=up / (up + down),
            availability_low=low,
            availability_high=high,
            series_availability=1 / (1 + sums.load),
            up_hours=up,
            down_hours=down,
            planned_hours=np.nan,
            failures=failures,
            unknown_length=0,
            repairs=failures,
            mtbf_hours=ratio(up, failures),
            mttr_hours=ratio(down, failures),
            stops=failures,
            mean_stop_hours=ratio(down, failures),
            **dict.fromkeys(("utilisation", "outside_hours", "cost", "cost_per_hour"), np.nan),
            at_most=False,
            squared_hours=sums.squared_hours,
            note=NO_FINDING,
        )
    )


def table_components(scope: Scope) -> pd.DataFrame:
    """Return each machine's repair figures by component, from an upload of mean lives and repair times."""
    table = table_rows(scope)
    work = np.minimum(scope.data.part_facts("hands_on_hours", table.component), table.mean_repair_hours)
    return table[["farm", "machine", "component", "down_hours", "mean_repair_hours"]].assign(
        machine_index=table.groupby(["farm", "machine"], sort=False).ngroup(),
        repairs=table.failures,
        still_open=0,
        hands_on_hours=work,
        waiting_hours=table.mean_repair_hours - work,
        life_hours=table.mean_life_hours,
        availability=table.mean_life_hours / (table.mean_life_hours + table.down_hours),
        sharers=table.failures,
        own_limit=scope.data.part_facts("allowed_hours", table.component),
    )
