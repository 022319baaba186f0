"""Works out a component's lives from the log: the running time from fitting a part to its next failure."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fleetready.analysis.lives.survival import Sample
from fleetready.analysis.timeline.ages import Ages, EarlierHistory
from fleetready.analysis.timeline.timeline import Timeline
from fleetready.domain.arrays import Bools, Ints, first_of_run, ratio
from fleetready.domain.data.findings import Finding
from fleetready.domain.frames import Columns
from fleetready.domain.text.names import UNSPECIFIED
from fleetready.domain.units.ages import UNITS, factor

LIFE_COLUMNS = Columns(
    *("machine_index", "position", "hours", "failed"),  # an uploaded life has the index -1
    "entry_hours",  # the age from which it was watched
    *("began", "ended"),  # in seconds; NaN for an uploaded life, and `ended` also while it lasts
    "record",  # the id of the record that put the part in, or -1
    "current",  # the part is on the machine now
    *("count", "farm", "machine", "model"),
    "age_unit",  # of `hours` and `entry_hours`, which are distances for a machine with an odometer
)
_SHORTEST_HOURS = 1e-6  # anything less is a rounding error of zero
_FEWEST_LIVES_BY_POSITION = 5  # with fewer, the positions that texts give leave nothing to draw
_MOST_PLACES = 1000  # on one machine; a mistyped quantity must not fill the memory


@dataclass(frozen=True)
class Lives:
    """The lives of one component's parts, as the frame `rows`: how long each ran, and whether it failed.

    `between_failures` is true if the rows are times between failures, and not lives of single parts; the
    first of `notes` says why. `mean_between` is then the hours or distance run per failure, which assumes no
    distribution. All ages are in `unit`. With an `other_unit`, the component also has lives that do not
    convert to `unit`, which are left out.
    """

    component: str
    rows: pd.DataFrame
    between_failures: bool
    notes: list[Finding]
    mean_between: float = np.nan
    unit: str = "hours"
    other_unit: str | None = None

    @property
    def sample(self) -> Sample:
        return sample_of(self.rows)

    @property
    def machines(self) -> Ints:
        """For each part life longer than zero, an id of its machine. Lives with no machine share one id."""
        rows = self.rows[self.rows.hours > 0]
        return rows.groupby(["farm", "machine"], dropna=False, observed=True).ngroup().to_numpy()

    @property
    def failures(self) -> int:
        return int(self.rows["count"][self.rows.failed].sum())


def sample_of(rows: pd.DataFrame) -> Sample:
    """Convert a frame of part lives to a `Sample` of arrays, dropping the lives of zero length."""
    keep = rows.hours.to_numpy() > 0
    hours, counts, entry = (rows[name].to_numpy(float)[keep] for name in ("hours", "count", "entry_hours"))
    return Sample(hours, rows.failed.to_numpy(bool)[keep], counts, entry)


def component_lives(
    timeline: Timeline,
    ages: Ages,
    component: str,
    listed: pd.DataFrame,
    new_at_start: bool,
    before: EarlierHistory | None,
    unit: str | None,
) -> Lives:
    """Return a component's lives from the log, together with those `listed` in an uploaded file of lives.

    Ages are in `unit`, by default that of most failures. Lives that do not convert to it are left out.
    """
    data, notes = timeline.data, []
    frames, between_failures = [], False
    if component in data.components:
        code, quantity = data.components.index(component), data.part_facts("quantity", [component])[0]
        rows = _renewals(timeline, [code])
        position = timeline.stops.position[rows]
        unplaced = int(np.count_nonzero(position == 0))
        # Texts that name several positions show that a machine has several, though not how many.
        is_several_by_text = len(np.unique(position[(position > 0) & timeline.stops.is_from_text[rows]])) > 1
        has_several = quantity > 1 or (is_several_by_text and np.isnan(quantity))
        is_too_thin = is_several_by_text and _lives_by_position(timeline, rows) < _FEWEST_LIVES_BY_POSITION
        lacks_positions = has_several and (2 * unplaced > len(rows) or is_too_thin)
        between_failures = component == UNSPECIFIED or lacks_positions
        if lacks_positions:
            position = np.zeros_like(position)
            is_listed = quantity > 1 and 2 * unplaced > len(rows)
            notes.append(
                Finding("most_lack_positions", quantity=quantity) if is_listed else Finding("thin_positions")
            )
        elif between_failures:
            notes.append(Finding("no_component_named"))
        elif has_several and unplaced:
            rows, position = rows[position > 0], position[position > 0]
            notes.append(Finding("some_lack_positions", records=unplaced))
        elif np.isnan(quantity) and unplaced:
            notes.append(Finding("one_part_assumed"))
        is_new = ages.is_new | new_at_start
        known = _places(timeline, code, is_new & timeline.has_data, quantity, lacks_positions)
        new = known.machine_index.to_numpy(int)
        known = known.assign(born=ages.at_first[new], entry_hours=0.0, began=timeline.since[new])
        if before and not new_at_start:
            carried = _carried_over(timeline, before, code, lacks_positions)
            known = pd.concat([known, carried[(carried.position > 0) | lacks_positions | (not has_several)]])
        spells, left_out = _spells(timeline, ages, rows, position, known)
        frames.append(spells)
        if left_out:
            notes.append(Finding("first_spells_left_out", spells=left_out))
        if ages.is_metered.any():
            notes.append(Finding("ages_by_meter"))
        if ages.outruns_clock:
            notes.append(Finding("ages_outrun_clock"))
        if ages.has_unexplained_falls:
            notes.append(Finding("ages_across_falls"))
    if len(listed) or not frames:
        named = listed[["hours", "failed", "entry_hours", "count", "farm", "machine", "age_unit"]]
        named = named.merge(data.machines[["farm", "machine", "model"]], how="left")
        frames.append(
            named.assign(machine_index=-1, position="", began=np.nan, ended=np.nan, record=-1, current=False)
        )
    lives = pd.concat(frames, ignore_index=True) if len(frames) > 1 else frames[0]
    is_zero = lives.failed & (lives.hours <= 0)
    if is_zero.any():
        notes.append(Finding("zero_lives", lives=lives["count"][is_zero].sum()))
    lives = LIFE_COLUMNS.arrange(lives[(lives.hours > 0) | (lives.current & ~lives.failed)])
    found = _in_one_unit(Lives(component, lives, between_failures, notes), unit)
    return _with_mean_between(found, timeline, ages, [code]) if between_failures else found


def system_lives(
    timeline: Timeline, ages: Ages, system: str, components: list[str], unit: str | None
) -> Lives:
    """Return each machine's times between failures of a whole system, such as the hydraulics."""
    codes = list(map(timeline.data.components.index, components))
    rows = _renewals(timeline, codes)
    rows = rows[timeline.stops.failure[rows]]
    spells, _ = _spells(timeline, ages, rows, np.zeros_like(rows), pd.DataFrame())
    lives = LIFE_COLUMNS.arrange(spells[(spells.hours > 0) | spells.current])
    found = _in_one_unit(Lives(system, lives, True, [Finding("whole_system", components=components)]), unit)
    return _with_mean_between(found, timeline, ages, codes)


