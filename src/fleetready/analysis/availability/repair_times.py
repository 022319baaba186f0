"""How long the repairs of a log take: by machine and component, one by one, and waiting against work."""

import numpy as np
import pandas as pd

from fleetready.analysis.availability.allowed_time import exceeds, judge
from fleetready.analysis.availability.machines import ratio
from fleetready.analysis.timeline.timeline import Observation
from fleetready.analysis.timeline.windows import first_of_run, union_pieces
from fleetready.domain.records import HOUR, Bools, Floats, Ints, is_constant, to_moments


def component_repairs(seen: Observation, target: float) -> pd.DataFrame:
    """Return one judged row for each component that was under repair on each machine."""
    log, data = seen.log, seen.data
    rows, firsts = _repairs_by_part(seen)
    machine, component = log.machine[rows[firsts]], log.component[rows[firsts]]
    repairs = np.diff(firsts, append=len(rows))

    def total(values: Floats | Ints | Bools) -> Floats:
        return np.add.reduceat(values, firsts, dtype=np.float64) if len(firsts) else np.zeros(0)

    starts, ends = seen.starts.take(rows), seen.ends.take(rows)
    down = (
        total(union_pieces(starts, ends, np.repeat(np.arange(len(firsts), dtype=np.int32), repairs))) / HOUR
    )
    mean = down / repairs
    own_limit = data.part_facts("allowed_hours", data.components)[component]
    if not np.isnan(own_limit).all():
        mean = np.where(np.isnan(own_limit), mean, total(seen.whole_hours(rows)) / repairs)
    work_share = np.full(len(firsts), np.nan)
    if (work := _hands_on_hours(seen, rows)) is not None:
        # The work varies little and the wait a lot, so a repair with no figure had the others' mean work.
        length, is_known = (ends - starts) / HOUR, ~np.isnan(work)
        usual = np.repeat(ratio(total(np.nan_to_num(work)), total(is_known)), repairs)
        work_share = ratio(total(np.where(is_known, work, np.minimum(usual, length))), total(length))
    figures = {
        "component": component,
        "machine_index": machine,
        "repairs": repairs,
        "down_hours": down,
        "mean_repair_hours": mean,
        "hands_on_hours": down / repairs * work_share,
        "waiting_hours": down / repairs * (1 - work_share),
        "life_hours": seen.up_hours[machine] / repairs,
        "sharers": np.bincount(machine)[machine],
        "own_limit": own_limit,
    }
    judged = judge(pd.DataFrame(figures, copy=False), target)
    names = seen.names(judged.machine_index.to_numpy(), judged.pop("component").to_numpy())
    return pd.concat([names, judged], axis=1)


def _repairs_by_part(seen: Observation) -> tuple[Ints, Ints]:
    """Return the repairs' rows by component, machine and start; and where each machine's component begins."""
    components, machines = len(seen.data.components), len(seen.enters)
    codes = seen.log.component.astype(np.min_scalar_type(components))  # short keys sort in linear time
    codes[~seen.is_repair] = components
    rows = np.argsort(codes, kind="stable")[: np.count_nonzero(seen.is_repair)]
    machine = seen.log.machine.astype(np.min_scalar_type(machines))
    return rows, np.flatnonzero(first_of_run(codes.take(rows), machine.take(rows)))


def _hands_on_hours(seen: Observation, rows: Ints) -> Floats | None:
    """Return the work in each repair's counted time: as logged, by when it began, or by the parts list."""
    log, data = seen.log, seen.data
    usual = data.part_facts("hands_on_hours", data.components)
    if is_constant(log.hands_on_hours) and is_constant(log.work_start) and np.isnan(usual).all():
        return None
    start, end, starts, ends = log.start[rows], log.end[rows], seen.starts[rows], seen.ends[rows]
    work = log.hands_on_hours[rows]
    began = np.where(np.isnan(work), log.work_start[rows], np.nan)
    work = np.where(np.isnan(work), usual[log.component[rows]], work)
    # The work comes last, so a repair that outlasts the period has had that much less of it.
    after_period = np.where(np.isinf(end), 0, end - seen.until[log.machine[rows]]).clip(0) / HOUR
    work = np.clip(work - after_period, 0, (ends - starts) / HOUR)
    is_timed = (began >= start) & (began <= end)
    if is_timed.any():
        work = np.where(is_timed, (ends - seen.clock(np.where(is_timed, began, start), rows)) / HOUR, work)
    return work


def overruns(seen: Observation, flags: pd.DataFrame, most: int) -> tuple[pd.DataFrame, int]:
    """Return the single repairs that ran furthest past their allowed time, and how many did in all."""
    log, width = seen.log, len(seen.data.components)
    rows = np.flatnonzero(seen.is_repair)
    pairs = pd.Index(
        flags.machine_index.astype(np.int64) * width
        + pd.Index(seen.data.components).get_indexer(flags.component)
    )
    allowed = flags.allowed_hours.to_numpy()[
        pairs.get_indexer(log.machine[rows].astype(np.int64) * width + log.component[rows])
    ]
    hours = seen.whole_hours(rows)
    over = np.flatnonzero(exceeds(hours, allowed))
    worst = over[pd.Series(hours[over] - allowed[over]).nlargest(most).index]
    found = seen.names(log.machine[rows[worst]], log.component[rows[worst]]).assign(
        start=to_moments(log.start[rows[worst]]),
        repair_hours=hours[worst],
        allowed_hours=allowed[worst],
        excess_hours=hours[worst] - allowed[worst],
        still_down=np.isinf(log.end[rows[worst]]),
    )
    return found, len(over)


def down_now(seen: Observation) -> pd.DataFrame:
    """Return the repairs that are under way at this moment, whatever the period, longest first."""
    log = seen.history.log
    rows = np.flatnonzero(log.end > seen.now)
    machine = log.machine[rows]
    rows = rows[log.failure[rows] & seen.is_selected[machine] & (seen.out_of_service[machine] > seen.now)]
    found = seen.names(log.machine[rows], log.component[rows]).assign(
        id=log.id[rows],
        start=to_moments(log.start[rows]),
        down_hours=(seen.now - log.start[rows]).clip(0) / HOUR,
    )
    return found.sort_values("start", ignore_index=True)


def machine_records(seen: Observation, machine: int) -> pd.DataFrame:
    """Return one machine's stops in the period, for its timeline."""
    log = seen.log
    rows = np.flatnonzero(log.machine == machine)
    return seen.names(log.machine[rows], log.component[rows]).assign(
        start=to_moments(np.maximum(log.start[rows], seen.period.start)),
        end=to_moments(np.minimum(np.fmax(log.end[rows], log.start[rows]), seen.until[machine])),
        failure=log.failure[rows],
        repair_hours=seen.whole_hours(rows),
    )[log.start[rows] < seen.until[machine]]


def by_component(flags: pd.DataFrame) -> pd.DataFrame:
    """Return each component over all machines, most hours first. Hands-on and waiting hours are means."""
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
    return sums.assign(
        mean_repair_hours=ratio(sums.down_hours, sums.repairs),
        hands_on_hours=ratio(sums.total_hands_on_hours, sums.split_repairs),
        waiting_hours=ratio(sums.total_waiting_hours, sums.split_repairs),
    ).sort_values("down_hours", ascending=False, kind="stable", ignore_index=True)


def waiting_share(flags: pd.DataFrame) -> float:
    """Return the share of repair time spent waiting, over the repairs whose split is known."""
    waiting, work = ((flags[name] * flags.repairs).sum() for name in ("waiting_hours", "hands_on_hours"))
    return float(ratio(waiting, waiting + work))
