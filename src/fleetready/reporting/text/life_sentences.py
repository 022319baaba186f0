"""What lives, fits and trends say, in plain words."""

import numpy as np
import pandas as pd

from fleetready.analysis.lives.fitting import LAW_TITLES, MIN_FAILURES, Fits
from fleetready.analysis.lives.life_study import Comparison, LifeStudy
from fleetready.analysis.lives.spells import Lives
from fleetready.analysis.lives.survival import at_risk_at, time_when
from fleetready.analysis.lives.trend import MIN_FAILURES_FOR_A_TREND
from fleetready.domain.wording import chance, count, hours, listing, number
from fleetready.reporting.charts.chart import machine_names

_SIGNIFICANT = 0.05
_VERDICTS = {"wear-out": "Wears out", "early failure": "Fails early", "unclear": "No clear ageing"}


def lasts(lives: Lives, curve: pd.DataFrame) -> str:
    name = lives.component
    if curve.empty or not curve.failures.any():
        watched = f" in {count(curve.at_risk.iloc[0], 'life', 'lives')}" if len(curve) else ""
        return (
            f"{name}: too few failures for a curve. No life of known start has ended in a failure{watched}."
        )
    median = time_when(curve, 0.5)
    if np.isnan(median):
        text = (
            f"{name}: median not reached; {chance(curve.survival.iloc[-1])} last "
            f"{hours(curve.hours.iloc[-1])}."
        )
    elif lives.between_failures:
        text = f"{name}: half of the times between failures are shorter than {hours(median)}."
    else:
        text = (
            f"{name}: half have failed by {hours(median)} of work, and one in ten by "
            f"{hours(time_when(curve, 0.9))}."
        )
    few = (
        f" This rests on only {count(curve.failures.sum(), 'failure')}."
        if curve.failures.sum() < 2 * MIN_FAILURES
        else ""
    )
    return text + few


def numbers_at_risk(curve: pd.DataFrame) -> str:
    """Say how many parts were still watched at some round ages."""
    rough = curve.hours.max() / 5
    power = 10 ** np.floor(np.log10(rough))
    step = power * next(size for size in (1, 2, 5, 10) if size * power >= rough)
    ages = np.arange(0, curve.hours.max() * (1 + 1e-9), step)
    said = (f"{parts:,.0f} at {hours(age)}" for age, parts in zip(ages, at_risk_at(curve, ages), strict=True))
    return f"Parts at risk, that is, still working and watched: {'; '.join(said)}."


def ageing(lives: Lives, fits: Fits) -> str:
    if not fits.weibull:
        return " ".join(fits.reasons)
    if lives.between_failures:
        return "Times between failures say nothing about the wear of a single part."
    low, high = fits.weibull.spread_range()
    shape = (
        f"Weibull shape {number(1 / fits.weibull.law.spread)}, 90% interval {number(1 / high)} to "
        f"{number(1 / low)}"
    )
    return {
        "wear-out": (
            f"It wears out: the older it is, the likelier it fails ({shape}). Replacing it in time can "
            "prevent failures."
        ),
        "early failure": (
            f"It fails most often soon after a repair ({shape}). Look at the parts and the fitting; "
            "replacing it early will not help."
        ),
        "unclear": f"It is too uncertain to claim wear-out or early failure ({shape}).",
    }[fits.ageing]


def best_fit(lives: Lives, fits: Fits) -> str | None:
    if not (best := fits.best):
        return None
    (low, high), (b10_low, b10_high) = best.mean_range(), best.quantile_range(0.1)
    close = [LAW_TITLES[fit.law.name] for fit in fits.ranked[1:] if fit.aicc - best.aicc < 2]
    others = f", with the {listing(close)} about as good" if close else ""
    mean, tenth = "mean life", "fails by"
    if lives.between_failures:
        mean, tenth = "mean time between failures", "is shorter than"
    return (
        f"The {LAW_TITLES[best.law.name]} law fits best{others}. By it, the {mean} is "
        f"{hours(best.law.mean_hours)} (90% interval {number(low)} to {number(high)}), and one in ten "
        f"{tenth} {hours(best.law.quantile(0.1))} ({number(b10_low)} to {number(b10_high)})."
    )


def difference(comparison: Comparison, groups: str) -> str:
    if len(comparison.curves) < 2 or np.isnan(comparison.p_value):
        return f"There are too few {groups} with failures to compare."
    p_value = "p below 0.001" if comparison.p_value < 0.001 else f"p = {comparison.p_value:.2g}"
    left_out = (
        f" Only the {len(comparison.curves)} with most failures are compared."
        if comparison.groups_left_out
        else ""
    )
    if comparison.p_value >= _SIGNIFICANT:
        return (
            f"These {groups} differ no more than chance would explain (log-rank test, {p_value}).{left_out}"
        )
    medians = pd.Series({name: time_when(curve, 0.5) for name, curve in comparison.curves.items()}).dropna()
    shortest = f" {medians.idxmin()} has the shortest median, {hours(medians.min())}." if len(medians) else ""
    return (
        f"These {groups} really differ: chance would rarely put the curves this far apart (log-rank test, "
        f"{p_value}).{shortest}{left_out}"
    )


def worsening(trends: pd.DataFrame) -> str:
    if trends.empty:
        return f"No machine has the {MIN_FAILURES_FOR_A_TREND} failures that a test for a trend takes."
    worse = trends[trends.getting_worse]
    if worse.empty:
        return (
            f"Of {count(len(trends), 'machine')} with enough failures to test, none is clearly getting worse."
        )
    return (
        f"Getting worse: {listing(machine_names(worse))}. Failures come faster than chance would explain "
        f"on {len(worse):,} of the {len(trends):,} tested."
    )


def life_summary(life: LifeStudy, components: list[str]) -> pd.DataFrame:
    """Return one row for each component: how long it lasts, and whether it wears out."""
    rows = []
    for name in components:
        lives, fits = life.lives(name), life.fits(name)
        verdict = _VERDICTS[fits.ageing] if fits.best else "Too few failures"
        if lives.between_failures:
            verdict = "Times between failures"
        law = fits.best and fits.best.law
        rows.append(
            (
                name,
                lives.failures,
                law.mean_hours if law else np.nan,
                law.quantile(0.1) if law else np.nan,
                verdict,
            )
        )
    return pd.DataFrame(rows, columns=["component", "failures", "mean_hours", "b10_hours", "verdict"])
