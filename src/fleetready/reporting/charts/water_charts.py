"""Charts of how stops of irrigation machines dried the soil, and of the crop that was lost."""

import pandas as pd

from fleetready.analysis.study import Study
from fleetready.analysis.water.fields import irrigated_crops
from fleetready.analysis.water.one_field import depletion
from fleetready.domain.text.messages import Message
from fleetready.domain.text.names import machine_name
from fleetready.domain.text.phrases import day, hours, labelled, number, percent
from fleetready.domain.units.measures import as_shown, in_shown_unit
from fleetready.domain.units.money import in_currency
from fleetready.reporting.charts.chart import BLUE, MOST_ROWS, ORANGE, RED, Axis, Chart, GuideLine, Series
from fleetready.reporting.charts.pieces import names_axis, title_with_count


def root_zone(study: Study, crop: int) -> Chart:
    fields = irrigated_crops(study)
    days, row = depletion(fields, crop), fields.crops.loc[crop]
    name = machine_name(*study.data.machines.loc[row.machine, ["farm", "machine"]])
    stops = days[days.stopped_hours > 0]
    hints = [labelled(day(stop.date), hours(stop.stopped_hours)) for stop in stops.itertuples()]
    series = [
        Series("line", days.date, as_shown("depth", days.with_stops), Message("With the stops"), ORANGE),
        Series(
            "line",
            days.date,
            as_shown("depth", days.without_stops),
            Message("Without the stops"),
            BLUE,
            dashed=True,
        ),
        Series(
            "points",
            stops.date,
            as_shown("depth", stops.with_stops),
            Message("A day with a stop"),
            RED,
            hints=hints,
        ),
    ]
    stress = as_shown("depth", row.depletion_share * row.held)
    highest = 1.1 * max(stress, as_shown("depth", days.with_stops.max()))
    return Chart(
        Message("How dry the root zone got: {machine}, {year}", machine=name, year=str(row.year)),
        Axis(scale="date"),
        Axis(in_shown_unit(Message("Water used up"), "depth"), limits=(0, highest)),
        series if len(stops) else series[1:2],
        [GuideLine("y", stress, Message("Above this line the crop suffers"))],
    )


def losses_by_machine(rows: pd.DataFrame, most: int = MOST_ROWS) -> Chart:
    """Return a chart of the crop lost to stops on each irrigation machine's crop field, worst first.

    Losses are in money if every crop has a price, or else a share of the yield.
    """
    rows = rows.dropna(subset="yield_loss")
    in_money = rows.loss.notna().all()
    name, write = ("loss", number) if in_money else ("yield_loss", percent)
    worst = rows.nlargest(most, name)
    ends = worst[f"{name}_low"], worst[f"{name}_high"]
    hints = [
        Message("{figure} ({low} to {high})", figure=write(figure), low=write(low), high=write(high))
        for figure, low, high in zip(worst[name], *ends, strict=True)
    ]
    return Chart(
        title_with_count(Message("What the stops cost each field"), len(worst), len(rows)),
        Axis(in_currency(Message("Crop lost")), from_zero=True)
        if in_money
        else Axis(Message("Yield lost"), "percent", from_zero=True),
        names_axis(worst, "machine"),
        [Series("points", worst[name], range(len(worst)), "", RED, *ends, hints=hints)],
    )
