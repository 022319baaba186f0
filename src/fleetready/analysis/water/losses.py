"""What irrigation stops cost each crop field, and the share due to each stop and each supplying machine."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetready.analysis.study import Study, cached
from fleetready.analysis.timeline.timeline import Timeline
from fleetready.analysis.timeline.windows import AmountOverTime, on_axis
from fleetready.analysis.water.fields import IrrigatedCrops, irrigated_crops
from fleetready.analysis.water.plantings import capacities
from fleetready.domain.arrays import Floats, Ints, ratio, sum_by
from fleetready.domain.frames import Columns
from fleetready.domain.text.names import UNSPECIFIED
from fleetready.domain.units.time import DAY, HOUR, to_moments

_LOSSES = ("deficit_mm", "yield_loss", "loss")
WATER_COLUMNS = Columns(
    *("farm", "machine", "crop", "hectares", "stopped_hours", "not_applied_m3", "deficit_mm"),
    *("yield_loss", "yield_loss_low", "yield_loss_high", "loss", "loss_low", "loss_high"),
    *("caused_hours", "caused_loss"),  # of a feeder. They are part of the fed machines' own figures too.
)
WATER_STOP_COLUMNS = Columns(
    *(
        "farm",
        "machine",
        "start",
        "end",
        "component",
        "no_supply",
        "waiting_for",
        "stopped_hours",
        "not_applied_m3",
        *_LOSSES,
    ),
    "machine_index",
)
_NEXT_TO_NOTHING = 1e-9


@dataclass(frozen=True)
class CropLosses:
    """The water, yield and money that crops lost through irrigation stops.

    `seasons` has a row for each planting, and `spread` shares each kind of loss out over the stops' times.
    """

    seasons: pd.DataFrame
    spread: dict[str, AmountOverTime]


@cached
def crop_losses(study: Study) -> CropLosses:
    fields = irrigated_crops(study)
    every = np.arange(len(fields.crops))
    held = fields.held(every)
    with_stops = fields.actual.use(every, held, lambda day: fields.stopped[day])
    deficit = (fields.actual.use(every, held, lambda _: 0.0) - with_stops).clip(0)
    share, value = fields.yield_lost(every, deficit), fields.crops.value.to_numpy(float)
    seasons = fields.crops.assign(
        deficit_mm=deficit[0],
        yield_loss=share[0],
        yield_loss_low=share.min(axis=0),
        yield_loss_high=share.max(axis=0),
        loss=share[0] * value,
        loss_low=share.min(axis=0) * value,
        loss_high=share.max(axis=0) * value,
    )
    crop, starts, ends = _standstills(fields)
    parts = _parts(fields, crop, starts, ends, with_stops[0])
    spread = {
        name: AmountOverTime.over(starts, ends, parts * seasons[name].fillna(0).to_numpy()[crop])
        for name in _LOSSES
    }
    return CropLosses(seasons, spread)


def _standstills(fields: IrrigatedCrops) -> tuple[Ints, Floats, Floats]:
    """Return the crop's index, start and end for each time that its irrigation stood still while it grew."""
    starts, ends = fields.standstills.edges.reshape(-1, 2).T
    first, last = fields.edges[0], fields.edges[-1]
    since = np.searchsorted(ends, first, side="right")
    counts = np.searchsorted(starts, last) - since
    crop = np.repeat(np.arange(len(first)), counts)
    rows = since[crop] + np.arange(len(crop)) - (np.cumsum(counts) - counts)[crop]
    return crop, np.maximum(starts[rows], first[crop]), np.minimum(ends[rows], last[crop])


