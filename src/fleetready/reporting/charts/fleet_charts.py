"""Charts of availability and repair times."""

from collections.abc import Callable
from typing import Literal

import numpy as np
import pandas as pd

from fleetready.domain.names import farm_name
from fleetready.domain.wording import count, day, hours, number, percent, round_percent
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
    machine_names,
    thinned,
)

_MOST_COLUMNS = 8
_MOST_STOPS = 1500
_WITH_INTERVAL = Axis("Availability, with its 90% interval", "percent")
_POINT_COLOURS = (*PALETTE, GREY, BLUE)


def target_rule(axis: Literal["x", "y"], target: float) -> Rule:
    return Rule(axis, target, f"Target {round_percent(target)}")


def part_of(title: str, shown: int, total: int, which: str = "worst") -> str:
    return title if shown == total else f"{title}: the {which} {shown} of {total:,}"


def by_row(
    mark: Literal["bars", "points"],
    rows: pd.DataFrame,
    write: Callable[[float], str],
    *columns: tuple[str, str, str],
) -> list[Series]:
    """Return a series down the rows for each column, given with its name and colour."""
    return [
        Series(
            mark,
            rows[column],
            range(len(rows)),
            name,
            colour,
            hints=[f"{name}: {write(value)}" for value in rows[column]],
        )
        for column, name, colour in columns
    ]


