"""Proposes counting a part's failures as one repair, where far more come within hours than by chance."""

from itertools import pairwise

import numpy as np

from fleetready.analysis.proposals.proposal import Proposal
from fleetready.analysis.study import Study
from fleetready.analysis.timeline.jobs import Gaps
from fleetready.domain.arrays import Floats, whole_blocks
from fleetready.domain.data.findings import Finding
from fleetready.domain.units.time import HOUR

_PAUSES = (1, 2, 4, 8)  # in hours. The longest is taken whose band of gaps still has far too many rows.
_TIMES_CHANCE = 5  # failures noticed only in daytime fall close together three times as often by chance
_FEWEST_ROWS, _LEAST_SHARE = 4, 0.02
_SURE = 7.0  # the log-likelihood ratio
_LONG_HOURS = 30 * 24  # a gap counts for at most this, so that winters do not lower a part's usual rate


def propose_jobs(study: Study) -> Proposal | None:
    if study.data.terms("jobs") is not None:
        return None
    stops, (first, last) = study.settled.stops, study.settled.span
    bands, timed_failures = np.zeros((len(_PAUSES), 2)), 0
    for block in whole_blocks(stops.machine):
        gaps = Gaps.of(stops.take(block))
        bands += _close_rows(gaps, (last - first) / HOUR)
        timed_failures += len(gaps.rows)
    pause, rows, by_chance = 0, 0, 0.0
    for longer, (seen, expected) in zip(_PAUSES, bands.tolist(), strict=True):
        if pause and seen < max(1, _TIMES_CHANCE * expected):
            break
        pause, rows, by_chance = longer, rows + int(seen), by_chance + expected
    is_many = rows >= max(_FEWEST_ROWS, _LEAST_SHARE * timed_failures, _TIMES_CHANCE * by_chance)
    if not is_many or rows * np.log(rows / max(by_chance, 1e-9)) - rows + by_chance < _SURE:
        return None
    evidence = Finding("close_rows", rows=rows, by_chance=by_chance)
    return Proposal(
        "jobs", Finding("one_job", pause=pause), evidence, {"pause_hours": pause, "pauses_are_down": False}
    )


def _close_rows(gaps: Gaps, span_hours: float) -> list[tuple[float, float]]:
    """Count the gaps between a part's failures by length: return the counts seen and expected by chance.

    There is one pair for each band of lengths: up to 1, 2, 4 and 8 hours (`_PAUSES`).
    """
    rate, bands = _usual_rates(gaps, span_hours)[gaps.part], []
    for pause, longer in pairwise((0, *_PAUSES)):
        is_at_risk = np.isfinite(gaps.hours) & (gaps.hours > pause if pause else gaps.hours >= 0)
        hours = gaps.hours[is_at_risk]
        bands.append((float(np.sum(hours <= longer)), rate[is_at_risk] @ (np.minimum(hours, longer) - pause)))
    return bands


def _usual_rates(gaps: Gaps, span_hours: float) -> Floats:
    """Return each part's usual failures per hour, the higher of two estimates.

    One is from the gaps of over 8 hours between its failures, and the other from its count in the whole log.
    """
    is_long = np.isfinite(gaps.hours) & (gaps.hours > _PAUSES[-1])
    waited = np.bincount(gaps.part, np.where(is_long, np.minimum(gaps.hours, _LONG_HOURS) - _PAUSES[-1], 0))
    return np.maximum(
        np.bincount(gaps.part, is_long) / np.maximum(waited, _PAUSES[-1]), np.bincount(gaps.part) / span_hours
    )