def _parts(fields: IrrigatedCrops, crop: Ints, starts: Floats, ends: Floats, used: Floats) -> Floats:
    """Return each irrigation stop's share of its crop's loss, weighted by the water that the stop cost."""

    def others(day: int) -> Floats:
        opens, closes = (fields.edges[edge, crop].clip(starts, ends) for edge in (day, day + 1))
        return fields.stopped[day, crop] - (closes - opens) / DAY

    gained = fields.actual.use(crop, fields.held(crop)[0], others) - used[crop]
    gained = np.where(gained > _NEXT_TO_NOTHING, gained, 0)
    weights = np.where(sum_by(crop, gained, len(used))[crop] > 0, gained, ends - starts)
    return np.nan_to_num(ratio(weights, sum_by(crop, weights, len(used))[crop]))


@cached
def water_by_machine(study: Study) -> pd.DataFrame:
    """Return the stopped hours and crop losses of each machine that waters a crop field or supplies one.

    The index is the row in `data.machines`. Over several seasons the water deficits and the money add up, and
    the share of yield lost is their mean.
    """
    data, seasons = study.data, crop_losses(study).seasons.groupby("machine")
    stopped = study.timeline.hours_of(irrigated_crops(study).standstills)
    is_feeder = data.machines.index.isin(data.feeds.fed)
    rows = data.machines[["farm", "machine"]].assign(
        crop=seasons.crop.last().reindex(data.machines.index).fillna(data.machines.crop),
        hectares=data.machines.hectares.where(data.has_fields),
        stopped_hours=stopped,
        not_applied_m3=stopped * _flows(study),
        caused_hours=study.machines.caused_hours.reindex(data.machines.index).where(is_feeder),
        caused_loss=np.where(is_feeder, caused_losses(study), np.nan),
    )
    shares = seasons[["yield_loss", "yield_loss_low", "yield_loss_high"]].mean()
    sums = seasons[["deficit_mm", "loss", "loss_low", "loss_high"]].sum(min_count=1)
    is_shown = study.timeline.has_data & (
        data.has_fields | is_feeder | data.machines.index.isin(data.feeds.of)
    )
    return WATER_COLUMNS.arrange(rows.join(shares).join(sums)[is_shown])


def fields_and_feeders(study: Study) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return two tables of irrigation losses, each with the worst machine first.

    The first has the machines that water crop fields, and the second the machines that supply others, such as
    pumps.
    """
    rows = water_by_machine(study)
    fields = rows[rows.caused_hours.isna() | study.data.has_fields[rows.index]]
    return (
        fields.sort_values(["loss", "yield_loss", "not_applied_m3", "stopped_hours"], ascending=False),
        rows.dropna(subset="caused_hours").sort_values(["caused_loss", "caused_hours"], ascending=False),
    )


def worst_crop(study: Study) -> int | None:
    seasons = crop_losses(study).seasons.sort_values(["loss", "yield_loss"], ascending=False)
    return int(seasons.index[0]) if len(seasons) else None


def _flows(study: Study) -> Floats:
    """Return the m³ of water an hour that each machine gives its own crop field."""
    machines = study.data.machines
    flows = (capacities(machines) * machines.hectares / 2.4).fillna(machines.flow_m3_h)
    return flows.where(study.data.has_fields | ~machines.index.isin(study.data.feeds.fed)).to_numpy(float)


@cached
def caused_losses(study: Study) -> Floats:
    """Return the money that each supplying machine's failures cost the crops it serves; NaN with no price."""
    everywhere, data = study.everywhere, study.data
    losses, timeline = crop_losses(everywhere), everywhere.timeline
    priced = losses.seasons.machine[losses.seasons.loss.notna()].unique().tolist()
    feeders = {
        feeder
        for each in priced
        if each in data.feeds.of
        for feeder in data.feeds.upstream(data.feeds.of[each])
    }
    caused = timeline.blamed(losses.spread["loss"].within(timeline.starved).between, timeline.scope.machines)
    return np.where(data.machines.index.isin(feeders), caused, np.nan)


