"""The availability of each machine, with its confidence interval."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetready.analysis.availability.allowed_time import allowed_repair_hours
from fleetready.analysis.confidence import LEVEL, Z
from fleetready.analysis.timeline.timeline import Timeline
from fleetready.domain.arrays import Bools, Floats, ratio
from fleetready.domain.data.findings import NO_FINDING, Finding
from fleetready.domain.frames import Columns
from fleetready.domain.units.time import HOUR

_BY_DISTANCE = ("age_unit", "driven", "between_failures", "cost_per_unit")
MACHINE_COLUMNS = Columns(
    *("farm", "machine", "model", "method", "availability", "availability_low", "availability_high"),
    *("series_availability", "up_hours", "down_hours", "planned_hours", "required_hours", "failures"),
    *("unknown_length", "repairs", "mtbf_hours", "mttr_hours", "utilisation", "at_most"),
    "squared_hours",  # the sum of the squares of the repairs' lengths, from which pooled intervals follow
    "note",  # a `Finding`
    "allowed_hours",
    "outside_hours",
    *("stops", "mean_stop_hours"),  # failures that overlap are one stop
    *("cost", "cost_per_hour"),  # of all records, planned work included, and for each up hour
    "target",
    *_BY_DISTANCE,
    *("starved_hours", "caused_hours"),  # hours without supply: its own, and those it caused to others
    # The first two come from one method each, and `with_targets` and `with_distances` add the others.
    optional=(
        *("series_availability", "required_hours", "allowed_hours", "target", *_BY_DISTANCE),
        *("starved_hours", "caused_hours"),
    ),
)
_SKEW_ALLOWANCE = 1.5  # chosen by measuring how often the interval covers


def log_variance(repairs: ArrayLike, down_hours: ArrayLike, squared_hours: ArrayLike) -> Floats:
    """Return the variance of log(down / up), from the number of repairs, their sum and their sum of squares.

    It is 1/n for the count plus cv²/n for the repairs' lengths, where cv is their coefficient of variation. A
    sample of skewed repair times understates its own cv², the more so the smaller it is, so cv² is raised by
    a multiple of cv²/√n, and steadied by one imagined exponential repair.
    """
    n = np.maximum(np.asarray(repairs, dtype=float), 1)
    spread = (
        np.nan_to_num(ratio(n * squared_hours, np.square(down_hours)) - 1).clip(0) * n / np.maximum(n - 1, 1)
    )
    spread = ((n - 1) * spread * (1 + _SKEW_ALLOWANCE * spread / np.sqrt(n)) + 1) / n
    return (1 + spread) / n


def availability_interval(
    up_hours: ArrayLike, down_hours: ArrayLike, variance: Floats, usual_repair_hours: float
) -> tuple[Floats, Floats]:
    """Return the 90% interval of up / (up + down), given the variance of log(down / up).

    With no downtime, the lower end allows for the three failures that could have been missed by
    luck, each of `usual_repair_hours`.
    """
    up, down = np.asarray(up_hours, dtype=float), np.asarray(down_hours, dtype=float)
    half_width = Z * np.sqrt(variance)
    # The logarithm of a sum falls short of that of its mean by about half its variance.
    centre = np.minimum(variance / 2, half_width / 2)
    most = np.where(
        down > 0, down * np.exp(centre + half_width), -np.log((1 - LEVEL) / 2) * usual_repair_hours
    )
    return ratio(up, up + most), ratio(up, up + down * np.exp(centre - half_width))


def _costs(timeline: Timeline) -> Floats:
    """Return what each machine's records cost; NaN on a farm whose records give no cost."""
    cost = timeline.stops.cost
    has_cost = timeline.starts_inside & ~np.isnan(cost)
    if not has_cost.any():
        return np.full(len(timeline.enters), np.nan)
    is_costed = (timeline.by_farm(timeline.by_machine(has_cost)) > 0)[timeline.settled.farm_of_machine]
    return np.where(is_costed, timeline.by_machine(np.where(has_cost, cost, 0)), np.nan)


