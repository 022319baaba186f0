"""Charts of availability and repair times."""

from collections.abc import Callable
from datetime import date
from typing import Literal

import numpy as np
import pandas as pd

from fleetready.domain.messages import Message, Plural, Text
from fleetready.domain.names import farm_name
from fleetready.domain.phrases import (
    day,
    fixed,
    hours,
    labelled,
    month,
    number,
    percent,
    round_percent,
    within_sentence,
)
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
    HeatMap,
    Rule,
    Series,
    thinned,
)
from fleetready.reporting.text.titles import CODE_TITLES, machine_names

_MOST_COLUMNS = 8
_MOST_STOPS = 1500

_MOST_SEASONS, _MOST_FARMS = 8, 25

# What a chart's title says where it shows only some of the rows.
WORST, FIRST = (
    Message("{title}: the worst {shown} of {total}"),
    Message("{title}: the first {shown} of {total}"),
)

_SLOWEST, _LATEST = (
    Message("{title}: the slowest {shown} of {total}"),
    Message("{title}: the latest {shown} of {total}"),
)

_COSTLIEST = Message("{title}: the costliest {shown} of {total}")

_LOSS_TITLES = {
    ("down_hours", "component"): Message("Hours lost by component"),
    ("down_hours", "cause"): Message("Hours lost by cause"),
    ("failures", "component"): Message("Failures by component"),
    ("failures", "cause"): Message("Failures by cause"),
}

_WITH_INTERVAL = Axis(Message("Availability, with its 90% interval"), "percent")

_POINT_COLOURS = (*PALETTE, GREY, BLUE)


def target_rule(axis: Literal["x", "y"], target: float) -> Rule:
    return Rule(axis, target, Message("Target {target}", target=round_percent(target)))


def part_of(title: Text, shown: int, total: int, which: Message = WORST) -> Text:
    return title if shown == total else which.filled(title=title, shown=fixed(shown), total=fixed(total))


def by_row(
    mark: Literal["bars", "points"],
    rows: pd.DataFrame,
    write: Callable[[float], Text],
    *columns: tuple[str, Text, str],
) -> list[Series]:
    """Return a series down the rows for each column, given with its name and colour."""
    return [
        Series(
            mark,
            rows[column],
            range(len(rows)),
            name,
            colour,
            hints=[labelled(name, write(value)) for value in rows[column]],
        )
        for column, name, colour in columns
    ]


