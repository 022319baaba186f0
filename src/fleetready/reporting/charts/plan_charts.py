"""Charts of spares to stock, what-if scenarios, overhaul schedules and comparisons of machine models."""

import numpy as np
import pandas as pd

from fleetready.domain.kinds.fields import MEANING_TITLES
from fleetready.domain.text.messages import Message, Plural
from fleetready.domain.text.phrases import capitalised, fixed, labelled, number, percent
from fleetready.domain.units.money import in_currency
from fleetready.planning.models.maintainability import INDICES, SERVICING_KINDS
from fleetready.planning.overhauls import Cycle
from fleetready.planning.spares import Kit
from fleetready.reporting.charts.chart import (
    BLUE,
    GREEN,
    GREY,
    MOST_ROWS,
    ORANGE,
    PALETTE,
    Axis,
    Chart,
    GuideLine,
    Series,
    thinned,
)
from fleetready.reporting.charts.pieces import (
    names_axis,
    ranked_counts,
    series_from_columns,
    target_rule,
    title_with_count,
)
from fleetready.reporting.text.titles import INDEX_TITLES, VERDICT_TITLES

_MOST_OVERHAULS_DRAWN = 60


def money_curve(kit: Kit, target: float) -> Chart:
    curve = thinned(kit.curve)
    rules = [
        target_rule("y", target),
        *(
            [GuideLine("x", kit.budget, Message("Budget"))]
            if kit.budget is not None and kit.budget <= curve.cost.max()
            else []
        ),
    ]
    line = Series("line", curve.cost, curve.availability)
    return Chart(
        Message("Availability against money spent on spares"),
        Axis(in_currency(Message("Money spent")), from_zero=True),
        Axis(scale="percent"),
        [line],
        rules,
    )


def kit_stock(kit: Kit) -> Chart:
    shown = kit.parts.nlargest(MOST_ROWS, "stock")
    return ranked_counts(
        Message("Spares to stock"),
        names_axis(shown, "component"),
        shown.stock,
        Message("Spares"),
        len(kit.parts),
    )


def before_and_after(rows: pd.DataFrame, by: str, target: float) -> Chart:
    shown = rows.loc[(rows.new_availability - rows.availability).nlargest(MOST_ROWS).index]
    series = series_from_columns(
        "points",
        shown,
        percent,
        ("availability", Message("As it was"), GREY),
        ("new_availability", Message("With the change"), GREEN),
    )
    title = title_with_count(
        Message("Availability by machine") if by == "machine" else Message("Availability by farm"),
        len(shown),
        len(rows),
        Message("{title}: the most changed {shown} of {total}"),
    )
    return Chart(title, Axis(scale="percent"), names_axis(shown, by), series, [target_rule("x", target)])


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
    """Return a chart of how each machine model's maintainability indices compare with the `base` model's.

    Better is always to the right.
    """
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
