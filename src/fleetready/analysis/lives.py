"""The lives of a component: from one renewal of a part to its next failure."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetready.analysis.ageing import Ages
from fleetready.analysis.observation import Observation
from fleetready.analysis.windows import first_of_run
from fleetready.model import Bools, Floats, Ints
from fleetready.names import UNSPECIFIED
from fleetready.wording import count

_SHORTEST_HOURS = 1e-6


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
        spells, left_out, has_positions = _spells(seen, ages, data.components.index(component), new_at_start)
        frames.append(spells)
        quantity = data.part_facts("quantity", [component])[0]
        between_failures = component == UNSPECIFIED or (quantity > 1 and not has_positions)
        if between_failures:
            reason = (
                "The log names no component"
                if component == UNSPECIFIED
                else f"A machine has {quantity:.0f} of these and the log gives no positions"
            )
            notes.append(f"{reason}, so these are times between failures and not the lives of parts.")
        elif np.isnan(quantity) and not has_positions:
            notes.append("Each machine is assumed to have one of these.")
        if left_out:
            notes.append(
                f"Left out: {count(left_out, 'spell')} before a part's first record, whose starting "
                "age is unknown."
            )
        if ages.is_metered.any():
            notes.append("Where a machine has meter readings, ages are the meter's, up to its last reading.")
    if len(listed) or not frames:
        named = listed[["hours", "failed", "count", "farm", "machine"]]
        named = named.merge(data.machines[["farm", "machine", "model"]], how="left")
        frames.append(named.assign(machine_index=-1, position="", began=np.nan, current=False))
    rows = pd.concat(frames, ignore_index=True) if len(frames) > 1 else frames[0]
    is_zero = rows.failed & (rows.hours <= 0)
    if is_zero.any():
        notes.append(f"Set aside: {count(rows['count'][is_zero].sum(), 'life', 'lives')} of zero hours.")
    return Lives(component, rows[(rows.hours > 0) | (rows.current & ~rows.failed)], between_failures, notes)


def _spells(
    seen: Observation, ages: Ages, component: int, new_at_start: bool
) -> tuple[pd.DataFrame, int, bool]:
    """Return a component's spells, how many first spells were left out, and whether it has positions."""
    log = seen.log
    order, bounds = seen.by_component
    rows = order[bounds[component] : bounds[component + 1]]
    rows = rows[(log.failure[rows] | log.replaced[rows]) & seen.has_data[log.machine[rows]]]
    has_positions = bool(log.position[rows].any())
    if has_positions:
        rows = rows[np.lexsort((log.position[rows], log.machine[rows]))]
    machine, position, age, failure = (
        log.machine[rows],
        log.position[rows],
        ages.at_record[rows],
        log.failure[rows],
    )
    is_first = first_of_run(machine, position)
    is_last = np.append(is_first[1:], True)[: len(rows)]
    is_new = ages.is_new | new_at_start

    # Each record renews its part, and so begins a spell, unless its repair outlasts the period.
    renewed = ~(is_last & (log.end[rows] > seen.period.end))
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
    if is_new.any():
        firsts = pd.DataFrame(
            {"machine_index": machine, "position": position, "age": age, "failed": failure}
        )[is_first]
        first = _parts_of(seen, np.flatnonzero(is_new & seen.has_data), firsts).merge(firsts, how="left")
        index = first.machine_index.to_numpy()
        spells.append(
            first[["machine_index", "position"]].assign(
                hours=first.age.fillna(pd.Series(ages.at_last[index])) - ages.at_first[index],
                failed=first.failed.eq(True),
                began=np.maximum(seen.in_service[index], seen.period.start),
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
    return found, int((is_first & ~is_new[machine]).sum()), has_positions


def _parts_of(seen: Observation, machines: Ints, recorded: pd.DataFrame) -> pd.DataFrame:
    """Return the places for this component on the machines: all that were seen on their model.

    A new part that never failed has no record, and leaving it out would shorten the lives.
    """
    model, _ = pd.factorize(seen.data.machines.model, use_na_sentinel=False)
    places = pd.DataFrame(
        {"model": model[recorded.machine_index], "position": recorded.position}
    ).drop_duplicates()
    return (
        pd.DataFrame({"machine_index": machines, "model": model[machines]})
        .merge(places)
        .drop(columns="model")
    )
