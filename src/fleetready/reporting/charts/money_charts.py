"""Charts of spares in stock, of yearly costs, and of each month against the same month a year earlier."""

import numpy as np
import pandas as pd

from fleetready.analysis.availability.over_time import availability_over_time
from fleetready.analysis.costs import a_year_before
from fleetready.analysis.study import Study
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import fixed, labelled, month, percent, short_month
from fleetready.domain.units.money import in_currency, money
from fleetready.domain.units.time import DAY, to_day
from fleetready.reporting.charts.chart import BLUE, GREEN, GREY, MOST_ROWS, ORANGE, RED, Axis, Chart, Series
from fleetready.reporting.charts.pieces import (
    FIRST,
    names_axis,
    series_from_columns,
    target_rule,
    title_with_count,
)
from fleetready.reporting.text.fleet.fleet_sentences import period_title

_LEAST_SHARE_OF_A_MONTH = 0.2  # of the required hours of the month that has most


def shelf(parts: pd.DataFrame) -> Chart:
    kept = parts[(parts.keep > 0) | (parts.buy_now > 0)]
    shown = kept.nlargest(MOST_ROWS, ["buy_now", "keep"]).fillna({"on_hand": 0, "on_order": 0})
    bars = (
        ("on_hand", Message("On hand"), GREEN),
        ("on_order", Message("On order"), GREY),
        ("buy_now", Message("Buy now"), ORANGE),
    )
    series = series_from_columns("bars", shown, fixed, *(bar for bar in bars if shown[bar[0]].any()))
    title = title_with_count(Message("The shelf, and what it lacks"), len(shown), len(kept), FIRST)
    return Chart(
        title, Axis(Message("Spares"), from_zero=True), names_axis(shown, "component"), series, stacked=True
    )


def yearly_costs(years: pd.DataFrame) -> Chart:
    shown = years.dropna(subset="cost").tail(MOST_ROWS)
    bars = (
        ("failure_cost", Message("Failures"), RED),
        ("planned_cost", Message("Planned work"), BLUE),
        ("outside_cost", Message("Outside stops"), GREY),
    )
    series = series_from_columns("bars", shown, money, *(bar for bar in bars if shown[bar[0]].any()))
    across = Axis(in_currency(Message("Cost")), from_zero=True)
    return Chart(
        Message("Cost by year"), across, Axis(names=[str(year) for year in shown.year]), series, stacked=True
    )


def against_year_before(study: Study) -> Chart | None:
    """Return a chart of monthly availability beside that of the same months a year earlier.

    It shows failures instead if the log gives no availability. It covers at most the last twelve months of
    the selected period, and is None with fewer than two months.
    """
    period = study.scope.period
    since = max(
        period.start,
        (pd.Timestamp(a_year_before(period.end - DAY), unit="s") + pd.offsets.MonthBegin()).timestamp(),
    )
    now = (
        study
        if since == period.start
        else study.over(first_day=to_day(since), last_day=to_day(period.end - 1))
    )
    then = (
        study.over(
            first_day=to_day(max(a_year_before(since), study.settled.complete_span[0])),
            last_day=to_day(a_year_before(period.end) - 1),
        )
        if a_year_before(period.end) > study.settled.complete_span[0] + DAY
        else None
    )
    has_hours = not np.isnan(now.totals.availability)
    months, series = _months(now, has_hours), []
    if len(months) < 2:
        return None
    lines: list[tuple[Text, pd.Series, str]] = [(period_title(now), months, BLUE)]
    if (
        then
        and then.has_data
        and (earlier := _months(then, has_hours).shift(12, freq="M").reindex(months.index)).count()
    ):
        lines.append((Message("The same days a year earlier"), earlier, GREY))
    for name, values, colour in lines:
        write = percent if has_hours else fixed
        hints = [labelled(month(at.start_time), write(value)) for at, value in values.items()]
        series.append(
            Series("line", range(len(values)), values, name, colour, dashed=colour == GREY, hints=hints)
        )
    across = Axis(
        ticks={place: short_month(at.start_time) for place, at in enumerate(months.index)},
        limits=(-0.3, len(months) - 0.7),
    )
    if has_hours:
        return Chart(
            Message("Availability by month"),
            across,
            Axis(scale="percent"),
            series,
            [target_rule("y", study.target, ORANGE)],
        )
    return Chart(Message("Failures by month"), across, Axis(from_zero=True), series)


def _months(study: Study, has_hours: bool) -> pd.Series:
    """Return each month's availability if `has_hours`, or else its number of failures.

    A month with under a fifth of the fullest month's working hours is left out.
    """
    series = availability_over_time(study.timeline, study.timeline.has_data, "month")
    hours = (series.up_hours + series.down_hours).set_axis(series.start.dt.to_period("M"))
    if has_hours and np.isnan(study.totals.availability):
        values = hours * np.nan
    elif has_hours:
        rated = study.over_time(step="month")
        values = rated.availability.set_axis(rated.start.dt.to_period("M"))
    else:
        starts = study.timeline.stops.start[study.timeline.is_failure]
        values = (
            pd.to_datetime(starts, unit="s").to_period("M").value_counts().reindex(hours.index, fill_value=0)
        )
    return values.reindex(hours.index[hours >= _LEAST_SHARE_OF_A_MONTH * hours.max()]).astype(float)
