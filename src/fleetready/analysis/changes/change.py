"""One finding of the automatic search for changes: which stops it is about, and what it costs or saves."""

import zlib
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from scipy import special

from fleetready.analysis.changes.columns import Grouping
from fleetready.analysis.changes.comparing import COST, HOURS, LIFE, RATE, Comparer, Groups
from fleetready.analysis.changes.estimates import Contrasts
from fleetready.analysis.changes.exposure import Effect
from fleetready.analysis.changes.steps import RateChange
from fleetready.analysis.changes.verdicts import Verdict
from fleetready.analysis.changes.worth import money_of, worth_of_an_hour
from fleetready.analysis.study import Study
from fleetready.domain.arrays import Bools, Floats, ratio

_LATELY = 0.2  # the last share of the failures since a change in rate, which shows whether it is over
_LUCK = 0.01


@dataclass(frozen=True, eq=False)
class ScanFinding:
    """A finding that one group of machines or repairs differs from the rest, or that a figure jumped or fell.

    A sudden change has the `kind` "step", and a `verdict` if an improvement campaign explains it. `failures`,
    `hours` and `cost` are what the finding added to the fleet's losses during `up_hours`, and are below zero
    for a saving. `worth` is the cost plus the value of the hours. `share` is the largest share that any of
    the three has of all losses. `twins` are other columns and groups that show the same effect. The finding
    `is_over` if the latest records no longer show it.
    """

    kind: Literal["step", "difference"]
    measure: str
    part: int | None
    contrast: Contrasts
    p_value: float
    by: Grouping | None = None
    group: int = -1
    groups: Groups | None = None
    step: RateChange | None = None
    verdict: Verdict | None = None
    failures: float = np.nan
    hours: float = np.nan
    cost: float = np.nan
    worth: float = np.nan
    up_hours: float = np.nan
    share: float = 0.0
    weight: float = 0.0
    is_over: bool = False
    effect: Effect | None = None
    twins: list[tuple[str, str]] = field(default_factory=list)
    low: float = np.nan
    high: float = np.nan

    @property
    def ratio(self) -> float:
        return float(np.exp(self.contrast.log_ratio))

    @property
    def key(self) -> str:
        """A short, stable id for use in URLs of this detected effect, such as one farm's excess failures."""
        about = (
            (self.by.header, self.by.names[self.group])
            if self.by
            else self.verdict and self.verdict.campaign.day
        )
        return f"{zlib.crc32(repr((self.measure, self.part, about)).encode()):08x}"

    @property
    def is_bad(self) -> bool:
        return (self.ratio < 1) == (self.measure == LIFE)

    @property
    def since(self) -> float:
        return self.step.since if self.step else self.verdict.campaign.day if self.verdict else np.nan


def stops_of_finding(study: Study, change: ScanFinding) -> Bools:
    """Mark the stops that a detected effect is about, such as one farm's gearbox failures.

    For an effect on part lives, these are the stops at which the parts were fitted.
    """
    stops, is_its = study.timeline.stops, stops_compared(study, change)
    if change.by:
        return is_its & (change.by.of_stops(study) == change.group)
    if change.verdict:
        return is_its & np.isin(stops.machine, change.verdict.campaign.machines)
    return is_its & (stops.start >= change.since)


def stops_compared(study: Study, change: ScanFinding) -> Bools:
    """Mark all the stops compared in detecting an effect: for one farm's excess failures, every farm's."""
    stops = study.timeline.stops
    is_counted = study.timeline.is_failure | (stops.replaced & (change.measure == LIFE))
    return is_counted if change.part is None else is_counted & (stops.component == change.part)


def with_losses(comparer: Comparer, change: ScanFinding) -> ScanFinding:
    """Return a copy of a detected effect, with the failures, hours and money that it costs or saves."""
    exposure, study = comparer.exposure, comparer.study
    is_its, machines = stops_of_finding(study, change), np.arange(len(study.data.machines))
    hours, cost = comparer.mean_failure(change.part)
    since, is_over = _since_and_over(comparer, change, is_its)
    up_hours = float(exposure.during(exposure.seasonal, since).sum())
    seen = change.groups.total[change.group] if change.groups else change.step.after if change.step else 0
    # With none seen, the ratio rests on half a failure.
    added = max(seen, 0.5) * (1 - (change.ratio if change.measure == LIFE else 1 / change.ratio))
    if verdict := change.verdict:
        added = -{RATE: verdict.avoided, HOURS: verdict.saved_hours}.get(change.measure, verdict.saved_cost)
    elif change.measure == HOURS:
        added *= comparer.share_in_working_time()
    amounts: Floats = added * np.array(
        {HOURS: (np.nan, 1, np.nan), COST: (np.nan, np.nan, 1)}.get(change.measure, (1, hours, cost))
    )
    on = np.isin(machines, study.timeline.stops.machine[is_its])
    worth = money_of(amounts[2], amounts[1] * worth_of_an_hour(study, on))
    shares = np.abs(ratio(amounts, len(exposure.rows) * np.array([1, *comparer.mean_failure(None)])))
    return replace(
        change,
        failures=amounts[0],
        hours=amounts[1],
        cost=amounts[2],
        worth=worth,
        is_over=is_over,
        up_hours=up_hours,
        share=float(np.nan_to_num(shares).max()),
        weight=float(ratio(np.nan_to_num(shares[1:]).max() or np.nan_to_num(shares[0]), up_hours)),
    )


def _since_and_over(comparer: Comparer, change: ScanFinding, is_its: Bools) -> tuple[float, bool]:
    """Return when a detected effect, such as one supplier's early failures, began, and whether it is over."""
    exposure, starts = comparer.exposure, comparer.timeline.stops.start
    if change.verdict:
        return change.since, False
    if not change.by:
        lately = np.quantile([change.since, *exposure.start[exposure.start >= change.since]], 1 - _LATELY)
        own, (early, late) = (
            exposure.is_of(change.part),
            (exposure.start < change.since, exposure.start >= lately),
        )
        then, now = (
            exposure.during(exposure.seasonal, *span).sum()
            for span in ((-np.inf, change.since), (lately, np.inf))
        )
        usual = (own & early).sum() * ratio(now, then)
        # It is nearer to the earlier rate than to the new one, and too few for that to be luck.
        seen = (own & late).sum()
        return change.since, bool(
            change.is_bad
            and seen < usual * np.sqrt(change.ratio)
            and special.pdtr(seen, usual * change.ratio) < _LUCK
        )
    if change.by.describes == "machine" or not is_its.any():
        return -np.inf, False
    # A supplier or a mechanic may have come late, or left.
    everyone = starts[stops_compared(comparer.study, change)]
    first, last, share = starts[is_its].min(), starts[is_its].max(), is_its.sum() / len(everyone)
    came_late, has_left = (
        (1 - share) ** np.count_nonzero(gap) < _LUCK / 10 for gap in (everyone < first, everyone > last)
    )
    return first if came_late else -np.inf, bool(has_left)
