"""Charts of repair times, and of the downtime due to each component or cause."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fleetready.domain.data.subjects import Subject, subjects_of
from fleetready.domain.text.messages import Message, Plural
from fleetready.domain.text.phrases import day, hours
from fleetready.reporting.charts.chart import (
    BLUE,
    GREEN,
    GREY,
    MOST_ROWS,
    ORANGE,
    PALETTE,
    RED,
    Axis,
    Cell,
    Chart,
    HeatMap,
    Series,
    thinned,
)
from fleetready.reporting.charts.pieces import (
    names_axis,
    ranked_counts,
    series_from_columns,
    title_with_count,
)
from fleetready.reporting.text.titles import part_on_machine

_MOST_COLUMNS = 8
_SLOWEST, _LATEST = (
    Message("{title}: the slowest {shown} of {total}"),
    Message("{title}: the latest {shown} of {total}"),
)
_COSTLIEST = Message("{title}: the costliest {shown} of {total}")
_LOSS_TITLES = {
    ("down_hours", "component"): Message("Hours lost by component"),
    ("down_hours", "cause"): Message("Hours lost by cause"),
    ("down_hours", "system"): Message("Hours lost by system"),
    ("failures", "system"): Message("Failures by system"),
    ("failures", "component"): Message("Failures by component"),
    ("failures", "cause"): Message("Failures by cause"),
}
_POINT_COLOURS = (*PALETTE, GREY, BLUE)
_MOST_STOPS = 1500


def repair_heat_map(flags: pd.DataFrame, components: pd.DataFrame) -> HeatMap:
    """Return a heat map of mean repair time divided by allowed repair time, by machine and component.

    It shows the machines whose repairs exceeded the allowed time by the most hours.
    """
    worst = flags.excess_hours.clip(lower=0).groupby(flags.machine_index, sort=False).sum()
    machines = worst.nlargest(MOST_ROWS).index
    own = flags[flags.machine_index.isin(machines)]
    rated = own[(own.repairs > 0) & (own.allowed_hours > 0)]
    columns = components[components.component.isin(rated.component)].head(_MOST_COLUMNS)
    cells = {
        Subject(row.farm, row.machine, row.component): Cell(
            row.mean_repair_hours / row.allowed_hours,
            Plural(
                "{part}: {mean_repair_hours} against {allowed_hours} allowed, {count} repair",
                "{part}: {mean_repair_hours} against {allowed_hours} allowed, {count} repairs",
                row.repairs,
                part=part_on_machine(row),
                mean_repair_hours=hours(row.mean_repair_hours),
                allowed_hours=hours(row.allowed_hours),
            ),
        )
        for row in rated[rated.component.isin(columns.component)].itertuples()
    }
    return HeatMap(
        title_with_count(Message("Actual repair time over allowed, by machine"), len(machines), len(worst)),
        names_axis(own.drop_duplicates("machine_index").set_index("machine_index").loc[machines], "machine"),
        names_axis(columns, "component"),
        cells,
    )


def against_allowed(flags: pd.DataFrame) -> Chart:
    """Return a bar chart of one component's mean and allowed repair time on each machine.

    `flags` has that component's repair times, one row per machine.
    """
    shown = flags.head(MOST_ROWS)
    series = series_from_columns(
        "bars",
        shown,
        hours,
        ("mean_repair_hours", Message("Mean repair"), RED),
        ("allowed_hours", Message("Allowed"), GREY),
    )
    machines = replace(names_axis(shown, "machine"), subjects=subjects_of(shown, *Subject._fields))
    title = title_with_count(Message("Repair time by machine"), len(shown), len(flags))
    return Chart(title, Axis(Message("Hours a repair"), from_zero=True), machines, series)


def waiting_and_work(rows: pd.DataFrame, by: str, most: int = MOST_ROWS) -> Chart:
    split = rows.dropna(subset="waiting_hours")
    shown = split.nlargest(most, "mean_repair_hours")
    series = series_from_columns(
        "bars",
        shown,
        hours,
        ("waiting_hours", Message("Waiting"), ORANGE),
        ("hands_on_hours", Message("Hands-on"), BLUE),
    )
    title = title_with_count(
        Message("Waiting and hands-on time by machine")
        if by == "machine"
        else Message("Waiting and hands-on time by component"),
        len(shown),
        len(split),
        _SLOWEST,
    )
    return Chart(
        title, Axis(Message("Hours a repair"), from_zero=True), names_axis(shown, by), series, stacked=True
    )


def stops_over_time(records: pd.DataFrame) -> Chart:
    shown = records.tail(_MOST_STOPS)
    names = list(shown.component.value_counts().index[:MOST_ROWS])
    places = pd.Index(names).get_indexer(shown.component)
    subjects = [Subject(shown.farm.iloc[0], shown.machine.iloc[0], name) for name in names]
    if (places < 0).any():
        places, names = np.where(places < 0, len(names), places), [*names, Message("Other components")]
    series = []
    for name, colour, rows in (
        (Message("Failure"), RED, shown.failure),
        (Message("Planned work"), GREEN, ~shown.failure & ~shown.outside),
        (Message("Outside stop"), GREY, shown.outside),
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
        title_with_count(Message("Stops"), len(shown), len(records), _LATEST),
        Axis(scale="date"),
        Axis(names=names, subjects=subjects),
        series,
    )


def pareto(table: pd.DataFrame, by: str) -> Chart:
    measure = "down_hours" if table.down_hours.sum() > 0 else "failures"
    shown = table.head(MOST_ROWS)
    unit = Message("Hours lost") if measure == "down_hours" else Message("Failures")
    return ranked_counts(_LOSS_TITLES[measure, by], names_axis(shown, by), shown[measure], unit, len(table))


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
    title = title_with_count(Message("Frequent (right) or slow (high)"), len(shown), len(table), _COSTLIEST)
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
