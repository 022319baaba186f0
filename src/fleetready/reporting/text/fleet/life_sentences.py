"""Sentences on how long parts last, which life distribution fits, and whether failures are speeding up."""

import numpy as np
import pandas as pd

from fleetready.analysis.lives.fitting import MIN_FAILURES, Fits
from fleetready.analysis.lives.laws import LAW_TITLES
from fleetready.analysis.lives.life_study import GroupCurves, LifeStudy
from fleetready.analysis.lives.spells import Lives
from fleetready.analysis.lives.survival import Sample, kaplan_meier, time_when
from fleetready.analysis.lives.trend import MIN_FAILURES_FOR_A_TREND
from fleetready.analysis.lives.wear import Wear
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import chance, exact, fixed, listing, number, paragraph
from fleetready.domain.units.ages import age, amount_run
from fleetready.reporting.text.titles import machine_names

TABLE_SPREAD = Message(
    "The spread is that of the machines' mean lives, which understates the spread of single parts."
)
_SIGNIFICANT, _TINY_P_VALUE = 0.05, 0.001
_FEW_FAILURES = 2 * MIN_FAILURES
_AS_GOOD_AICC = 2  # the usual rule of thumb: a fit within two points has about as much support
_AGES_LISTED = 5
GROUP_NAMES = {
    "component": Message("components"),
    "farm": Message("farms"),
    "model": Message("models"),
    "season": Message("seasons"),
}


def lasts(lives: Lives, curve: pd.DataFrame) -> Text:
    component = lives.component
    if curve.empty:
        return Message(
            "{component}: too few failures for a curve. No life of known start has ended in a failure.",
            component=component,
        )
    if not curve.failures.any():
        return Plural(
            "{component}: too few failures for a curve. No life of known start has ended in a failure in "
            "{count} life.",
            "{component}: too few failures for a curve. No life of known start has ended in a failure in "
            "{count} lives.",
            curve.censored.sum(),
            component=component,
        )
    half, failures = time_when(curve, 0.5), curve.failures.sum()
    if np.isnan(half):
        text = Message(
            "{component}: median not reached; {share} last {age}.",
            component=component,
            share=chance(curve.survival.iloc[-1]),
            age=age(curve.hours.iloc[-1], lives.unit),
        )
    elif lives.between_failures:
        text = Message(
            "{component}: half of the times between failures are shorter than {median}.",
            component=component,
            median=age(half, lives.unit),
        )
    else:
        text = Message(
            "{component}: half have failed by {median}, and one in ten by {tenth}.",
            component=component,
            median=amount_run(half, lives.unit),
            tenth=age(time_when(curve, 0.9), lives.unit),
        )
    return paragraph(
        text,
        Plural("This rests on only {count} failure.", "This rests on only {count} failures.", failures)
        if failures < _FEW_FAILURES
        else None,
    )


def numbers_at_risk(sample: Sample, unit: str) -> Text:
    """Return a sentence on how many parts were still working and under observation at a few round ages."""
    rough = sample.hours.max() / _AGES_LISTED
    power = 10 ** np.floor(np.log10(rough))
    step = power * next(size for size in (1, 2, 5, 10) if size * power >= rough)
    ages = np.arange(0, sample.hours.max() * (1 + 1e-9), step)
    said = (
        Message("{parts} at {age}", parts=fixed(parts), age=age(reached, unit))
        for reached, parts in zip(ages, sample.at_risk(ages), strict=True)
    )
    return Message(
        "Parts at risk, that is, still working and watched: {numbers}.",
        numbers=paragraph(*said, separator="; "),
    )


def ageing(lives: Lives, fits: Fits, wear: Wear, with_shape: bool = True) -> Text:
    if not fits.weibull:
        return paragraph(*fits.reasons)
    if lives.between_failures:
        return Message("Times between failures say nothing about the wear of a single part.")
    if not wear.shape:
        return Message("The failures so far do not show whether it ages.")
    low, high = wear.shape_range
    shape = Message(
        "The Weibull shape is {shape}, with a 95% interval of {low} to {high}.",
        shape=number(1 / wear.shape.law.spread),
        low=number(low),
        high=number(high),
    )
    verdict = {
        "wear-out": Message(
            "It wears out: the older it is, the likelier it fails. Replacing it in time can prevent failures."
        ),
        "early": Message(
            "It fails most often soon after a repair. Look at the parts and the fitting; replacing it early "
            "will not help."
        ),
        "none": Message("It shows no ageing: an old one fails about as often as a new one."),
        "unknown": Message("It is too uncertain to claim wear-out or early failure."),
    }[wear.verdict]
    return paragraph(verdict, shape if with_shape else None)


