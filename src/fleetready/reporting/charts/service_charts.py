"""Charts of wear readings drifting towards a limit, of service intervals and of planned service visits."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import capitalised, day, exact, labelled, paragraph
from fleetready.domain.units.ages import UNIT_SIGNS, age
from fleetready.domain.units.money import in_currency
from fleetready.planning.service.drift import Drift
from fleetready.planning.service.intervals import Advice
from fleetready.planning.service.policy import Policy
from fleetready.planning.service.visits import Status
from fleetready.reporting.charts.chart import (
    BLUE,
    GREY,
    MOST_ROWS,
    ORANGE,
    PALETTE,
    RED,
    Axis,
    Chart,
    GuideLine,
    Series,
    thinned,
)
from fleetready.reporting.charts.pieces import FIRST, age_axis, names_axis, title_with_count
from fleetready.reporting.text.titles import CRITERION_TITLES, STATUS_TITLES

_MOST_PATHS, _MOST_VISITS = 40, 2000
_SURVIVAL_DRAWN = (0.7, 0.03)  # a useful interval lies between the ages at which these shares survive


def drift_paths(drift: Drift, parameter: str) -> Chart:
    unit = drift.age_unit
    readings = drift.readings[drift.readings.unit.isin(drift.units[:_MOST_PATHS])]
    ages = np.linspace(
        0, np.clip(1.15 * drift.median_hours, readings.hours.max(), 3 * readings.hours.max()), 30
    )
    paths = [
        Series("line", ages, drift.path(place, ages), "" if place else Message("Fitted paths"), GREY)
        for place in range(min(len(drift.units), _MOST_PATHS))
    ]
    shown = thinned(readings)
    points = Series(
        "points",
        shown.hours,
        shown.value,
        Message("Readings"),
        hints=[
            Message(
                "{unit}: {value} at {age}", unit=row.unit, value=exact(row.value), age=age(row.hours, unit)
            )
            for row in shown.itertuples()
        ],
    )
    limit = GuideLine(
        "y", drift.limit.value, paragraph(capitalised(drift.limit.name), exact(drift.limit.value))
    )
    return Chart(
        title_with_count(Message("Each unit's path"), len(paths), len(drift.units), FIRST),
        age_axis(unit),
        Axis(parameter),
        [*paths, points],
        [limit],
    )


def time_to_limit(drift: Drift) -> tuple[Chart, Chart]:
    ages, across = np.linspace(0, drift.horizon_hours, 300), age_axis(drift.age_unit)
    return (
        Chart(
            Message("Share still within the limit"),
            across,
            Axis(scale="percent", limits=(0, 1.02)),
            [Series("line", ages, drift.survival(ages))],
        ),
        Chart(
            Message("When units reach the limit"),
            across,
            Axis(Message("Share in {age}", age=age(100, drift.age_unit)), "percent", from_zero=True),
            [Series("line", ages, 100 * drift.density(ages))],
        ),
    )


def policy_charts(
    policy: Policy, answers: Sequence[Advice], today_hours: float | None, unit: str
) -> list[Chart]:
    """Return charts of availability and of cost by service interval, and of availability against cost.

    A chart is left out if the inputs for it are missing.
    """
    marked = [
        (CRITERION_TITLES[answer.criterion], answer.interval_hours)
        for answer in answers
        if answer.interval_hours
    ]
    marked += [(Message("Today's interval"), today_hours)] if today_hours else []
    alive = policy.survival(policy.grid)
    young, old = (
        policy.grid[np.argmax(alive <= level)] if alive[-1] <= level else policy.grid[-1]
        for level in _SURVIVAL_DRAWN
    )
    ages = [each for _, each in marked]
    curve = policy.curve(
        np.linspace(min([young / 4, *(0.8 * each for each in ages)]), max([old, *ages]), 200)
    )
    marks = policy.curve(np.array(ages))

    def chart(title: Text, x: str, across: Axis, y: str, up: Axis, *more: Series) -> Chart:
        points = [
            Series("points", [marks[x][n]], [marks[y][n]], name, (*PALETTE[1:], GREY)[n])
            for n, (name, _) in enumerate(marked)
        ]
        return Chart(title, across, up, [Series("line", curve[x], curve[y]), *points, *more])

    interval, availability = (
        Axis(Message("Service interval ({unit})", unit=UNIT_SIGNS[unit])),
        Axis(Message("Availability"), "percent"),
    )
    charts = []
    if curve.availability.notna().all():
        charts.append(
            chart(
                Message("Availability by interval"), "interval_hours", interval, "availability", availability
            )
        )
    if curve.cost_per_unit.notna().all():
        charts.append(
            chart(
                Message("Cost by interval"),
                "interval_hours",
                interval,
                "cost_per_unit",
                Axis(in_currency(Message("Cost per {unit}", unit=UNIT_SIGNS[unit]))),
            )
        )
    if curve.distance.notna().all():
        ideal = Series("points", [0], [1], Message("Ideal point"), BLUE)
        charts.append(
            chart(
                Message("Availability against cost"),
                "relative_cost",
                Axis(Message("Relative cost"), "percent"),
                "availability",
                availability,
                ideal,
            )
        )
    return charts


def visit_timeline(visits: pd.DataFrame, today: pd.Timestamp) -> Chart:
    machines = visits.drop_duplicates(["farm", "machine"])
    first = machines.head(MOST_ROWS)[["farm", "machine"]].assign(place=lambda rows: range(len(rows)))
    shown = visits[visits.date <= today + pd.Timedelta(days=366)].merge(first).head(_MOST_VISITS)
    series = [
        Series(
            "points",
            rows.date.clip(lower=today),
            rows.place,
            STATUS_TITLES[status],
            colour,
            hints=[labelled(day(row.date), row.tasks) for row in rows.itertuples()],
        )
        for status, colour in ((Status.PLANNED, BLUE), (Status.DUE, ORANGE), (Status.OVERDUE, RED))
        if len(rows := shown[shown.status == status])
    ]
    title = title_with_count(
        Message("Visits in the coming year, by machine"), len(first), len(machines), FIRST
    )
    return Chart(title, Axis(scale="date"), names_axis(first, "machine"), series)
