"""Ranks the open repairs in the order to do them, by what one more day of each would cost."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fleetready.analysis.study import Study, cached
from fleetready.analysis.water.fields import irrigated_crops
from fleetready.analysis.water.plantings import stage_ends
from fleetready.domain.frames import Columns
from fleetready.domain.units.time import DAY
from fleetready.planning.status import fleet_status

QUEUE_COLUMNS = Columns(
    *("rank", "farm", "machine", "component", "since", "machines_stopped", "hectares_stopped"),
    *("loss_per_day", "loss_per_day_low", "loss_per_day_high"),
    "yield_loss_per_day",  # a share of the yield of the fields that it stops
    "ranked_by",  # money, yield, hectares or machines
    *("crop", "at_peak"),  # the crops that it stops, largest area first, and whether all are at their peak
    "machine_indices",  # the machines that this repair alone keeps stopped
)
_MONEY = ["loss_per_day", "loss_per_day_low", "loss_per_day_high"]
_MEASURES = {
    "money": "loss_per_day",
    "yield": "lost_hectares",
    "hectares": "hectares_stopped",
    "machines": "machines_stopped",
}


@cached
def repair_queue(study: Study) -> pd.DataFrame:
    """Return the machines that are down in the order to repair them, indexed by row in `data.machines`.

    They are ranked by the money, yield, hectares or machines that each stop costs: the first of these that is
    known for every crop field affected, and is not 0 for all.
    """
    status, whole = fleet_status(study), study.whole
    down = status.machines[status.machines.state == "down"]
    if down.empty:
        return QUEUE_COLUMNS.from_rows([])
    kept = pd.Series({each: _kept_stopped(whole, each) for each in down.index}, dtype=object)
    pairs = kept.explode().dropna().astype(int)
    fields = _another_day(whole).reindex(pairs).set_axis(pairs.index)[study.data.has_fields[pairs]]
    sums = fields.groupby(level=0)[[*_MONEY, "lost_hectares", "hectares_stopped", "weight"]].sum(skipna=False)
    growing = fields.dropna(subset="crop").sort_values("weight", ascending=False).groupby(level=0)
    main = growing.agg(crop=("crop", lambda crops: ", ".join(crops.unique())), at_peak=("at_peak", "all"))
    rows = down[["farm", "machine", "component", "since"]].join(sums).join(main)
    rows = rows.assign(
        machines_stopped=kept.map(len),
        hectares_stopped=fields.groupby(level=0).hectares_stopped.sum(min_count=1),
        machine_indices=kept,
        yield_loss_per_day=rows.lost_hectares / rows.weight,
    )
    known = [name for name, column in _MEASURES.items() if name == "machines" or fields[column].notna().all()]
    known = [name for name in known if name == "machines" or (rows[_MEASURES[name]] > 0).any()]
    keys = rows[[_MEASURES[name] for name in known]].astype(float).fillna(0).round(9).mul(-1).join(rows.since)
    rows = rows.loc[keys.sort_values(list(keys)).index].assign(
        rank=range(1, len(rows) + 1), ranked_by=known[0]
    )
    return QUEUE_COLUMNS.pick(rows, *QUEUE_COLUMNS.names)


def _kept_stopped(whole: Study, machine: int) -> list[int]:
    """Return the machines that would work again if only `machine` were mended, such as a pump's pivots.

    Only those at the end of a supply chain count, which may be `machine` itself.
    """
    status, supply = fleet_status(whole), whole.settled.supply
    others = status.stopped - {machine}
    return [
        each
        for each in supply.feeds.ends_of(machine)
        if each in status.machines.index and each not in others and not supply.waiting_for(each, others)
        if each == machine or supply.waiting_for(each, status.stopped)
    ]


def _another_day(whole: Study) -> pd.DataFrame:
    """Return what each machine's crop would lose if the machine stopped for 24 hours, in usual weather.

    `lost_hectares` gives the loss as an area whose whole yield is lost.
    """
    machines, fields, now = whole.data.machines, irrigated_crops(whole), whole.timeline.now / DAY
    crops = fields.growing_on(np.floor(now))
    rows = fields.crops.take(crops)
    age = np.zeros(len(fields.crops))
    age[crops] = now[rows.machine.to_numpy(int)] - rows.first_day
    days = np.arange(len(fields.stopped))[:, None]
    wanted, rain = (
        np.where(days < np.floor(age), getattr(fields.actual, name), getattr(fields.usual, name))
        for name in ("wanted", "rain")
    )
    balance, held = replace(fields.actual, wanted=wanted, rain=rain), fields.held(crops)
    longer = fields.stopped + (1 - np.abs(days - age)).clip(0) * balance.open_share
    deficit = balance.use(crops, held, lambda day: fields.stopped[day, crops]) - balance.use(
        crops, held, lambda day: longer[day, crops]
    )
    share, ends = fields.yield_lost(crops, deficit, balance), stage_ends(rows)
    shares = pd.DataFrame(
        {"share": share[0], "low": share.min(axis=0), "high": share.max(axis=0)}, rows.index
    )
    growing = shares.mul(rows.value, axis=0).set_axis(_MONEY, axis=1)
    growing = growing.assign(
        share=share[0], crop=rows.crop, at_peak=(ends[:, 1] <= age[crops]) & (age[crops] < ends[:, 2])
    ).set_axis(rows.machine.to_numpy(int))
    found = growing.reindex(machines.index)
    # A field whose crop is known, and is not in the ground today, loses nothing.
    is_bare = machines.index.isin(fields.crops.machine) & found.share.isna()
    found.loc[is_bare, [*_MONEY, "share"]] = 0.0
    weight = machines.hectares if machines.hectares.notna().any() else 1.0
    return found.assign(hectares_stopped=machines.hectares, weight=weight, lost_hectares=found.share * weight)