def ranked_machines(machines: pd.DataFrame, target: float, most: int = MOST_ROWS) -> Chart:
    rated = machines.dropna(subset="availability")
    worst = rated.nsmallest(most, "availability").reset_index(drop=True)
    names, series = machine_names(worst), []
    for name, colour, rows in (
        ("Below target", RED, worst[worst.availability < target]),
        ("On target", BLUE, worst[worst.availability >= target]),
    ):
        hints = [
            f"{names[row.Index]}: {percent(row.availability)} ({percent(row.availability_low)} to "
            f"{percent(row.availability_high)})"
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
    title = part_of("Availability by machine", len(worst), len(rated))
    return Chart(title, _WITH_INTERVAL, Axis(names=names), series, [target_rule("x", target)])


def ranked_counts(
    title: str, names: list[str], values: pd.Series, unit: str, total: int | None = None
) -> Chart:
    captions = [number(value) for value in values]
    hints = [f"{name}: {caption}" for name, caption in zip(names, captions, strict=True)]
    bars = Series("bars", values, range(len(names)), hints=hints, captions=captions)
    return Chart(
        part_of(title, len(names), total or len(names), "first"),
        Axis(unit, from_zero=True),
        Axis(names=names),
        [bars],
    )


def failures_by_machine(machines: pd.DataFrame) -> Chart:
    most = machines.nlargest(MOST_ROWS, "failures")
    return ranked_counts("Failures by machine", machine_names(most), most.failures, "Failures", len(machines))


def over_time(series: pd.DataFrame, step: str, target: float) -> Chart:
    hints = [
        f"{f'{row.start:%B %Y}' if step == 'month' else f'Week of {day(row.start)}'}: "
        f"{percent(row.availability)}, {hours(row.down_hours)} down"
        for row in series.itertuples()
    ]
    line = Series("line", series.start, series.availability, hints=hints)
    return Chart(
        f"Availability by {step}",
        Axis(scale="date"),
        Axis(scale="percent"),
        [line],
        [target_rule("y", target)],
    )


def season_over_season(seasons: pd.DataFrame, target: float) -> Chart:
    shown = seasons.dropna(subset="availability").tail(8)
    points = Series(
        "points",
        shown.availability,
        range(len(shown)),
        low=shown.availability_low,
        high=shown.availability_high,
    )
    return Chart(
        "Season over season",
        _WITH_INTERVAL,
        Axis(names=list(shown.season)),
        [points],
        [target_rule("x", target)],
    )


def farm_means(farms: pd.DataFrame, target: float, most: int = 25) -> Chart:
    ranked = farms.dropna(subset="arithmetic")
    shown = ranked.tail(most)
    names = [farm_name(farm) for farm in shown.farm]
    series = []
    for mean, colour, nudge in (("arithmetic", BLUE, -0.14), ("geometric", ORANGE, 0.14)):
        name, places = f"{mean.capitalize()} mean", np.arange(len(shown)) + nudge
        hints = [
            f"{farm}: {mean} mean {percent(value)}" for farm, value in zip(names, shown[mean], strict=True)
        ]
        series.append(Series("points", shown[mean], places, name, colour, hints=hints))
    title = part_of("Farms under both means", len(shown), len(ranked))
    return Chart(
        title, Axis("Availability", "percent"), Axis(names=names), series, [target_rule("x", target)]
    )


def farm_budgets(farms: pd.DataFrame) -> Chart:
    rated = farms.dropna(subset="budget_hours")
    shown = rated.loc[(rated.down_hours - rated.budget_hours).nlargest(MOST_ROWS).index]
    series = by_row(
        "bars", shown, hours, ("down_hours", "Hours lost", RED), ("budget_hours", "Repair budget", GREY)
    )
    title = part_of("Hours lost against the repair budget", len(shown), len(rated))
    return Chart(
        title, Axis("Hours", from_zero=True), Axis(names=[farm_name(farm) for farm in shown.farm]), series
    )


def repair_heat_map(flags: pd.DataFrame, components: pd.DataFrame) -> HeatMap:
    """Show the machines and components with the most hours over their allowance."""
    worst = flags.excess_hours.clip(lower=0).groupby(flags.machine_index, sort=False).sum()
    machines = worst.nlargest(MOST_ROWS).index
    cells = flags[flags.machine_index.isin(machines) & (flags.repairs > 0)]
    columns = list(components.component[components.component.isin(cells.component)].head(_MOST_COLUMNS))
    cells = cells[cells.component.isin(columns)]
    ratios = np.full((len(machines), len(columns)), np.nan)
    hints = [["" for _ in columns] for _ in machines]
    for cell in cells.itertuples():
        row, column = machines.get_loc(cell.machine_index), columns.index(cell.component)
        ratios[row, column] = (
            cell.mean_repair_hours / cell.allowed_hours if cell.allowed_hours > 0 else np.nan
        )
        hints[row][column] = (
            f"{cell.component}: {hours(cell.mean_repair_hours)} against {hours(cell.allowed_hours)} "
            f"allowed, {count(cell.repairs, 'repair')}"
        )
    names = machine_names(
        flags[flags.machine_index.isin(machines)]
        .drop_duplicates("machine_index")
        .set_index("machine_index")
        .loc[machines]
    )
    return HeatMap(
        part_of("Actual repair time over allowed, by machine", len(machines), len(worst)),
        names,
        columns,
        ratios,
        hints,
    )


def waiting_and_work(rows: pd.DataFrame, by: str, most: int = MOST_ROWS) -> Chart:
    split = rows.dropna(subset="waiting_hours")
    shown = split.nlargest(most, "mean_repair_hours")
    series = by_row(
        "bars", shown, hours, ("waiting_hours", "Waiting", ORANGE), ("hands_on_hours", "Hands-on", BLUE)
    )
    names = machine_names(shown) if by == "machine" else list(shown.component)
    title = part_of(f"Waiting and hands-on time by {by}", len(shown), len(split), "slowest")
    return Chart(title, Axis("Hours a repair", from_zero=True), Axis(names=names), series, stacked=True)


def timeline(records: pd.DataFrame) -> Chart:
    shown = records.tail(_MOST_STOPS)
    names = list(shown.component.value_counts().index[:MOST_ROWS])
    places = pd.Index(names).get_indexer(shown.component)
    if (places < 0).any():
        places, names = np.where(places < 0, len(names), places), [*names, "Other components"]
    series = []
    for name, colour, rows in (("Failure", RED, shown.failure), ("Planned work", GREEN, ~shown.failure)):
        stops = shown[rows]
        hints = [
            f"{stop.component}, {day(stop.start)}: {hours(stop.repair_hours)}" for stop in stops.itertuples()
        ]
        if hints:
            series.append(
                Series("spans", stops.start, places[rows], name, colour, stops.start, stops.end, hints=hints)
            )
    return Chart(
        part_of("Stops", len(shown), len(records), "latest"), Axis(scale="date"), Axis(names=names), series
    )


def pareto(table: pd.DataFrame, by: str) -> Chart:
    has_hours = table.down_hours.sum() > 0
    shown = table.head(MOST_ROWS)
    values, unit = (shown.down_hours, "Hours lost") if has_hours else (shown.failures, "Failures")
    return ranked_counts(f"{unit} by {by}", list(shown[by]), values, unit, len(table))


def frequent_or_slow(table: pd.DataFrame) -> Chart:
    shown = table[(table.failures > 0) & (table.mean_repair_hours > 0)].head(len(_POINT_COLOURS))
    series = []
    for row, colour in zip(shown.itertuples(), _POINT_COLOURS, strict=False):
        hint = f"{row.component}: {count(row.failures, 'failure')} of {hours(row.mean_repair_hours)} each"
        series.append(
            Series("points", [row.failures], [row.mean_repair_hours], row.component, colour, hints=[hint])
        )
    title = part_of("Frequent (right) or slow (high)", len(shown), len(table), "costliest")
    return Chart(title, Axis("Failures", from_zero=True), Axis("Mean repair (h)", from_zero=True), series)


def repairs_done(curve: pd.DataFrame) -> Chart:
    shown = thinned(curve[curve.hours > 0])
    steps = Series("step", shown.hours, shown.done, low=shown.done_low, high=shown.done_high)
    return Chart(
        "Share of repairs done within a time",
        Axis("Hours since the failure", "log"),
        Axis(scale="percent", limits=(0, 1.02)),
        [steps],
    )