@cached
def losses_by_failures(study: Study) -> Floats:
    """Return the money that each machine's failures cost its own crop and the crops that it supplies.

    It is NaN where none of those crops has a price.
    """
    timeline, losses = study.timeline, crop_losses(study)
    bounds = on_axis(np.arange(len(study.data.machines) + 1), 0.0)
    own = (
        losses.spread["loss"]
        .within(timeline.covered_by(timeline.stops.failure))
        .between(bounds[:-1], bounds[1:])
    )
    is_priced = study.data.machines.index.isin(losses.seasons.machine[losses.seasons.loss.notna()])
    caused = caused_losses(study)
    return np.where(is_priced, own + np.nan_to_num(caused), caused)


@cached
def water_by_stop(study: Study) -> pd.DataFrame:
    """Return the water, yield and money lost in each stop of a machine with a crop field, costliest first.

    Stops that overlap, including times with no supply, count as one.
    """
    timeline, losses, standstills = study.timeline, crop_losses(study), irrigated_crops(study).standstills
    starts, ends = standstills.edges.reshape(-1, 2).T
    machine, hours = standstills.spans()[0], (ends - starts) / HOUR
    rows = timeline.names(machine).assign(
        machine_index=machine, stopped_hours=hours, not_applied_m3=hours * _flows(study)[machine]
    )
    for name, spread in losses.spread.items():
        has_it = np.isin(machine, losses.seasons.machine[losses.seasons[name].notna()])
        rows[name] = np.where(has_it, np.round(spread.between(starts, ends), 9), np.nan)
    no_supply = 2 * timeline.starved.length_within(starts, ends) > ends - starts
    rows = rows.join(_times_and_parts(timeline, starts)).assign(
        no_supply=no_supply, waiting_for=_feeders(timeline, starts)
    )
    rows = rows.assign(
        component=rows.component.mask(no_supply), waiting_for=rows.waiting_for.where(no_supply)
    )
    rows = rows[study.data.has_fields[machine]]
    return WATER_STOP_COLUMNS.arrange(rows).sort_values([*_LOSSES[::-1], "stopped_hours"], ascending=False)


def _feeders(timeline: Timeline, firsts: Floats) -> pd.Series:
    """Return the name of the failed supplying machine most to blame for each irrigation stop, if any is."""
    blame = timeline.settled.supply.blame
    first, last = timeline.spans_as_points(blame := blame[timeline.scope.machines[blame.machine]])
    blame = blame.assign(
        standstill=np.searchsorted(firsts, first, side="right") - 1, part=(last - first) * blame.share
    )
    sums = (
        blame[blame.part > 0].groupby(["standstill", "feeder"], as_index=False).part.sum().sort_values("part")
    )
    return sums.groupby("standstill").feeder.last().map(timeline.data.machines.machine).astype("str")


def _times_and_parts(timeline: Timeline, firsts: Floats) -> pd.DataFrame:
    """Return each irrigation stop's start and end in local time, and the component of its longest repair."""
    stops, off = timeline.stops, timeline.settled.supply.off
    own = pd.DataFrame(
        {"machine": stops.machine, "start": stops.start, "end": np.fmax(stops.start, stops.end)}
    )
    names = pd.array(timeline.data.components, dtype="str").take(stops.component)
    own = own.assign(component=pd.Series(names).where(names != UNSPECIFIED))
    rows = pd.concat([off[timeline.scope.machines[off.machine]], own], ignore_index=True)
    first, last = timeline.spans_as_points(rows)
    rows = rows.assign(
        standstill=np.searchsorted(firsts, first, side="right") - 1,
        length=last - first,
        start=np.fmax(rows.start, timeline.since[rows.machine]),
        end=np.fmin(rows.end, timeline.until[rows.machine]),
    )
    rows = rows[rows.length > 0].sort_values("length", ascending=False, kind="stable")
    times = rows.groupby("standstill").agg(start=("start", "min"), end=("end", "max"))
    longest = rows.groupby("standstill").component.first()
    return times.assign(start=to_moments(times.start), end=to_moments(times.end)).join(longest)