def machine_availability(timeline: Timeline, everywhere: Timeline | None = None) -> pd.DataFrame:
    """Return the availability, hours, failures and cost of each selected machine, one row for each.

    The index is the machine's row in `data.machines`. `everywhere` is the same period for all machines, since
    a supplying machine, such as a pump, may stop machines that are not selected.
    """
    everywhere = everywhere or timeline
    farm = timeline.settled.farm_of_machine
    added = timeline.down_seconds()
    up, down = timeline.up_hours, timeline.by_machine(added) / HOUR
    outside = timeline.outside_hours()
    squares = timeline.by_machine(np.square(timeline.by_job(added), dtype=float)) / HOUR**2
    failures = timeline.by_machine(timeline.is_failure)
    unknown = timeline.by_machine(timeline.is_failure & ~timeline.stops.has_length)
    repairs = timeline.by_machine(timeline.begins_repair)

    begins_stop = timeline.begins_stop()
    stops, timed_stops = (
        timeline.by_machine(rows) for rows in (begins_stop, begins_stop & timeline.stops.has_length)
    )
    cost = _costs(timeline)
    is_timed = timeline.settled.farm_is_timed[farm]
    is_withheld = ~is_timed | (2 * timeline.by_farm(unknown) > timeline.by_farm(failures))[farm]
    usual_repair = float(ratio(down.sum(), repairs.sum()))
    low, high = availability_interval(up, down, log_variance(repairs, down, squares), usual_repair)

    def if_known(figure: Floats, is_known: Bools | bool = True) -> Floats:
        return np.where(timeline.has_data & is_known, figure, np.nan)

    caveats = {
        Finding("no_data"): ~timeline.has_data,
        Finding("no_downtime"): ~is_timed,
        Finding("withheld"): is_withheld,
        Finding("at_most"): unknown > 0,
    }
    figures = {
        **{name: timeline.data.machines[name].array for name in ("farm", "machine", "model")},
        "method": "observed",
        "availability": if_known(ratio(up, up + down), ~is_withheld),
        "availability_low": if_known(low, ~is_withheld),
        "availability_high": if_known(high, ~is_withheld),
        "up_hours": if_known(up),
        "down_hours": if_known(down, is_timed),
        "planned_hours": if_known(
            np.round(timeline.required_hours - up - down - outside, 9).clip(0), is_timed
        ),
        "outside_hours": if_known(outside, is_timed),
        "required_hours": if_known(timeline.required_hours),
        "starved_hours": if_known(timeline.starved_hours),
        "caused_hours": if_known(everywhere.caused_hours),
        "failures": failures.astype(int),
        "unknown_length": unknown.astype(int),
        "repairs": repairs.astype(int),
        "mtbf_hours": ratio(up, failures),
        "mttr_hours": ratio(down, failures - unknown),
        "stops": stops.astype(int),
        "mean_stop_hours": ratio(down, timed_stops),
        "cost": if_known(cost),
        "cost_per_hour": if_known(ratio(cost, up)),
        "utilisation": if_known(ratio(up, timeline.required_hours), ~is_withheld),
        "at_most": (unknown > 0) & ~is_withheld,
        "squared_hours": squares,
        "note": np.select(list(caveats.values()), np.array(list(caveats)), np.array(NO_FINDING)),
    }
    farm_has_data = (timeline.by_farm(timeline.has_data) > 0)[farm]
    return MACHINE_COLUMNS.arrange(pd.DataFrame(figures))[
        timeline.scope.machines & (timeline.has_data | ~farm_has_data)
    ]


def with_targets(machines: pd.DataFrame, targets: Floats) -> pd.DataFrame:
    allowed = allowed_repair_hours(machines.up_hours, targets, machines.repairs)
    return MACHINE_COLUMNS.arrange(machines.assign(allowed_hours=allowed, target=targets))