def _in_one_unit(lives: Lives, unit: str | None) -> Lives:
    rows = lives.rows
    failures = rows["count"].where(rows.failed, 0).groupby(rows.age_unit, observed=True).sum()
    failures = failures.sort_values(ascending=False, kind="stable")
    unit = unit or next(iter(failures.index), "hours")
    if set(failures.index) <= {unit}:
        return replace(lives, unit=unit)
    scale = rows.age_unit.map({own: factor(own, unit) for own in UNITS}).astype(float)
    rows = rows.assign(hours=rows.hours * scale, entry_hours=rows.entry_hours * scale, age_unit=unit)[
        scale.notna()
    ]
    other = next((own for own in failures.index[failures > 0] if np.isnan(factor(own, unit))), None)
    notes = [*lives.notes, Finding("other_unit_apart", unit=other)] if other else lives.notes
    return replace(lives, rows=rows, notes=notes, unit=unit, other_unit=other)


def _with_mean_between(lives: Lives, timeline: Timeline, ages: Ages, components: list[int]) -> Lives:
    """Return a component's `lives` with `mean_between` set to the hours or distance run per failure."""
    pace = ages.pace_in(lives.unit)
    is_counted, stops = timeline.has_data & ~np.isnan(pace), timeline.stops
    failures = np.isin(stops.component, components) & timeline.is_failure & ~np.isnan(pace)[stops.machine]
    run = timeline.up_hours * (1 if lives.unit == "hours" else pace)
    return replace(lives, mean_between=float(ratio(run[is_counted].sum(), failures.sum())))


def _carried_over(timeline: Timeline, before: EarlierHistory, component: int, as_one: bool) -> pd.DataFrame:
    """Return the parts fitted before the selected period that still worked at its start, with their ages."""
    stops, rows = before.timeline.stops, _renewals(before.timeline, [component])
    rows = rows[stops.start[rows] < timeline.since[stops.machine[rows]]]
    machine = stops.machine[rows]
    entry = (before.reached[machine] - before.ages.at_record[rows]).clip(0)
    parts = pd.DataFrame(
        {
            "machine_index": machine,
            "position": 0 if as_one else stops.position[rows],
            "born": before.resumes[machine] - entry,
            "entry_hours": entry,
            "began": np.fmax(stops.start[rows], stops.end[rows]),
            "is_watched": timeline.has_data[machine]
            & ~np.isnan(entry)
            & ~(stops.end[rows] > timeline.since[machine]),
        }
    ).drop_duplicates(["machine_index", "position"], keep="last")
    return parts[parts.pop("is_watched")]


def _lives_by_position(timeline: Timeline, rows: Ints) -> int:
    """Count the stops indexed by `rows` that repeat an earlier one's machine and position, like "tower 3"."""
    places = pd.DataFrame(
        {"machine": timeline.stops.machine[rows], "position": timeline.stops.position[rows]}
    )
    return int(places[places.position > 0].duplicated().sum())


