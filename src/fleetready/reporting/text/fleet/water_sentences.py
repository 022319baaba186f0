"""Sentences on what stops of irrigation machines cost the crop, and on which repair to do first."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from fleetready.analysis.study import Study
from fleetready.analysis.water import ladder
from fleetready.analysis.water.losses import crop_losses, water_by_machine
from fleetready.analysis.water.one_field import Peak
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.names import machine_name
from fleetready.domain.text.phrases import (
    about,
    day_and_month,
    fixed,
    hours,
    listing,
    paragraph,
    quoted_list,
    within_sentence,
)
from fleetready.domain.units.measures import measured
from fleetready.domain.units.money import money
from fleetready.reporting.text.action_sentences import starves_others
from fleetready.reporting.text.titles import CROP_TITLES, machine_names

LEFT_OUT_OF_THE_MODEL = Message(
    "The model assumes a wet soil at planting and good scheduling, and it understates a stop at flowering. "
    "It ranks stops and sizes a loss, and is no forecast of yield."
)
_NEXT_STEPS = {
    "feeders": Message("Say which pump feeds each machine, to see all that a pump stops."),
    "hectares": Message("Give the area that each machine waters, to see how much a stop leaves dry."),
    "capacity": Message("Give each machine's capacity or flow, to see the water that was not applied."),
    "crop": Message("Give the crop and the day it was planted, to see the yield that stops cost."),
    "planted": Message("Give the day that the crop was planted, to see the yield that stops cost."),
    "weather": Message("Upload daily weather or twelve monthly means, to see the yield that stops cost."),
    "latitude": Message("Give the farm's latitude, so that the temperatures can stand in for ETo."),
    "price": Message("Give the crop's yield and price, to see the loss in money."),
}
WATER_SENTENCES: dict[str, Callable[..., Text]] = {
    "unknown_crops": lambda names: Message(
        "No loss is given for {names}, which the crop table lacks. Use one of its names, or add the crop to "
        "it under Settings › Water.",
        names=quoted_list(names),
    ),
    "unknown_machines": lambda machines: Message(
        "There are plantings for {machines}, but no such machine.", machines=listing(machine_names(machines))
    ),
    "unlikely": lambda machines: Message(
        "Check the units for {machines}: the capacity, the yield or the soil's water is far above the usual.",
        machines=listing(machine_names(machines)),
    ),
    "too_weak": lambda machines: Message(
        "Check the capacity of {machines}: even with no stop, the crop would go far short of water.",
        machines=listing(machine_names(machines)),
    ),
    "earlier_stops": lambda: Message(
        "Stops before these dates are left out, so one that found the soil dry already may have cost more."
    ),
    "unknown_soils": lambda names: Message(
        "The soil {names} is not known, so the range runs from light soil to heavy.", names=quoted_list(names)
    ),
    "days_filled_in": lambda days: Plural(
        "The weather lacks {count} day, which takes the mean of that time of year.",
        "The weather lacks {count} days, which take the mean of that time of year.",
        days,
    ),
    "no_rain": lambda: Message("The weather gives no rain, so none is counted."),
    "short_weather": lambda crops: Plural(
        "{count} crop is left out, since no weather is known for part of its season. Twelve monthly means "
        "would fill the gap.",
        "{count} crops are left out, since no weather is known for part of their season. Twelve monthly "
        "means would fill the gap.",
        crops,
    ),
}
_RANKED_BY = {
    "money": Message(
        "The repairs are in order of what another day would cost the crop, under usual weather."
    ),
    "yield": Message(
        "The repairs are in order of the yield that another day would cost, under usual weather."
    ),
    "hectares": Message("The repairs are in order of the area that each stops."),
    "machines": Message("The repairs are in order of the machines that each stops."),
}
_NEXT_TO_NOTHING = 0.00005  # of a yield


def _share(value: float) -> Text:
    return fixed(value, 2 if value < 0.01 else 1, is_percent=True)


def _rounded_money(value: float) -> Text:
    return money(about(value) if value >= 10 else round(value))


def _range(low: float, high: float, write: Callable[[float], Text]) -> Text:
    if str(write(low)) == str(write(high)):
        return write(high)
    return Message("{lowest} to {highest}", lowest=write(low), highest=write(high))


def cost_to_crop(study: Study) -> Text | None:
    """Return sentences on the crop that was lost to stops in the selected period.

    If that is unknown, they give the water not applied, or else the hours that machines were without water.
    """
    rows, seasons = water_by_machine(study), crop_losses(study).seasons
    fields = rows[study.data.has_fields[rows.index]]
    if len(seasons):
        known = seasons.machine.nunique()
        some = Message(
            "That is for {known} of the {total} machines with a field.", known=known, total=len(fields)
        )
        return paragraph(loss_of(seasons), some if known < len(fields) else None)
    if fields.not_applied_m3.sum() > 0:
        return Message(
            "The fields missed up to {volume} of water.",
            volume=measured("volume", about(fields.not_applied_m3.sum())),
        )
    if (
        starved := study.machines.starved_hours.reindex(rows.index.difference(study.data.feeds.fed)).sum()
    ) > 0:
        return Message("Machines stood without water for {hours} in all.", hours=hours(starved))
    return None


def loss_of(seasons: pd.DataFrame) -> Text:
    """Return sentences on the yield and money that machine stops cost the crops.

    `seasons` has a row for each crop on each field. The share of yield lost is averaged by area.
    """
    weights = seasons.hectares if (seasons.hectares > 0).all() else None
    shares = seasons[["yield_loss", "yield_loss_low", "yield_loss_high"]]
    likely, low, high = np.average(shares, axis=0, weights=weights)
    if high < _NEXT_TO_NOTHING:
        return Message(
            "The stops cost the crop next to nothing: the soil's water and the spare capacity covered them."
        )
    if seasons.loss.isna().any():
        said = Message("The stops cost about {share} of the yield.", share=_range(low, high, _share))
        priced = Message(
            "On the fields that have a price, that is about {loss}.",
            loss=_range(seasons.loss_low.sum(), seasons.loss_high.sum(), _rounded_money),
        )
        return paragraph(said, priced if seasons.loss.sum() > 0 else None)
    if str(_rounded_money(seasons.loss_low.sum())) == str(_rounded_money(seasons.loss_high.sum())):
        said = Message("The stops cost about {share} of the yield, worth {loss}.")
    else:
        said = Message(
            "The stops cost about {share} of the yield, worth {loss}: between {low} and {high}, by soil and "
            "roots."
        )
        said = said.filled(
            low=_rounded_money(seasons.loss_low.sum()), high=_rounded_money(seasons.loss_high.sum())
        )
    return said.filled(share=_share(likely), loss=_rounded_money(seasons.loss.sum()))


def worst_feeder(study: Study) -> Text | None:
    rows = (
        water_by_machine(study)
        .query("caused_hours > 0")
        .sort_values(["caused_loss", "caused_hours"], ascending=False)
    )
    return loss_caused_by_feeder(study, rows.index[0]) if len(rows) else None


def loss_caused_by_feeder(study: Study, machine: int) -> Text | None:
    row = water_by_machine(study).join(study.machines.down_hours).loc[machine]
    return starves_others(machine_name(row.farm, row.machine), row) if row.caused_hours > 0 else None


def next_step(study: Study) -> Text | None:
    if not (study.is_observed and study.data.irrigates and (step := ladder.next_input(study))):
        return None
    machines = step.machines
    return paragraph(
        _NEXT_STEPS[step.what],
        None
        if machines is None
        else Message("It is lacking for {machines}.", machines=listing(machine_names(machines))),
    )


def caveats(study: Study) -> list[Text]:
    return [WATER_SENTENCES[each.code](**each.values) for each in ladder.input_warnings(study)]


def tolerable_stop_at_peak(peak: Peak) -> Text:
    said = Message(
        "At the peak, around {day}, the crop uses {depth}.",
        day=day_and_month(peak.day),
        depth=measured("daily depth", about(peak.wanted_mm)),
    )
    if peak.days < 0.05:
        return paragraph(
            said, Message("The machine cannot keep up with that, so the crop suffers from any stop.")
        )
    stand = _range(peak.fewest_days, peak.most_days, lambda days: hours(round(about(24 * days))))
    return paragraph(
        said, Message("The machine could then stand for {hours} before the crop suffers.", hours=stand)
    )


def ranked_by(queue: pd.DataFrame) -> Text | None:
    """Return a sentence on what the queue of waiting repairs is ordered by, such as the crop lost each day.

    Return None if the queue has fewer than two repairs, or nothing to rank them by.
    """
    if len(queue) < 2 or (queue.ranked_by.iloc[0] == "machines" and (queue.machines_stopped == 1).all()):
        return None
    return _RANKED_BY[queue.ranked_by.iloc[0]]


def why_in_queue(row: Any) -> Text | None:
    """Return sentences on how urgent a waiting repair is.

    They give the machines and the crop area that it holds up, and what another day of waiting costs.
    """
    if not row.machines_stopped:
        return Message("Mending it alone would start nothing, since another stop is in the way.")
    area = measured("area", round(row.hectares_stopped, 1)) if row.hectares_stopped > 0 else None
    if area and pd.notna(row.crop):
        crop = listing(
            CROP_TITLES.get(name.lower()) or within_sentence(name) for name in row.crop.split(", ")
        )
        said = Message("{area} of {crop} at peak water use") if row.at_peak else Message("{area} of {crop}")
        area = said.filled(area=area, crop=crop)
    others = Plural("{count} machine", "{count} machines", row.machines_stopped)
    stopped = paragraph(None if row.machine_indices == [row.Index] else others, area, separator=", ")
    return paragraph(Message("It stops {what}.", what=stopped) if str(stopped) else None, _another_day(row))


def _another_day(row: Any) -> Text | None:
    if np.isnan(row.yield_loss_per_day):
        return None
    if pd.isna(row.crop):
        return Message("No crop is growing there now.")
    if row.loss_per_day_high >= 1:
        return Message(
            "Another day costs about {loss}.",
            loss=_range(row.loss_per_day_low, row.loss_per_day_high, _rounded_money),
        )
    if row.yield_loss_per_day < _NEXT_TO_NOTHING:
        return Message("The soil's water covers another day.")
    return Message("Another day costs about {share} of that yield.", share=_share(row.yield_loss_per_day))
