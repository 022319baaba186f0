"""Axes, titles, target lines and series that several charts share."""

from collections.abc import Callable
from typing import Literal

import pandas as pd

from fleetready.domain.data.subjects import subjects_of
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import farm_name
from fleetready.domain.text.phrases import fixed, labelled, number, round_percent
from fleetready.domain.units.ages import UNIT_TITLES
from fleetready.reporting.charts.chart import GREY, Axis, Chart, GuideLine, Series
from fleetready.reporting.text.titles import CODE_TITLES, machine_names

# What a chart's title says where it shows only some of the rows.
WORST, FIRST = (
    Message("{title}: the worst {shown} of {total}"),
    Message("{title}: the first {shown} of {total}"),
)


def target_rule(axis: Literal["x", "y"], target: float, colour: str = GREY) -> GuideLine:
    return GuideLine(axis, target, Message("Target {target}", target=round_percent(target)), colour)


def title_with_count(title: Text, shown: int, total: int, which: Message = WORST) -> Text:
    return title if shown == total else which.filled(title=title, shown=fixed(shown), total=fixed(total))


def series_from_columns(
    mark: Literal["bars", "points"],
    rows: pd.DataFrame,
    write: Callable[[float], Text],
    *columns: tuple[str, Text, str],
) -> list[Series]:
    """Return a chart series for each (column, name, colour) given, with one bar or point per table row."""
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


def ranked_counts(title: Text, rows: Axis, values: pd.Series, unit: Text, total: int) -> Chart:
    captions = [number(value) for value in values]
    hints = [labelled(name, caption) for name, caption in zip(rows.names, captions, strict=True)]
    bars = Series("bars", values, range(len(values)), hints=hints, captions=captions)
    return Chart(title_with_count(title, len(values), total, FIRST), Axis(unit, from_zero=True), rows, [bars])


def names_axis(rows: pd.DataFrame, by: str) -> Axis:
    """Return a chart axis that labels each table row by its value in the column `by`, such as "machine"."""
    if by == "machine":
        return Axis(names=machine_names(rows), subjects=subjects_of(rows, "farm", "machine"))
    if by == "farm":
        return Axis(names=[farm_name(farm) for farm in rows.farm], subjects=subjects_of(rows, by))
    names = [CODE_TITLES.get(by, {}).get(name, name) for name in rows[by]]
    return Axis(names=names, subjects=subjects_of(rows, by) if by == "component" else ())


def axis_unit(unit: str) -> Text:
    return Message("working hours") if unit == "hours" else UNIT_TITLES[unit]


def age_axis(unit: str) -> Axis:
    return Axis(Message("Age ({unit})", unit=axis_unit(unit)), from_zero=True)