def ranked_machines(machines: pd.DataFrame, target: float, most: int = MOST_ROWS) -> Chart:
    rated = machines.dropna(subset="availability")
    worst = rated.nsmallest(most, "availability").reset_index(drop=True)
    names, series = machine_names(worst), []
    for name, colour, rows in (
        (Message("Below target"), RED, worst[worst.availability < target]),
        (Message("On target"), BLUE, worst[worst.availability >= target]),
    ):
        hints = [
            Message(
                "{machine}: {availability} ({low} to {high})",
                machine=names[row.Index],
                availability=percent(row.availability),
                low=percent(row.availability_low),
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
    title = part_of(Message("Availability by machine"), len(worst), len(rated))
    return Chart(title, _WITH_INTERVAL, Axis(names=names), series, [target_rule("x", target)])


def ranked_counts(
    title: Text, names: list[Text], values: pd.Series, unit: Text, total: int | None = None
) -> Chart:
    captions = [number(value) for value in values]
    hints = [labelled(name, caption) for name, caption in zip(names, captions, strict=True)]
    bars = Series("bars", values, range(len(names)), hints=hints, captions=captions)
    return Chart(
        part_of(title, len(names), total or len(names), FIRST),
        Axis(unit, from_zero=True),
        Axis(names=names),
        [bars],
    )


def failures_by_machine(machines: pd.DataFrame) -> Chart:
    most = machines.nlargest(MOST_ROWS, "failures")
    return ranked_counts(
        Message("Failures by machine"), machine_names(most), most.failures, Message("Failures"), len(machines)
    )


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


def farm_means(farms: pd.DataFrame, target: float, most: int = _MOST_FARMS) -> Chart:
    ranked = farms.dropna(subset="arithmetic")
    shown = ranked.tail(most)
    names = [farm_name(farm) for farm in shown.farm]
    series = []
    for mean, name, colour, nudge in (
        ("arithmetic", Message("Arithmetic mean"), BLUE, -0.14),
        ("geometric", Message("Geometric mean"), ORANGE, 0.14),
    ):
        places = np.arange(len(shown)) + nudge
        hints = [
            Message("{farm}: {mean} {value}", farm=farm, mean=within_sentence(name), value=percent(value))
            for farm, value in zip(names, shown[mean], strict=True)
        ]
        series.append(Series("points", shown[mean], places, name, colour, hints=hints))
    title = part_of(Message("Farms under both means"), len(shown), len(ranked))
    return Chart(
        title, Axis(Message("Availability"), "percent"), Axis(names=names), series, [target_rule("x", target)]
    )


def farm_budgets(farms: pd.DataFrame) -> Chart:
    rated = farms.dropna(subset="budget_hours")
    shown = rated.loc[(rated.down_hours - rated.budget_hours).nlargest(MOST_ROWS).index]
    series = by_row(
        "bars",
        shown,
        hours,
        ("down_hours", Message("Hours lost"), RED),
        ("budget_hours", Message("Repair budget"), GREY),
    )
    title = part_of(Message("Hours lost against the repair budget"), len(shown), len(rated))
    return Chart(
        title,
        Axis(Message("Hours"), from_zero=True),
        Axis(names=[farm_name(farm) for farm in shown.farm]),
        series,
    )


def repair_heat_map(flags: pd.DataFrame, components: pd.DataFrame) -> HeatMap:
    """Show the machines and components with the most hours over their allowance."""
    worst = flags.excess_hours.clip(lower=0).groupby(flags.machine_index, sort=False).sum()
    machines = worst.nlargest(MOST_ROWS).index
    cells = flags[flags.machine_index.isin(machines) & (flags.repairs > 0)]
    columns = list(components.component[components.component.isin(cells.component)].head(_MOST_COLUMNS))
    cells = cells[cells.component.isin(columns)]
    ratios = np.full((len(machines), len(columns)), np.nan)
    hints: list[list[Text]] = [["" for _ in columns] for _ in machines]
    for cell in cells.itertuples():
        row, column = machines.get_loc(cell.machine_index), columns.index(cell.component)
        ratios[row, column] = (
            cell.mean_repair_hours / cell.allowed_hours if cell.allowed_hours > 0 else np.nan
        )
        hints[row][column] = Plural(
            "{component}: {mean_repair_hours} against {allowed_hours} allowed, {count} repair",
            "{component}: {mean_repair_hours} against {allowed_hours} allowed, {count} repairs",
            cell.repairs,
            component=cell.component,
            mean_repair_hours=hours(cell.mean_repair_hours),
            allowed_hours=hours(cell.allowed_hours),
        )
    names = machine_names(
        flags[flags.machine_index.isin(machines)]
        .drop_duplicates("machine_index")
        .set_index("machine_index")
        .loc[machines]
    )
    return HeatMap(
        part_of(Message("Actual repair time over allowed, by machine"), len(machines), len(worst)),
        names,
        columns,
        ratios,
        hints,
    )


def waiting_and_work(rows: pd.DataFrame, by: str, most: int = MOST_ROWS) -> Chart:
    split = rows.dropna(subset="waiting_hours")
    shown = split.nlargest(most, "mean_repair_hours")
    series = by_row(
        "bars",
        shown,
        hours,
        ("waiting_hours", Message("Waiting"), ORANGE),
        ("hands_on_hours", Message("Hands-on"), BLUE),
    )
    names = machine_names(shown) if by == "machine" else list(shown.component)
    title = part_of(
        Message("Waiting and hands-on time by machine")
        if by == "machine"
        else Message("Waiting and hands-on time by component"),
        len(shown),
        len(split),
        _SLOWEST,
    )
    return Chart(
        title, Axis(Message("Hours a repair"), from_zero=True), Axis(names=names), series, stacked=True
    )


def stops_over_time(records: pd.DataFrame) -> Chart:
    shown = records.tail(_MOST_STOPS)
    names = list(shown.component.value_counts().index[:MOST_ROWS])
    places = pd.Index(names).get_indexer(shown.component)
    if (places < 0).any():
        places, names = np.where(places < 0, len(names), places), [*names, Message("Other components")]
    series = []
    for name, colour, rows in (
        (Message("Failure"), RED, shown.failure),
        (Message("Planned work"), GREEN, ~shown.failure),
    ):
        stops = shown[rows]
        hints = [
            Message(
                "{component}, {start}: {repair_hours}",
                component=stop.component,
                start=day(stop.start),
                repair_hours=hours(stop.repair_hours),
            )
            for stop in stops.itertuples()
        ]
        if hints:
            series.append(
                Series("spans", stops.start, places[rows], name, colour, stops.start, stops.end, hints=hints)
            )
    return Chart(
        part_of(Message("Stops"), len(shown), len(records), _LATEST),
        Axis(scale="date"),
        Axis(names=names),
        series,
    )


def _week(first_day: date) -> Text:
    return Message("Week of {first_day}", first_day=day(first_day))


def pareto(table: pd.DataFrame, by: str) -> Chart:
    measure = "down_hours" if table.down_hours.sum() > 0 else "failures"
    shown = table.head(MOST_ROWS)
    names = [CODE_TITLES.get(by, {}).get(name, name) for name in shown[by]]
    unit = Message("Hours lost") if measure == "down_hours" else Message("Failures")
    return ranked_counts(_LOSS_TITLES[measure, by], names, shown[measure], unit, len(table))


def frequent_or_slow(table: pd.DataFrame) -> Chart:
    shown = table[(table.failures > 0) & (table.mean_repair_hours > 0)].head(len(_POINT_COLOURS))
    series = []
    for row, colour in zip(shown.itertuples(), _POINT_COLOURS, strict=False):
        hint = Plural(
            "{component}: {count} failure of {mean_repair_hours} each",
            "{component}: {count} failures of {mean_repair_hours} each",
            row.failures,
            component=row.component,
            mean_repair_hours=hours(row.mean_repair_hours),
        )
        series.append(
            Series("points", [row.failures], [row.mean_repair_hours], row.component, colour, hints=[hint])
        )
    title = part_of(Message("Frequent (right) or slow (high)"), len(shown), len(table), _COSTLIEST)
    return Chart(
        title,
        Axis(Message("Failures"), from_zero=True),
        Axis(Message("Mean repair (h)"), from_zero=True),
        series,
    )


def repairs_done(curve: pd.DataFrame) -> Chart:
    shown = thinned(curve[curve.hours > 0])
    steps = Series("step", shown.hours, shown.done, low=shown.done_low, high=shown.done_high)
    return Chart(
        Message("Share of repairs done within a time"),
        Axis(Message("Hours since the failure"), "log"),
        Axis(scale="percent", limits=(0, 1.02)),
        [steps],
    )
