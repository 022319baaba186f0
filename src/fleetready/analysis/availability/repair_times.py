"""How long repairs take: by machine and component, one by one, and split into waiting and hands-on work."""

import numpy as np
import pandas as pd

from fleetready.analysis.availability.allowed_time import exceeds
from fleetready.analysis.timeline.timeline import Timeline
from fleetready.analysis.timeline.windows import union_pieces
from fleetready.domain.arrays import Bools, Floats, Ints, first_of_run, ratio, whole_blocks
from fleetready.domain.frames import Columns
from fleetready.domain.units.time import HOUR, to_moments

OVERRUN_COLUMNS = Columns(
    "farm", "machine", "component", "start", "repair_hours", "allowed_hours", "excess_hours", "still_down"
)
DOWN_NOW_COLUMNS = Columns("farm", "machine", "component", "id", "start", "down_hours", "note")
STOP_COLUMNS = Columns("farm", "machine", "component", "start", "end", "failure", "outside", "repair_hours")
# The rows of `FLAG_COLUMNS` summed by component or by machine. `split_repairs` are those whose waiting time
# is known.
SUMMED_FLAG_COLUMNS = Columns(
    *("farm", "machine", "component", "repairs", "down_hours", "flagged", "excess_hours", "split_repairs"),
    *("total_hands_on_hours", "total_waiting_hours", "mean_repair_hours", "hands_on_hours", "waiting_hours"),
    optional=("farm", "machine", "component"),
)


def component_repairs(timeline: Timeline) -> pd.DataFrame:
    """Return the number of repairs, mean repair time and mean life of each component on each machine."""
    found = pd.concat(_component_repairs(timeline, block) for block in whole_blocks(timeline.stops.machine))
    found = found.sort_values("component", kind="stable", ignore_index=True)
    names = timeline.names(found.machine_index.to_numpy(), found.pop("component").to_numpy())
    return pd.concat([names, found], axis=1)


def _component_repairs(timeline: Timeline, block: slice) -> pd.DataFrame:
    stops, data = timeline.stops, timeline.data
    rows, firsts = _repairs_by_part(timeline, block)
    machine, component = stops.machine[rows[firsts]], stops.component[rows[firsts]]
    pieces = np.diff(firsts, append=len(rows))

    def total(values: Floats | Ints | Bools) -> Floats:
        return np.add.reduceat(values, firsts, dtype=np.float64) if len(firsts) else np.zeros(0)

    repairs = total(timeline.begins_repair[rows]).astype(int)
    starts, ends = timeline.starts.take(rows), timeline.ends.take(rows)
    down = total(union_pieces(starts, ends, np.repeat(np.arange(len(firsts), dtype=np.int32), pieces))) / HOUR
    mean = down / repairs
    own_limit = data.part_facts("allowed_hours", data.components)[component]
    if not np.isnan(own_limit).all():
        mean = np.where(np.isnan(own_limit), mean, total(timeline.whole_hours(rows)) / repairs)
    work_share = np.full(len(firsts), np.nan)
    if (work := _hands_on_hours(timeline, rows)) is not None:
        # The work varies little and the wait a lot, so a repair with no figure had the others' mean work.
        length, is_known = (ends - starts) / HOUR, ~np.isnan(work)
        usual = np.repeat(ratio(total(np.nan_to_num(work)), total(is_known)), pieces)
        work_share = ratio(total(np.where(is_known, work, np.minimum(usual, length))), total(length))
    figures = {
        "component": component,
        "machine_index": machine,
        "repairs": repairs,
        "still_open": total(stops.is_open[rows]).astype(int),
        "down_hours": down,
        "mean_repair_hours": mean,
        "hands_on_hours": down / repairs * work_share,
        "waiting_hours": down / repairs * (1 - work_share),
        "life_hours": timeline.up_hours[machine] / repairs,
        "sharers": np.bincount(machine)[machine],
        "own_limit": own_limit,
    }
    return pd.DataFrame(figures, copy=False)


def _repairs_by_part(timeline: Timeline, block: slice) -> tuple[Ints, Ints]:
    """Return the indices of the repairs in a slice of the stops, sorted by component, machine and start.

    The second array has the position in the first at which each component and machine begins.
    """
    stops, rows = timeline.stops, block.start + np.flatnonzero(timeline.is_repair[block])
    rows = rows[np.argsort(stops.component[rows], kind="stable")]
    return rows, np.flatnonzero(first_of_run(stops.component[rows], stops.machine[rows]))


def _hands_on_hours(timeline: Timeline, rows: Ints) -> Floats | None:
    """Return each repair's hands-on hours within the required hours, or None if nothing gives them.

    They come from the logged hours, else from when the work began, else from the parts list.
    """
    stops, data = timeline.stops, timeline.data
    usual = data.part_facts("hands_on_hours", data.components)
    if all(np.isnan(source).all() for source in (stops.hands_on_hours[rows], stops.work_start[rows], usual)):
        return None
    start, end, starts, ends = stops.start[rows], stops.end[rows], timeline.starts[rows], timeline.ends[rows]
    work = stops.hands_on_hours[rows]
    began = np.where(np.isnan(work), stops.work_start[rows], np.nan)
    work = np.where(np.isnan(work), usual[stops.component[rows]], work)
    # The work comes last, so a repair that outlasts the period has had that much less of it.
    after_period = np.where(stops.is_open[rows], 0, end - timeline.until[stops.machine[rows]]).clip(0) / HOUR
    work = np.clip(work - after_period, 0, (ends - starts) / HOUR)
    is_timed = (began >= start) & (began <= end)
    if is_timed.any():
        work = np.where(
            is_timed,
            (ends - timeline.clock(np.where(is_timed, began, start), stops.machine[rows])) / HOUR,
            work,
        )
    return work


