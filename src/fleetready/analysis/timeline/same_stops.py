"""Merges the records of one breakdown from two sources, such as a controller and a mechanic's sheet."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fleetready.domain.arrays import Bools, Floats, Ints
from fleetready.domain.data.records import LoggedRecords, is_unused
from fleetready.domain.units.time import DAY

_START = ("start", "start_is_date")
_END = ("logged_end", "may_be_open", "end_is_date", "has_duration", "ends_by_duration")
_PART = ("component", "position", "is_from_text", "replaced")
_AMOUNTS = ("cost", "hands_on_hours")
_ROUND_SECONDS = 300
_MOST_ROUND_BY_CHANCE = 0.75  # the share of a source's times on five minutes; a clock gives one in five


@dataclass(frozen=True)
class MergedLog:
    """A log in which each breakdown recorded twice, as by a controller and a mechanic, is one failure.

    `counted_as` maps the id of each merged record to the id of the record that counts as the failure.
    """

    log: LoggedRecords
    counted_as: pd.Series


def join_same_stops(log: LoggedRecords, is_unspecified: Bools) -> MergedLog:
    """Merge into one failure a breakdown's records from two sources, such as a controller and a mechanic.

    The source with times to the minute gives the times, and the other gives the component, the cause and the
    cost. If both or neither have such times, the source that records more hours gives the times. That
    source's further rows keep their hours. Further parts that the other names remain separate failures.
    """
    pairs = _pairs(log)
    if pairs.empty:
        return MergedLog(log, pd.Series(log.id[:0], log.id[:0]))
    rows = _with_roles(log, pairs, ~is_unspecified[log.component])
    own, clock, teller = (rows[name].to_numpy() for name in ("row", "clock", "teller"))
    gives_times, is_first = rows.gives_times.to_numpy(), own == teller
    is_other_part = rows.is_other_part.to_numpy()
    names = ("id", *_START, *_END, *_PART, "cause", "text", "work_start", "meter", "meter_unit", *_AMOUNTS)
    columns = {name: getattr(log, name).copy() for name in names}

    def copy(names: tuple[str, ...], where: Bools, origin: Ints) -> None:
        for name in names:
            columns[name][own[where]] = getattr(log, name)[origin[where]]

    is_retimed = is_first | is_other_part
    copy(_START, is_retimed, clock)
    has_own_end = ~log.start_is_date[own] & (log.logged_end[own] > log.start[clock])
    lacks_end = np.isnan(log.logged_end[clock])
    copy(_END, is_retimed & ~lacks_end, clock)
    # A repair that one source has closed is over, even if the other source gives no end.
    by_length = own[is_retimed & lacks_end & ~has_own_end & ~np.isnan(log.logged_end[own])]
    end = np.where(log.has_duration, log.logged_end - log.start + columns["start"], log.logged_end)[by_length]
    columns["logged_end"][by_length] = np.maximum(end, columns["start"][by_length])
    is_open = is_retimed & lacks_end & np.isnan(log.logged_end[own])
    columns["may_be_open"][own[is_open]] |= log.may_be_open[clock[is_open]]
    # If the timing source has later records and still shows the machine down, its record stays open.
    stays_open = is_first & lacks_end & log.may_be_open[clock]
    stays_open &= is_open | _is_down_after(log, rows, columns["logged_end"][own])
    copy(("id", *_END), stays_open, clock)

    copy(_PART, is_first & ~rows.is_named.to_numpy(), clock)
    for name in ("cause", "text"):
        copy((name,), is_first & (getattr(log, name)[own] == 0), clock)
    copy(("work_start",), is_first & np.isnan(log.work_start[own]), clock)
    copy(("meter", "meter_unit"), is_first & np.isnan(log.meter[own]), clock)
    is_sequel = gives_times & (own != clock)
    for name in _PART[:-1]:
        columns[name][own[is_sequel]] = columns[name][teller[is_sequel]]
    for name in _AMOUNTS:
        columns[name][own[~is_other_part]] = np.nan
        columns[name][own[is_first]] = _given_once(rows, getattr(log, name))[is_first]

    keep = np.ones(len(log), bool)
    keep[own[~(is_retimed | is_sequel)]] = False
    joined = replace(log, **columns).take(keep)
    counted_as = pd.Series(columns["id"][teller], log.id[own])[~is_other_part]
    return MergedLog(
        joined.take(np.lexsort((joined.start, joined.machine))), counted_as[counted_as != counted_as.index]
    )


def _is_down_after(log: LoggedRecords, rows: pd.DataFrame, moments: Floats) -> Bools:
    """Return a mask of the breakdowns that may still be going on after the time given for each in `moments`.

    Such a breakdown is its machine's last, and the source that gives its times, such as a controller's
    export, has records later than that time.
    """
    last_heard = pd.Series(np.fmax(log.start, log.logged_end)).groupby(log.source).max()
    last_failure = pd.Series(log.start[log.failure]).groupby(log.machine[log.failure]).max()
    last_start = rows.assign(start=log.start[rows.row]).groupby("stop").start.transform("max")
    is_last = last_start.to_numpy() >= last_failure[log.machine[rows.row]].to_numpy()
    return np.asarray(is_last & (last_heard[log.source[rows.clock]].to_numpy() > moments))


def _given_once(rows: pd.DataFrame, amounts: Floats) -> Floats:
    """Return, for each log row, its breakdown's total of `amounts`, such as costs, without double counting.

    If two sources, such as a controller and a mechanic, record it, only the first with any amount is summed.
    """
    given = rows.assign(amount=amounts[rows.row]).dropna(subset="amount")
    given = given[given.source == given.groupby("stop").source.transform("first")]
    sums = given.amount.where(~given.is_other_part).groupby(given.stop).sum(min_count=1)
    return np.asarray(sums.reindex(rows.stop))


def _with_roles(log: LoggedRecords, pairs: pd.DataFrame, is_named: Bools) -> pd.DataFrame:
    """Group `pairs` of log records that describe one breakdown, and choose which supplies which facts.

    In the result, `clock` is the log row that gives the times, and `teller` the one that gives the rest.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(pairs)), (pairs.row, pairs.row_other)), shape=(len(log), len(log)))
    own = np.union1d(pairs.row, pairs.row_other)
    rows = pd.DataFrame(
        {
            "row": own,
            "stop": connected_components(links, directed=False)[1][own],
            "is_bare": log.start_is_date[own],
            "is_rounded": _is_rounded(log)[own],
            "seconds": (log.logged_end - log.start)[own],
            "detail": is_named[own].astype(int) + (log.cause[own] > 0) + ~np.isnan(log.cost[own]),
            "source": log.source[own],
            "is_named": is_named[own],
            "component": log.component[own],
            "position": log.position[own],
        }
    )
    # Lengths cannot decide while a row has no end. The source with the least detail then gives the times.
    is_unfinished = (rows.seconds.isna() & ~rows.is_bare).groupby(rows.stop).transform("any")
    rows["shortness"] = -rows.groupby(["stop", "source"]).seconds.transform("sum").mask(is_unfinished, 0)
    order = ["is_bare", "is_rounded", "shortness", "detail", "source", "row"]
    finest = rows.sort_values(order).groupby("stop").source
    rows["gives_times"] = (rows.source == finest.transform("first").sort_index()) & ~rows.is_bare
    rows["clock"] = rows.row.where(rows.gives_times).groupby(rows.stop).transform("min").astype(int)
    rows = rows.sort_values(
        ["gives_times", "is_named", "detail", "row"], ascending=[True, False, False, True]
    )
    first = rows.groupby("stop")[["row", "source"]].transform("first")
    is_new_part = rows.is_named & ~rows.duplicated(["stop", "component", "position"])
    return rows.assign(
        teller=first.row,
        is_other_part=is_new_part
        & (rows.source == first.source)
        & (rows.row != first.row)
        & ~rows.gives_times,
    )


