"""The lives of a component: from one renewal of a part to its next failure."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetready.analysis.lives.ageing import Ages
from fleetready.analysis.timeline.meters import OUTRUNS_CLOCK
from fleetready.analysis.timeline.timeline import Observation
from fleetready.analysis.timeline.windows import first_of_run
from fleetready.domain.names import UNSPECIFIED
from fleetready.domain.records import Bools, Floats, Ints
from fleetready.domain.wording import count

_SHORTEST_HOURS = 1e-6
_MOST_PLACES = 1000  # on one machine; a mistyped quantity must not fill the memory


@dataclass(frozen=True)
class Lives:
    """One component's lives.

    `rows` has hours, failed, count, farm, machine and model; and, for lives from the log,
    machine_index, position, began (in seconds) and `current`: the part is on the machine now.
    `between_failures` marks spells that are not the lives of single parts.
    """

    component: str
    rows: pd.DataFrame
    between_failures: bool
    notes: list[str]

    @property
    def sample(self) -> tuple[Floats, Bools, Floats]:
        return sample_of(self.rows)

    @property
    def failures(self) -> int:
        return int(self.rows["count"][self.rows.failed].sum())


def sample_of(rows: pd.DataFrame) -> tuple[Floats, Bools, Floats]:
    """Return the hours, the failure marks and the counts of the lives that have any length."""
    keep = rows.hours.to_numpy() > 0
    return (
        rows.hours.to_numpy(float)[keep],
        rows.failed.to_numpy(bool)[keep],
        rows["count"].to_numpy(float)[keep],
    )


def component_lives(
    seen: Observation, ages: Ages, component: str, listed: pd.DataFrame, new_at_start: bool
) -> Lives:
    """Return the lives in the log, with the `listed` ones of any lives file."""
    data, notes = seen.data, []
    frames, between_failures = [], False
    if component in data.components:
        code, quantity = data.components.index(component), data.part_facts("quantity", [component])[0]
        rows = _renewals(seen, code)
        position = seen.log.position[rows]
        unplaced = int(np.count_nonzero(position == 0))
        lacks_positions = quantity > 1 and 2 * unplaced > len(rows)
        between_failures = component == UNSPECIFIED or lacks_positions
        if between_failures:
            reason = "The log names no component"
            if lacks_positions:
                reason = f"A machine has {quantity:.0f} of these and most records give no position"
                position = np.zeros_like(position)
            notes.append(f"{reason}, so these are times between failures and not the lives of parts.")
        elif quantity > 1 and unplaced:
            rows, position = rows[position > 0], position[position > 0]
            notes.append(
                f"Left out: {count(unplaced, 'record')} with no position, so lives may read too long."
            )
        elif np.isnan(quantity) and unplaced:
            notes.append("Where no position is given, each machine is assumed to have one of these.")
        is_new = ages.is_new | new_at_start
        places = _places(seen, code, is_new & seen.has_data, quantity, lacks_positions)
        spells, left_out = _spells(seen, ages, rows, position, is_new, places)
        frames.append(spells)
        if left_out:
            notes.append(
                f"Left out: {count(left_out, 'spell')} before a part's first record, whose starting "
                "age is unknown."
            )
        if ages.is_metered.any():
            notes.append("Where a machine has meter readings, ages are the meter's, up to its last reading.")
        if ages.outruns_clock:
            notes.append(f"See Data quality. {OUTRUNS_CLOCK}")
    if len(listed) or not frames:
        named = listed[["hours", "failed", "count", "farm", "machine"]]
        named = named.merge(data.machines[["farm", "machine", "model"]], how="left")
        frames.append(named.assign(machine_index=-1, position="", began=np.nan, current=False))
    lives = pd.concat(frames, ignore_index=True) if len(frames) > 1 else frames[0]
    is_zero = lives.failed & (lives.hours <= 0)
    if is_zero.any():
        notes.append(f"Set aside: {count(lives['count'][is_zero].sum(), 'life', 'lives')} of zero hours.")
    return Lives(
        component, lives[(lives.hours > 0) | (lives.current & ~lives.failed)], between_failures, notes
    )


def _renewals(seen: Observation, component: int) -> Ints:
    """Return the rows that put in a new part of a component, by machine and start."""
    log = seen.log
    order, bounds = seen.by_component
    rows = order[bounds[component] : bounds[component + 1]]
    machine = log.machine[rows]
    is_watched = seen.has_data[machine] & (log.start[rows] < seen.out_of_service[machine])
    return rows[(log.failure[rows] | log.replaced[rows]) & is_watched]


def _spells(
    seen: Observation, ages: Ages, rows: Ints, position: Ints, is_new: Bools, new_places: pd.DataFrame
) -> tuple[pd.DataFrame, int]:
    """Return the spells that the renewals in `rows` bound, and how many first spells were left out."""
    log = seen.log
    if position.any():
        order = np.lexsort((position, log.machine[rows]))
        rows, position = rows[order], position[order]
    machine, age, failure = log.machine[rows], ages.at_record[rows], log.failure[rows]
    is_first = first_of_run(machine, position)
    is_last = np.append(is_first[1:], True)[: len(rows)]

    # Each record renews its part, and so begins a spell, unless its repair outlasts the period.
    renewed = ~(is_last & (log.end[rows] > seen.until[machine]))
    after = pd.DataFrame(
        {
            "machine_index": machine,
            "position": position,
            "hours": np.where(is_last, ages.at_last[machine], np.roll(age, -1)) - age,
            "failed": ~is_last & np.roll(failure, -1),
            "began": np.fmax(log.start[rows], log.end[rows]),
            "current": is_last,
        }
    )[renewed]
    spells = [after]
    if len(new_places):
        firsts = pd.DataFrame(
            {"machine_index": machine, "position": position, "age": age, "failed": failure}
        )[is_first]
        first = new_places.merge(firsts, how="left")
        index = first.machine_index.to_numpy()
        spells.append(
            first[["machine_index", "position"]].assign(
                hours=first.age.fillna(pd.Series(ages.at_last[index])) - ages.at_first[index],
                failed=first.failed.eq(True),
                began=seen.since[index],
                current=first.age.isna(),
            )
        )
    found = pd.concat(spells, ignore_index=True)
    names = seen.data.machines[["farm", "machine", "model"]].astype("category").take(found.machine_index)
    found = found.assign(
        hours=found.hours.where(found.hours > _SHORTEST_HOURS, 0.0),
        count=1.0,
        position=pd.Categorical.from_codes(found.position, seen.data.positions),
        **{name: names[name].array for name in names},
    )
    return found, int((is_first & ~is_new[machine]).sum())


def _places(
    seen: Observation, component: int, machines: Bools, quantity: float, as_one: bool
) -> pd.DataFrame:
    """Return the machine_index and position of each such part on the machines; with `as_one`, of just one.

    A new part that never failed has no record, and leaving it out would shorten the lives. So a machine
    has every position that any record shows on its model, and unnamed ones up to the `quantity`.
    """
    if not machines.any():
        return pd.DataFrame()
    log, width = seen.history.log, len(seen.data.positions)
    model, _ = pd.factorize(seen.data.machines.model, use_na_sentinel=False)
    rows = np.flatnonzero((log.component == component) & (log.failure | log.replaced))
    keys = np.unique(model[log.machine[rows]] * width + (0 if as_one else log.position[rows]))
    places = pd.DataFrame({"model": keys // width, "position": keys % width})
    if quantity > 1 and not as_one:
        named = (places.position > 0).groupby(places.model).sum()
        unnamed = named.index.repeat((min(quantity, _MOST_PLACES) - named).clip(lower=0).astype(int))
        places = pd.concat([places[places.position > 0], pd.DataFrame({"model": unnamed, "position": 0})])
    chosen = pd.DataFrame({"machine_index": np.flatnonzero(machines), "model": model[machines]})
    return chosen.merge(places).drop(columns="model")
