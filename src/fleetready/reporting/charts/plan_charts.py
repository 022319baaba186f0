"""Charts of spares, drift, service intervals, overhauls and models."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleetready.domain.messages import Message, Plural, Text
from fleetready.domain.names import farm_name
from fleetready.domain.phrases import (
    capitalised,
    day,
    exact,
    fixed,
    hours,
    labelled,
    number,
    paragraph,
    percent,
)
from fleetready.planning.models.maintainability import INDICES, SERVICING_KINDS
from fleetready.planning.overhauls import Cycle
from fleetready.planning.service.drift import Drift
from fleetready.planning.service.intervals import Advice
from fleetready.planning.service.policy import Policy
from fleetready.planning.service.visits import Status
from fleetready.planning.spares import Kit
from fleetready.reporting.charts.chart import (
    BLUE,
    GREEN,
    GREY,
    MOST_ROWS,
    ORANGE,
    PALETTE,
    RED,
    Axis,
    Chart,
    Rule,
    Series,
    thinned,
)
from fleetready.reporting.charts.fleet_charts import FIRST, by_row, part_of, target_rule
from fleetready.reporting.text.titles import (
    CRITERION_TITLES,
    INDEX_TITLES,
    MEANING_TITLES,
    STATUS_TITLES,
    VERDICT_TITLES,
    machine_names,
)

_MOST_PATHS, _MOST_VISITS = 40, 2000
_SURVIVAL_DRAWN = (0.7, 0.03)  # a useful interval lies between the ages at which these shares survive
_MOST_OVERHAULS_DRAWN = 60


def money_curve(kit: Kit, target: float) -> Chart:
    curve = thinned(kit.curve)
    rules = [
        target_rule("y", target),
        *(
            [Rule("x", kit.budget, Message("Budget"))]
            if kit.budget is not None and kit.budget <= curve.cost.max()
            else []
        ),
    ]
    line = Series("line", curve.cost, curve.availability)
    return Chart(
        Message("Availability against money spent on spares"),
        Axis(Message("Cost of the kit"), from_zero=True),
        Axis(scale="percent"),
        [line],
        rules,
    )


def before_and_after(rows: pd.DataFrame, by: str, target: float) -> Chart:
    shown = rows.loc[(rows.new_availability - rows.availability).nlargest(MOST_ROWS).index]
    names = machine_names(shown) if by == "machine" else [farm_name(farm) for farm in shown.farm]
    series = by_row(
        "points",
        shown,
        percent,
        ("availability", Message("As it was"), GREY),
        ("new_availability", Message("With the change"), GREEN),
    )
    title = part_of(
        Message("Availability by machine") if by == "machine" else Message("Availability by farm"),
        len(shown),
        len(rows),
        Message("{title}: the most changed {shown} of {total}"),
    )
    return Chart(title, Axis(scale="percent"), Axis(names=names), series, [target_rule("x", target)])


def drift_paths(drift: Drift, parameter: str) -> Chart:
    readings = drift.readings[drift.readings.unit.isin(drift.units[:_MOST_PATHS])]
    ages = np.linspace(
        0, np.clip(1.15 * drift.median_hours, readings.hours.max(), 3 * readings.hours.max()), 30
    )
    paths = [
        Series("line", ages, drift.path(unit, ages), "" if unit else Message("Fitted paths"), GREY)
        for unit in range(min(len(drift.units), _MOST_PATHS))
    ]
    shown = thinned(readings)
    points = Series(
        "points",
        shown.hours,
        shown.value,
        Message("Readings"),
        hints=[
            Message("{unit}: {value} at {age}", unit=row.unit, value=exact(row.value), age=hours(row.hours))
            for row in shown.itertuples()
        ],
    )
    limit = Rule("y", drift.limit.value, paragraph(capitalised(drift.limit.name), exact(drift.limit.value)))
    return Chart(
        part_of(Message("Each unit's path"), len(paths), len(drift.units), FIRST),
        Axis(Message("Age (working hours)")),
        Axis(parameter),
        [*paths, points],
        [limit],
    )


def time_to_limit(drift: Drift) -> tuple[Chart, Chart]:
    ages, across = np.linspace(0, drift.horizon_hours, 300), Axis(Message("Age (working hours)"))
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
            Axis(Message("Share in 100 h"), "percent", from_zero=True),
            [Series("line", ages, 100 * drift.density(ages))],
        ),
    )


def policy_charts(policy: Policy, answers: Sequence[Advice], today_hours: float | None) -> list[Chart]:
    """Return K(τ), c(τ) and one against the other, as far as the inputs allow."""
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
    ages = [age for _, age in marked]
    curve = policy.curve(np.linspace(min([young / 4, *(0.8 * age for age in ages)]), max([old, *ages]), 200))
    marks = policy.curve(np.array(ages))

    def chart(title: Text, x: str, across: Axis, y: str, up: Axis, *more: Series) -> Chart:
        points = [
            Series("points", [marks[x][n]], [marks[y][n]], name, (*PALETTE[1:], GREY)[n])
            for n, (name, _) in enumerate(marked)
        ]
        return Chart(title, across, up, [Series("line", curve[x], curve[y]), *points, *more])

    interval, availability = Axis(Message("Service interval (h)")), Axis(Message("Availability"), "percent")
    charts = []
    if curve.availability.notna().all():
        charts.append(
            chart(
                Message("Availability by interval"), "interval_hours", interval, "availability", availability
            )
        )
    if curve.cost_per_hour.notna().all():
        charts.append(
            chart(
                Message("Cost by interval"),
                "interval_hours",
                interval,
                "cost_per_hour",
                Axis(Message("Cost a working hour")),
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
    title = part_of(Message("Visits in the coming year, by machine"), len(first), len(machines), FIRST)
    return Chart(title, Axis(scale="date"), Axis(names=machine_names(first)), series)


def life_cycle(cycle: Cycle) -> Chart:
    schedules = cycle.schedules()
    working, overhauled, names = [], [], []
    for place, schedule in enumerate(schedules.itertuples()):
        drawn = int(min(schedule.whole_overhauls, _MOST_OVERHAULS_DRAWN))
        starts = np.arange(drawn + 1) * (schedule.interval_years + cycle.overhaul_years)
        working += [(place, start, start + schedule.interval_years) for start in starts]
        overhauled += [(place, start - cycle.overhaul_years, start) for start in starts[1:]]
        names.append(
            Plural(
                "{count} overhaul, in use {utilisation}",
                "{count} overhauls, in use {utilisation}",
                schedule.whole_overhauls,
                utilisation=percent(schedule.utilisation),
            )
        )
    series = []
    for name, colour, spans in (
        (Message("Working"), BLUE, working),
        (Message("In overhaul"), ORANGE, overhauled),
    ):
        if spans:
            places, low, high = np.array(spans).T
            series.append(
                Series(
                    "spans",
                    low,
                    places,
                    name,
                    colour,
                    low,
                    high,
                    hints=[
                        Message(
                            "{name}: years {first} to {last}",
                            name=name,
                            first=number(first),
                            last=number(last),
                        )
                        for first, last in zip(low, high, strict=True)
                    ],
                )
            )
    title = (
        Message("The life cycle")
        if cycle.overhauls <= _MOST_OVERHAULS_DRAWN
        else Message("The life cycle, up to overhaul {number}", number=_MOST_OVERHAULS_DRAWN)
    )
    return Chart(title, Axis(Message("Years in service")), Axis(names=names), series)


def model_ratios(comparison: pd.DataFrame, base: str) -> Chart:
    """Turn each ratio so that the right side is always the better one."""
    rows = comparison[
        (comparison.model != base)
        & comparison.ratio.notna()
        & ~comparison["index"].map(lambda name: INDICES[name].is_detail)
    ]
    indices = list(rows["index"].unique())
    series = []
    for (model, own), colour in zip(rows.groupby("model", sort=False), PALETTE, strict=False):
        gain = (own.ratio - 1).where(own.better == "higher", 1 - own.ratio)
        hints = [
            Message(
                "{model}: {ratio} times the base, {verdict}",
                model=model,
                ratio=number(row.ratio),
                verdict=VERDICT_TITLES[row.verdict],
            )
            for row in own.itertuples()
        ]
        series.append(
            Series(
                "bars",
                gain,
                [indices.index(name) for name in own["index"]],
                model,
                colour,
                hints=hints,
                captions=[fixed(abs(share), is_percent=True) for share in gain],
            )
        )
    return Chart(
        Message("Against {base}", base=base),
        Axis(Message("Worse (left) or better (right) by"), "percent"),
        Axis(names=[INDEX_TITLES[name] for name in indices]),
        series,
    )


def labour_by_kind(operations: pd.DataFrame) -> Chart:
    table = operations.pivot_table("labour", "model", "kind", aggfunc="sum", fill_value=0, sort=False)
    series = [
        Series(
            "bars",
            table[kind],
            range(len(table)),
            capitalised(MEANING_TITLES[kind]),
            colour,
            hints=[labelled(capitalised(MEANING_TITLES[kind]), number(value)) for value in table[kind]],
        )
        for kind, colour in zip((*SERVICING_KINDS, "repair"), PALETTE, strict=False)
        if kind in table
    ]
    return Chart(
        Message("Labour by kind of work"),
        Axis(Message("Specific labour"), from_zero=True),
        Axis(names=list(table.index)),
        series,
        stacked=True,
    )