def _is_rounded(log: LoggedRecords) -> Bools:
    """Return a mask of the log records from exports whose times are mostly multiples of five minutes.

    Such times were probably rounded by a person, and not logged by a controller.
    """
    moments = pd.Series(np.concatenate([log.start, log.logged_end]), np.tile(log.source, 2)).dropna()
    shares = (moments % _ROUND_SECONDS == 0).groupby(level=0).mean()
    return np.asarray(shares[log.source] > _MOST_ROUND_BY_CHANCE)


def _pairs(log: LoggedRecords) -> pd.DataFrame:
    """Return the pairs of log rows, `row` and `row_other`, in which two exports record one breakdown."""
    near = _on_the_same_days(log)
    is_timed = ~(near.is_bare | near.is_bare_other)
    overlaps = is_timed & (near.start < near.until_other) & (near.start_other < near.until)
    # A row with no time, or no end, is paired with the day's only timed stop, preferring one begun that day.
    vague = near[(near.is_bare | near.is_endless) & ~near.is_bare_other & ~near.row.isin(near.row[overlaps])]
    begins_then = vague.start // DAY == vague.start_other // DAY
    vague = vague[begins_then == begins_then.groupby([vague.row, vague.source_other]).transform("max")]
    alone = vague.drop_duplicates(["row", "source_other"], keep=False)
    is_later = ~alone.is_bare & (alone.start >= alone.until_other) & ~alone.is_endless_other
    return pd.concat([near[overlaps], alone[~is_later]])


def _on_the_same_days(log: LoggedRecords) -> pd.DataFrame:
    """Return each pair of one machine's failures that share a day and come from different exports."""
    is_mixed = np.zeros(len(log), bool)
    if not is_unused(log.source):
        changes = (np.diff(log.source) != 0) & (np.diff(log.machine) == 0)
        is_mixed = np.isin(log.machine, log.machine[1:][changes])
    row = np.flatnonzero(is_mixed & log.failure & (log.failure_count <= 1))
    start = log.start[row]
    until = np.fmax(log.logged_end[row], start + 1)
    days = (np.ceil(until / DAY) - start // DAY).astype(int)
    each = pd.DataFrame(
        {
            "row": row,
            "machine": log.machine[row],
            "source": log.source[row],
            "start": start,
            "until": until,
            "is_bare": log.start_is_date[row],
            "is_endless": ~(log.logged_end[row] > start),
        }
    ).take(np.repeat(np.arange(len(row)), days))
    each = each.assign(day=each.start // DAY + each.groupby("row").cumcount())
    each = each[each.groupby(["machine", "day"]).source.transform("nunique") > 1]
    both = each.merge(each, on=["machine", "day"], suffixes=("", "_other"))
    return both[both.source != both.source_other].drop_duplicates(["row", "row_other"])