def _renewals(timeline: Timeline, components: list[int]) -> Ints:
    """Return the indices of the stops that renewed one of these components, by failure or replacement.

    They are sorted by machine and start.
    """
    stops = timeline.stops
    rows = np.flatnonzero(np.isin(stops.component, components) & (stops.sequel_of == 0))
    machine = stops.machine[rows]
    is_watched = timeline.has_data[machine] & (stops.start[rows] < timeline.out_of_service[machine])
    return rows[(stops.failure[rows] | stops.replaced[rows]) & is_watched]


def _spells(
    timeline: Timeline, ages: Ages, rows: Ints, position: Ints, known: pd.DataFrame
) -> tuple[pd.DataFrame, int]:
    """Return the part lives between replacements, and the number of lives left out for unknown age.

    `rows` indexes the stops that replaced a part. `known` has the parts whose age when the period began is
    known: machine_index, position, entry_hours, began, and the machine's age when the part was `born`.
    """
    stops = timeline.stops
    if position.any():
        order = np.lexsort((position, stops.machine[rows]))
        rows, position = rows[order], position[order]
    machine, age, failure = stops.machine[rows], ages.at_record[rows], stops.failure[rows]
    is_first = first_of_run(machine, position)
    is_last = np.append(is_first[1:], True)[: len(rows)]

    # Each record renews its part, and so begins a spell, unless its repair outlasts the period.
    # Over all time, a part that was put in after the last season is the one that is there now.
    is_there = timeline.scope.selection.is_all_time & np.isfinite(stops.end[rows])
    renewed = ~(is_last & (stops.end[rows] > timeline.until[machine])) | is_there
    after = pd.DataFrame(
        {
            "machine_index": machine,
            "position": position,
            "hours": np.where(is_last, ages.at_last[machine], np.roll(age, -1)) - age,
            "failed": ~is_last & np.roll(failure, -1),
            "entry_hours": 0.0,
            "began": np.fmax(stops.start[rows], stops.end[rows]),
            "ended": np.where(is_last, np.nan, np.roll(stops.start[rows], -1)),
            "record": stops.id[rows],
            "current": is_last,
        }
    )[renewed]
    spells, left_out = [after], int(is_first.sum())
    if len(known):
        firsts = pd.DataFrame(
            {
                "machine_index": machine,
                "position": position,
                "age": age,
                "failed": failure,
                "ended": stops.start[rows],
            }
        )[is_first]
        first = known.merge(firsts, how="left")
        hours = first.age.fillna(pd.Series(ages.at_last[first.machine_index.to_numpy()])) - first.born
        first = first.assign(hours=hours, failed=first.failed.eq(True), record=-1, current=first.age.isna())
        first = first[(first.entry_hours == 0) | (first.hours > first.entry_hours + _SHORTEST_HOURS)]
        left_out -= len(first[~first.current].drop_duplicates(["machine_index", "position"]))
        spells.append(first[after.columns])
    found = pd.concat(spells, ignore_index=True)
    names = timeline.data.machines[["farm", "machine", "model"]].astype("category").take(found.machine_index)
    found = found.assign(
        hours=found.hours.where(found.hours > _SHORTEST_HOURS, 0.0),
        count=1.0,
        age_unit=pd.Categorical(ages.unit).take(found.machine_index.to_numpy(int)),
        position=pd.Categorical.from_codes(found.position, timeline.data.positions),
        **{name: names[name].array for name in names},
    )
    return found, left_out


def _places(
    timeline: Timeline, component: int, machines: Bools, quantity: float, as_one: bool
) -> pd.DataFrame:
    """Return the machine_index and position of every part of one component on the chosen `machines`.

    With `as_one`, each machine has just one such part. A part that never failed has no record, and leaving it
    out would bias lives downwards. So a machine gets every position, such as "tower 3", that any record shows
    on its model, and unnamed ones up to the `quantity` fitted.
    """
    if not machines.any():
        return pd.DataFrame({"machine_index": np.zeros(0, int), "position": np.zeros(0, int)})
    stops, width = timeline.settled.stops, len(timeline.data.positions)
    model, _ = pd.factorize(timeline.data.machines.model, use_na_sentinel=False)
    rows = np.flatnonzero((stops.component == component) & (stops.failure | stops.replaced))
    keys = np.unique(model[stops.machine[rows]] * width + (0 if as_one else stops.position[rows]))
    places = pd.DataFrame({"model": keys // width, "position": keys % width})
    if quantity > 1 and not as_one:
        named = (places.position > 0).groupby(places.model).sum()
        unnamed = named.index.repeat((min(quantity, _MOST_PLACES) - named).clip(lower=0).astype(int))
        places = pd.concat([places[places.position > 0], pd.DataFrame({"model": unnamed, "position": 0})])
    chosen = pd.DataFrame({"machine_index": np.flatnonzero(machines), "model": model[machines]})
    return chosen.merge(places).drop(columns="model")
