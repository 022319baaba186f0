"""Charts of how long parts last, and of whether failures are becoming more frequent."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fleetready.analysis.lives.fitting import Fit
from fleetready.analysis.lives.laws import LAW_TITLES, Law
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import capitalised, round_percent
from fleetready.domain.units.ages import age
from fleetready.reporting.charts.chart import BLUE, ORANGE, PALETTE, Axis, Chart, Series, thinned
from fleetready.reporting.charts.pieces import age_axis, axis_unit

_SURVIVING = Axis(Message("Still working"), "percent", limits=(0, 1.02))
_PROBABILITY_PLOT_TICKS = (0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99)


def _title(fit: Fit) -> Text:
    return capitalised(Message("{law} fit", law=LAW_TITLES[fit.law.name]))


def _steps(curve: pd.DataFrame, name: Text, colour: str, detailed: bool) -> list[Series]:
    """Return the chart series that draw a Kaplan-Meier survival curve.

    With `detailed`, they include a confidence band, and ticks at the ages of parts last seen working.
    """
    shown = thinned(curve)
    hours, survival, low, high = (
        np.append(start, shown[column])
        for start, column in zip((0, 1, 1, 1), ("hours", "survival", "low", "high"), strict=True)
    )
    if not detailed:
        return [Series("step", hours, survival, name, colour)]
    running = thinned(curve[curve.censored > 0], 150)
    ticks = (
        [Series("ticks", running.hours, running.survival, Message("Still running"), colour)]
        if len(running)
        else []
    )
    return [Series("step", hours, survival, name, colour, low, high), *ticks]


def survival(curve: pd.DataFrame, fits: Sequence[Fit], between_failures: bool, unit: str) -> Chart:
    ages = np.linspace(0, curve.hours.max(), 120)
    lines = [
        Series("line", ages, fit.law.survival(ages), _title(fit), colour, dashed=True)
        for fit, colour in zip(fits, PALETTE[1:], strict=False)
    ]
    series = [*_steps(curve, Message("Observed, with 90% band"), BLUE, True), *lines]
    if between_failures:
        since = Message("Run since a failure ({unit})", unit=axis_unit(unit))
        across, up = Axis(since, from_zero=True), replace(_SURVIVING, title=Message("No failure yet"))
        return Chart(Message("Times between failures"), across, up, series)
    return Chart(Message("Share still working, by age"), age_axis(unit), _SURVIVING, series)


def compared(curves: Mapping[str, pd.DataFrame], title: Text, unit: str) -> Chart:
    series = [
        step
        for (name, curve), colour in zip(curves.items(), PALETTE, strict=False)
        for step in _steps(curve, name, colour, False)
    ]
    return Chart(title, age_axis(unit), _SURVIVING, series)


def table_laws(laws: Mapping[str, Law]) -> Chart:
    ages = np.linspace(0, max(law.quantile(0.995) for law in laws.values()), 150)
    series = [
        Series(
            "line",
            ages,
            law.survival(ages),
            name,
            PALETTE[place % len(PALETTE)],
            dashed=place >= len(PALETTE),
        )
        for place, (name, law) in enumerate(list(laws.items())[: 2 * len(PALETTE)])
    ]
    return Chart(
        Message("Share still working, by age (normal curves)"), age_axis("hours"), _SURVIVING, series
    )


def fitted_band(fit: Fit, oldest: float, unit: str) -> Chart:
    ages = np.linspace(oldest / 500, oldest, 120)
    line = Series("line", ages, fit.law.survival(ages), _title(fit), ORANGE, *fit.survival_range(ages))
    return Chart(Message("The fitted curve, with its 90% band"), age_axis(unit), _SURVIVING, [line])


def probability_plot(curve: pd.DataFrame, fit: Fit, unit: str) -> Chart:
    """Return a probability plot, whose axes make the fitted distribution a straight line.

    Each failure is plotted at the middle of its Kaplan-Meier step.
    """
    law = fit.law
    failed = 1 - (curve.survival + curve.survival.shift(fill_value=1.0)) / 2
    shown = thinned(curve.assign(failed=failed)[curve.failures > 0], 300)
    heights = law.standard_quantile(shown.failed.to_numpy())
    ends = np.array([shown.hours.min() * 0.95, shown.hours.max() * 1.05])
    series = [
        Series("points", shown.hours, heights, Message("Failures")),
        Series("line", ends, law.standard(ends), _title(fit), ORANGE),
    ]
    ticks: dict[float, Text] = {
        float(law.standard_quantile(share)): round_percent(share) for share in _PROBABILITY_PLOT_TICKS
    }
    across = Axis(age_axis(unit).title, "number" if law.name == "normal" else "log")
    return Chart(
        Message("Probability plot: a good fit follows the line"),
        across,
        Axis(Message("Share failed"), ticks=ticks),
        series,
    )


def failure_rate(fit: Fit, oldest: float, unit: str) -> Chart:
    ages = np.linspace(oldest / 100, oldest, 120)
    line = Series("line", ages, 1000 * fit.law.failure_rate(ages), _title(fit), ORANGE)
    return Chart(
        Message("Failure rate by age"),
        age_axis(unit),
        Axis(Message("Failures in {age}", age=age(1000, unit)), from_zero=True),
        [line],
    )


def mean_cumulative(curve: pd.DataFrame) -> Chart:
    shown = thinned(curve)
    hours, mcf, low, high = (np.append(0, shown[column]) for column in ("hours", "mcf", "low", "high"))
    steps = Series("step", hours, mcf, Message("Average machine, with 90% band"), BLUE, low, high)
    across = Axis(Message("Required hours since the period began"), from_zero=True)
    return Chart(
        Message("Failures so far: a curve that bends upward is getting worse"),
        across,
        Axis(Message("Failures a machine"), from_zero=True),
        [steps],
    )