def _estimate(fits: Fits, value: float, limits: tuple[float, float], unit: str) -> Text:
    """Return an age from a fitted distribution as text, with as much of its interval as the data support."""
    if fits.is_beyond_data(value):
        return Message("beyond what the data can tell")
    low, high = limits
    if fits.is_beyond_data(high):
        return Message("{age} (likely {low} or more)", age=age(value, unit), low=number(low))
    return Message(
        "{age} (90% interval {low} to {high})", age=age(value, unit), low=number(low), high=number(high)
    )


def outlived(lives: Lives) -> Text:
    """Return a sentence such as "About 80% outlive 900 h", for parts whose mean life cannot be estimated.

    It quotes the last point of the Kaplan-Meier curve that is above zero.
    """
    curve = kaplan_meier(*lives.sample)
    last = curve.iloc[max(int((curve.survival > 0).sum()) - 1, 0)]
    return Message(
        "About {share} outlive {age}.", share=chance(last.survival), age=age(last.hours, lives.unit)
    )


def best_fit(lives: Lives, fits: Fits) -> Text | None:
    if lives.between_failures and lives.mean_between > 0:
        return Message(
            "A machine works {mtbf} between these failures, on average.",
            mtbf=age(lives.mean_between, lives.unit),
        )
    if not (best := fits.best):
        return None
    law = LAW_TITLES[best.law.name]
    close = [LAW_TITLES[fit.law.name] for fit in fits.ranked[1:] if fit.aicc - best.aicc < _AS_GOOD_AICC]
    return paragraph(
        Message("The {law} law fits best, with the {others} about as good.", law=law, others=listing(close))
        if close
        else Message("The {law} law fits best.", law=law),
        Message(
            "By it, the mean life is {mean}, and the age by which one in ten fails is {b10}.",
            mean=_estimate(fits, best.law.mean_hours, best.mean_range(), lives.unit),
            b10=_estimate(fits, best.law.quantile(0.1), best.quantile_range(0.1), lives.unit),
        ),
        outlived(lives) if fits.is_beyond_data(best.law.mean_hours) else None,
    )


def difference(comparison: GroupCurves, by: str) -> Text:
    apart = comparison.in_other_units
    return paragraph(
        _difference(comparison, by),
        Message("Left out, since hours and distance do not mix: {components}.", components=listing(apart))
        if apart
        else None,
    )


def _difference(comparison: GroupCurves, by: str) -> Text:
    groups = GROUP_NAMES[by]
    if len(comparison.curves) < 2 or np.isnan(comparison.p_value):
        return Message("There are too few {groups} with failures to compare.", groups=groups)
    p_value = (
        Message("p below {limit}", limit=exact(_TINY_P_VALUE))
        if comparison.p_value < _TINY_P_VALUE
        else Message("p = {p_value}", p_value=exact(comparison.p_value, 2))
    )
    left_out = (
        Message("Only the {shown} with most failures are compared.", shown=len(comparison.curves))
        if comparison.groups_left_out
        else None
    )
    if comparison.p_value >= _SIGNIFICANT:
        return paragraph(
            Message(
                "These {groups} differ no more than chance would explain (log-rank test, {p_value}).",
                groups=groups,
                p_value=p_value,
            ),
            left_out,
        )
    medians = pd.Series({name: time_when(curve, 0.5) for name, curve in comparison.curves.items()}).dropna()
    return paragraph(
        Message(
            "These {groups} really differ: chance would rarely put the curves this far apart (log-rank "
            "test, {p_value}).",
            groups=groups,
            p_value=p_value,
        ),
        Message(
            "{name} has the shortest median, {median}.",
            name=medians.idxmin(),
            median=age(medians.min(), comparison.unit),
        )
        if len(medians)
        else None,
        left_out,
    )


def worsening(trends: pd.DataFrame) -> Text:
    if trends.empty:
        return Plural(
            "No machine has the {count} failure that a test for a trend takes.",
            "No machine has the {count} failures that a test for a trend takes.",
            MIN_FAILURES_FOR_A_TREND,
        )
    worse = trends[trends.getting_worse]
    if worse.empty:
        return Plural(
            "Of {count} machine with enough failures to test, none is clearly getting worse.",
            "Of {count} machines with enough failures to test, none is clearly getting worse.",
            len(trends),
        )
    return Message(
        "Getting worse: {machines}. Failures come faster than chance would explain on {worse} of the "
        "{trends} tested.",
        machines=listing(machine_names(worse)),
        worse=fixed(len(worse)),
        trends=fixed(len(trends)),
    )


def machine_type_note(life: LifeStudy, component: str) -> Text | None:
    """Return a note on which machine type a component's life figures are for, if it fails on several."""
    if len(types := life.types_with(component)) < 2:
        return None
    return Message(
        "{component} is shown for the type {type} alone. For {others}, choose that as the model.",
        component=component,
        type=types[0],
        others=listing(types[1:]),
    )
