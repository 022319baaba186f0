"""Proposes the period in which a log is complete, where its first or last records are far sparser."""

import numpy as np

from fleetready.analysis.proposals.proposal import Proposal
from fleetready.analysis.proposals.rates import log_likelihood_ratio
from fleetready.analysis.study import Study
from fleetready.analysis.timeline.windows import on_axis
from fleetready.domain.arrays import Floats, Ints
from fleetready.domain.data.findings import Finding
from fleetready.domain.units.time import DAY, to_day

_FAR_SPARSER = 0.05  # of the rest's rate
_MOST_LEFT_OUT, _A_FEW = 0.05, 3  # of the records; a small log may leave out twice that share, up to a few
_FEWEST_KEPT = 5
_SHORTEST_DAYS, _LEAST_SHARE = 7, 0.05  # a shorter stretch hardly moves a figure
_SURE = 8.0  # the log-likelihood ratio, which fewer than 1 in 100 simulated steady logs reach


def propose_period(study: Study) -> Proposal | None:
    """Propose leaving out the start or end of the log, if records are far sparser there.

    Only days within the seasons count, so a winter is not a gap, but the rest of a half-logged season is.
    """
    period, stops, farm_of_machine = study.scope.period, study.settled.stops, study.settled.farm_of_machine
    if np.isnan(period.start):
        return None
    calendar = np.arange(period.start // DAY, np.ceil(period.end / DAY))
    farms = np.arange(len(study.data.farms))
    is_open = period.seasons.contains(on_axis(farms[:, None], calendar * DAY)).any(axis=0)
    days = calendar[is_open]
    place = (stops.start // DAY - calendar[0]).astype(np.int32)
    is_inside = (place >= 0) & (place < len(calendar))
    cells = farm_of_machine[stops.machine[is_inside]] * len(calendar) + place[is_inside]
    records = np.bincount(cells, minlength=len(farms) * len(calendar)).reshape(len(farms), -1)[:, is_open]
    before, after = _sparse_ends(records)
    if not (before or after):
        return None
    since, until = days[before] * DAY, (days[-1 - after] + 1) * DAY
    ends = stops.end[(stops.start < until) & np.isfinite(stops.end)]
    until = min(
        max(until, np.ceil(ends.max(initial=0) / DAY) * DAY), (days[-1] + 1) * DAY
    )  # the last repair's end
    after = int((days * DAY >= until).sum())
    if max(before, after) < _SHORTEST_DAYS:
        return None
    start, (earlier_since, earlier_until) = study.data.log.start, study.data.complete
    terms = {
        "since": since if before else _finite(earlier_since),
        "until": until if after else _finite(earlier_until),
    }
    terms["records_before"] = int(np.count_nonzero(start < (terms["since"] or -np.inf)))
    terms["records_after"] = int(np.count_nonzero(start >= (terms["until"] or np.inf)))
    kept = int(records[:, before : len(days) - after].sum())
    evidence = Finding(
        "sparse_ends",
        kept=kept,
        kept_days=len(days) - before - after,
        left=int(records.sum()) - kept,
        left_days=before + after,
    )
    return Proposal(
        "period", Finding("complete_between", first=to_day(since), last=to_day(until - 1)), evidence, terms
    )


def _finite(moment: float) -> float | None:
    return moment if np.isfinite(moment) else None


def _sparse_ends(records: Ints) -> tuple[int, int]:
    """Return how many days to cut from the log's start and from its end, as they have far fewer records."""
    days, before, after = records.shape[1], 0, 0
    while True:
        more_before = _sparse_beginning(records[:, before : days - after])
        before += more_before
        more_after = _sparse_beginning(records[:, before : days - after][:, ::-1])
        after += more_after
        if not (more_before or more_after):
            return before, after


def _sparse_beginning(records: Ints) -> int:
    """Return how many days at the log's start have records far more rarely than the rest, or 0.

    `records` has a row for each farm and a column for each day.
    """
    by_day = records.sum(axis=0)
    busy, total, days = np.flatnonzero(by_day), by_day.sum(), len(by_day)
    left_out: Floats = (np.cumsum(by_day) - by_day)[busy]
    share = busy / days
    is_sparse = (
        (left_out <= max(1, min(_A_FEW, 2 * _MOST_LEFT_OUT * total), _MOST_LEFT_OUT * total))
        & (total - left_out >= _FEWEST_KEPT)
        & (busy >= max(_SHORTEST_DAYS, _LEAST_SHARE * days))
        & (left_out * (1 - share) <= _FAR_SPARSER * (total - left_out) * share)
    )
    # Days are counted and not records, since one storm brings many.
    merit = np.where(is_sparse, log_likelihood_ratio(np.arange(len(busy)), len(busy), share), 0)
    if merit.max(initial=0) < _SURE:
        return 0
    cut = int(busy[merit.argmax()])
    # A small farm's long log is not sparse merely because a large farm's began later.
    own = records[records[:, :cut].any(axis=1)]
    return cut if own[:, :cut].sum() / cut <= _FAR_SPARSER * own[:, cut:].sum() / (days - cut) else 0
