"""The Water section of the season review and of a machine's page: what irrigation stops cost the crop."""

from fleetready.analysis.study import Study
from fleetready.analysis.water.fields import irrigated_crops
from fleetready.analysis.water.losses import (
    crop_losses,
    fields_and_feeders,
    water_by_machine,
    water_by_stop,
    worst_crop,
)
from fleetready.analysis.water.one_field import peak
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.widgets.charts import show_chart
from fleetready.dashboard.widgets.inputs import choose
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import aside, heading, how_computed, lead, notice, say
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import machine_name
from fleetready.domain.text.phrases import day, hours, labelled, paragraph
from fleetready.domain.units.measures import measured
from fleetready.domain.units.time import DAY, to_day
from fleetready.reporting.charts import fleet_charts, water_charts
from fleetready.reporting.text import explanations
from fleetready.reporting.text.fleet import caveat_sentences, fleet_sentences
from fleetready.reporting.text.fleet import water_sentences as sentences

_FIELD_COLUMNS = (
    *("machine", "loss", "loss_low", "loss_high", "yield_loss", "yield_loss_low", "yield_loss_high"),
    *("deficit_mm", "stopped_hours", "not_applied_m3", "crop", "hectares", "farm"),
)
_STOP_COLUMNS = (
    *("loss", "yield_loss", "start", "stopped_hours", "component", "no_supply", "waiting_for"),
    *("deficit_mm", "not_applied_m3"),
)


def show_water(study: Study) -> None:
    seasons, (fields, feeders) = crop_losses(study).seasons, fields_and_feeders(study)
    if said := sentences.cost_to_crop(study):
        lead(said)
    say(sentences.worst_feeder(study))
    notice([*caveat_sentences.faults_of_supply(study), *sentences.caveats(study)], "warning")
    show_next_step(study)
    if (worst := worst_crop(study)) is not None:
        _show_root_zone(study, list(seasons.index), worst)
        show_chart(water_charts.losses_by_machine(fields))
        aside(sentences.LEFT_OUT_OF_THE_MODEL)
    if said := fleet_sentences.month_by_month(study):
        heading(Message("Availability by month"))
        say(said)
    elif (months := study.over_time(step="month")).availability.count() > 1:
        show_chart(fleet_charts.over_time(months, "month", study.target))
    if len(fields):
        ranges = [name for name in _FIELD_COLUMNS if name.endswith(("_low", "_high"))]
        show_table(fields, "water", _FIELD_COLUMNS, Message("By field"), statistics=ranges)
    if len(feeders):
        columns = ["machine", "caused_loss", "caused_hours", "stopped_hours", "farm"]
        show_table(feeders, "feeders", columns, Message("Feeders"))
    if len(stops := water_by_stop(study)):
        show_table(stops, "stops", ["machine", *_STOP_COLUMNS, "farm"], Message("The stops that cost most"))
    how_computed(explanations.WATER)


def show_next_step(study: Study) -> None:
    if step := sentences.next_step(study):
        aside(step)
        link("settings", Message("Fill it in"), "edit", view="Water")


def show_water_of(study: Study, machine: int) -> None:
    if machine not in water_by_machine(study).index:
        return
    row, starved = water_by_machine(study).loc[machine], study.machines.starved_hours[machine]
    seasons = crop_losses(study).seasons.query(f"machine == {machine}")
    heading(Message("Water"))
    say(
        paragraph(
            Message("It stood without water for {hours}.", hours=hours(starved)) if starved > 0 else None,
            sentences.loss_caused_by_feeder(study, machine),
            Message(
                "The field missed up to {volume} of water.",
                volume=measured("volume", row.not_applied_m3),
            )
            if row.not_applied_m3 > 0
            else None,
            sentences.loss_of(seasons) if len(seasons) else None,
        )
    )
    if len(seasons):
        crop = _show_root_zone(study, list(seasons.index[::-1]), seasons.index[-1])
        say(sentences.tolerable_stop_at_peak(peak(irrigated_crops(study), crop)))
        aside(sentences.LEFT_OUT_OF_THE_MODEL)
    if len(stops := water_by_stop(study).query(f"machine_index == {machine}")):
        show_table(stops, "its stops", _STOP_COLUMNS, Message("The stops that cost most"), leads=False)


def _show_root_zone(study: Study, crops: list[int], first: int) -> int:
    """Let the user pick a crop field and season, and chart how dry the soil around the roots got.

    `crops` are the indices of the plantings to offer, and `first` is preselected. Return the chosen index.
    """
    rows = irrigated_crops(study).crops.join(
        study.data.machines[["farm", "machine"]].add_suffix("_name"), on="machine"
    )

    def title(crop: int) -> Text:
        row = rows.loc[crop]
        planted = Message("{crop}, planted {day}", crop=row.crop, day=day(to_day(row.first_day * DAY)))
        return labelled(machine_name(row.farm_name, row.machine_name), planted)

    key = f"crop {study.selection} {len(crops)} {first}"
    crop = (
        choose(Message("Field and season"), crops, key, title, index=crops.index(first))
        if len(crops) > 1
        else first
    )
    show_chart(water_charts.root_zone(study, crop))
    if (rows.first_day[crop] + rows.days[crop]) * DAY > study.now:
        aside(Message("From today on, the picture and the loss assume usual weather and no more stops."))
    return int(crop)
