"""Charts of availability, by machine, by farm and over time."""

from datetime import date

import numpy as np
import pandas as pd

from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import farm_name
from fleetready.domain.text.phrases import day, hours, labelled, month, percent, within_sentence
from fleetready.domain.units.ages import UNIT_SIGNS, factor
from fleetready.domain.units.money import in_currency
from fleetready.reporting.charts.chart import BLUE, GREY, MOST_ROWS, ORANGE, RED, Axis, Chart, Series, thinned
from fleetready.reporting.charts.pieces import (
    names_axis,
    ranked_counts,
    series_from_columns,
    target_rule,
    title_with_count,
)
from fleetready.reporting.text.titles import machine_names

_MOST_SEASONS, _MOST_FARMS, _MOST_TICKS = 8, 25, 40


_WITH_INTERVAL = Axis(Message("Availability, with its 90% interval"), "percent")


def ranked_machines(machines: pd.DataFrame, most: int = MOST_ROWS) -> Chart:
    rated = machines.dropna(subset="availability")
    worst = rated.nsmallest(most, "availability").reset_index(drop=True)
    names, series = machine_names(worst), []
    for name, colour, rows in (
        (Message("Below target"), RED, worst[worst.availability < worst.target]),
        (Message("On target"), BLUE, worst[worst.availability >= worst.target]),
    ):
        hints = [
            Message(
                "{machine}: {availability} ({low} to {high})",
                machine=names[row.Index],
                availability=percent(row.availability),
                low=percent(row.availability_low, beside=row.availability_high),
                high=percent(row.availability_high),
            )
            for row in rows.itertuples()
        ]
        if hints:
            series.append(
                Series(
                    "points",
                    rows.availability,
                    rows.index,
                    name,
                    colour,
                    rows.availability_low,
                    rows.availability_high,
                    hints=hints,
                )
            )
    title = title_with_count(Message("Availability by machine"), len(worst), len(rated))
    return Chart(
        title,
        _WITH_INTERVAL,
        names_axis(worst, "machine"),
        series,
        [target_rule("x", each) for each in worst.target.unique()],
    )


def failures_by_machine(machines: pd.DataFrame, most: int = MOST_ROWS) -> Chart:
    shown = machines.nlargest(most, "failures")
    return ranked_counts(
        Message("Failures by machine"),
        names_axis(shown, "machine"),
        shown.failures,
        Message("Failures"),
        len(machines),
    )


def cost_by_machine(machines: pd.DataFrame, distance_unit: str | None) -> Chart:
    costs, title = machines.cost_per_hour, Message("Cost of a working hour")
    if distance_unit:
        costs = machines.cost_per_unit / machines.age_unit.map(lambda own: factor(own, distance_unit)).astype(
            float
        )
        title = Message("Cost per {unit}", unit=UNIT_SIGNS[distance_unit])
    shown = costs.dropna().nlargest(MOST_ROWS)
    names = names_axis(machines.loc[shown.index], "machine")
    return ranked_counts(Message("Cost by machine"), names, shown, in_currency(title), costs.count())


def over_time(series: pd.DataFrame, step: str, target: float) -> Chart:
    hints = [
        Message(
            "{when}: {availability}, {down_hours} down",
            when=month(row.start) if step == "month" else _week(row.start),
            availability=percent(row.availability),
            down_hours=hours(row.down_hours),
        )
        for row in series.itertuples()
    ]
    line = Series("line", series.start, series.availability, hints=hints)
    title = Message("Availability by month") if step == "month" else Message("Availability by week")
    return Chart(title, Axis(scale="date"), Axis(scale="percent"), [line], [target_rule("y", target)])


def season_over_season(seasons: pd.DataFrame, target: float) -> Chart:
    shown = seasons.dropna(subset="availability").tail(_MOST_SEASONS)
    points = Series(
        "points",
        shown.availability,
        range(len(shown)),
        low=shown.availability_low,
        high=shown.availability_high,
    )
    return Chart(
        Message("Season over season"),
        _WITH_INTERVAL,
        Axis(names=list(shown.season)),
        [points],
        [target_rule("x", target)],
    )


def farm_means(farms: pd.DataFrame, machines: pd.DataFrame, target: float, most: int = _MOST_FARMS) -> Chart:
    """Return a chart of each farm's arithmetic and geometric mean availability.

    Each farm's machines are drawn too, since their spread is what makes the two means differ.
    """
    ranked = farms.dropna(subset="arithmetic")
    shown = ranked[::-1].head(most)
    names = [farm_name(farm) for farm in shown.farm]
    series = [_machine_ticks(shown, machines)]
    for mean, name, colour, nudge in (
        ("arithmetic", Message("Arithmetic mean"), BLUE, -0.16),
        ("geometric", Message("Geometric mean"), ORANGE, 0.16),
    ):
        places = np.arange(len(shown)) + nudge
        hints = [
            Message("{farm}: {mean} {value}", farm=farm, mean=within_sentence(name), value=percent(value))
            for farm, value in zip(names, shown[mean], strict=True)
        ]
        series.append(Series("points", shown[mean], places, name, colour, hints=hints))
    title = title_with_count(Message("Availability by farm"), len(shown), len(ranked))
    return Chart(
        title,
        Axis(Message("Availability"), "percent"),
        names_axis(shown, "farm"),
        series,
        [target_rule("x", target)],
    )


def _machine_ticks(farms: pd.DataFrame, machines: pd.DataFrame) -> Series:
    own = machines[machines.farm.isin(farms.farm) & machines.availability.notna()].sort_values("availability")
    drawn = pd.concat(thinned(rows, _MOST_TICKS) for _, rows in own.groupby("farm"))
    hints = [labelled(row.machine, percent(row.availability)) for row in drawn.itertuples()]
    places = pd.Index(farms.farm).get_indexer(drawn.farm)
    return Series("ticks", drawn.availability, places, Message("One machine"), GREY, hints=hints)


def farm_budgets(farms: pd.DataFrame) -> Chart:
    rated = farms.dropna(subset="budget_hours")
    shown = rated.loc[(rated.down_hours - rated.budget_hours).nlargest(MOST_ROWS).index]
    series = series_from_columns(
        "bars",
        shown,
        hours,
        ("down_hours", Message("Hours lost"), RED),
        ("budget_hours", Message("Repair budget"), GREY),
    )
    title = title_with_count(Message("Hours lost against the repair budget"), len(shown), len(rated))
    return Chart(
        title,
        Axis(Message("Hours"), from_zero=True),
        names_axis(shown, "farm"),
        series,
    )


def _week(first_day: date) -> Text:
    return Message("Week of {first_day}", first_day=day(first_day))