def overruns(timeline: Timeline, flags: pd.DataFrame, most: int) -> tuple[pd.DataFrame, int]:
    """Return the `most` repairs that ran furthest past their allowed time, and how many overran in all."""
    stops, width = timeline.stops, len(timeline.data.components)
    rows, hours, is_open = timeline.whole_repairs()
    pairs = pd.Index(
        flags.machine_index.astype(np.int64) * width
        + pd.Index(timeline.data.components).get_indexer(flags.component)
    )
    allowed = flags.allowed_hours.to_numpy()[
        pairs.get_indexer(stops.machine[rows].astype(np.int64) * width + stops.component[rows])
    ]
    over = np.flatnonzero(exceeds(hours, allowed))
    worst = over[pd.Series(hours[over] - allowed[over]).nlargest(most).index]
    found = timeline.names(stops.machine[rows[worst]], stops.component[rows[worst]]).assign(
        start=to_moments(stops.start[rows[worst]]),
        repair_hours=hours[worst],
        allowed_hours=allowed[worst],
        excess_hours=hours[worst] - allowed[worst],
        still_down=is_open[worst],
    )
    return OVERRUN_COLUMNS.arrange(found), len(over)


def down_now(timeline: Timeline) -> pd.DataFrame:
    """Return the repairs that are under way at this moment, whatever the period, longest first."""
    stops = timeline.settled.stops
    rows = np.flatnonzero(stops.end > timeline.now.min(initial=np.inf))
    is_there = timeline.scope.machines & (timeline.out_of_service > timeline.now)
    rows = rows[
        stops.failure[rows]
        & is_there[stops.machine[rows]]
        & (stops.end[rows] > timeline.now[stops.machine[rows]])
    ]
    farm, now = timeline.settled.farm_of_machine[stops.machine[rows]], timeline.now[stops.machine[rows]]
    found = timeline.names(stops.machine[rows], stops.component[rows]).assign(
        id=stops.id[rows],
        note=pd.array([timeline.data.texts[text] or None for text in stops.text[rows]], dtype="str"),
        start=to_moments(stops.start[rows]),
        down_hours=timeline.settled.true_time.between(farm, stops.start[rows], now).clip(0) / HOUR,
    )
    return DOWN_NOW_COLUMNS.arrange(found).sort_values("start", ignore_index=True)


def machine_stops(timeline: Timeline, machine: int) -> pd.DataFrame:
    """Return one machine's stops in the period, for a chart, without rows that only give a meter reading."""
    stops = timeline.stops
    is_unnamed = timeline.data.is_unspecified[stops.component]
    is_stop = stops.failure | stops.outside | (stops.end > stops.start) | ~is_unnamed | np.isnan(stops.meter)
    rows = np.flatnonzero((stops.machine == machine) & is_stop)
    ends = np.fmax(stops.end[rows], stops.start[rows])
    found = timeline.names(stops.machine[rows], stops.component[rows]).assign(
        start=to_moments(np.maximum(stops.start[rows], np.fmin(timeline.period.start, ends))),
        end=to_moments(np.minimum(ends, timeline.until[machine])),
        failure=stops.failure[rows],
        outside=stops.outside[rows],
        repair_hours=timeline.whole_hours(rows),
    )
    return STOP_COLUMNS.arrange(found)[stops.start[rows] < timeline.until[machine]]


def by_component(flags: pd.DataFrame) -> pd.DataFrame:
    """Return the repair figures of each component, summed over all machines, most downtime first.

    `mean_repair_hours`, `hands_on_hours` and `waiting_hours` are means per repair.
    """
    return _rolled_up(flags, ["component"])


def by_machine(flags: pd.DataFrame) -> pd.DataFrame:
    return _rolled_up(flags, ["farm", "machine"])


def _rolled_up(flags: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    is_split = flags.hands_on_hours.notna()
    sums = (
        flags[[*keys, "repairs", "down_hours", "flagged"]]
        .assign(
            excess_hours=flags.excess_hours.where(flags.flagged, 0.0),
            split_repairs=flags.repairs.where(is_split, 0),
            total_hands_on_hours=flags.hands_on_hours * flags.repairs,
            total_waiting_hours=flags.waiting_hours * flags.repairs,
        )
        .groupby(keys, sort=False, as_index=False)
        .sum(min_count=1)
    )
    summed = sums.assign(
        mean_repair_hours=ratio(sums.down_hours, sums.repairs),
        hands_on_hours=ratio(sums.total_hands_on_hours, sums.split_repairs),
        waiting_hours=ratio(sums.total_waiting_hours, sums.split_repairs),
    )
    return SUMMED_FLAG_COLUMNS.arrange(summed).sort_values(
        "down_hours", ascending=False, kind="stable", ignore_index=True
    )


def waiting_share(flags: pd.DataFrame) -> float:
    """Return the share of repair time spent waiting, over the repairs whose hands-on time is known."""
    waiting, work = ((flags[name] * flags.repairs).sum() for name in ("waiting_hours", "hands_on_hours"))
    return float(ratio(waiting, waiting + work))
