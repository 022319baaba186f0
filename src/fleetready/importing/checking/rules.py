"""The checks that compare fields of one uploaded row, such as that an end is not before its start."""

from collections.abc import Callable
from datetime import date, datetime, timedelta

from fleetready.domain.kinds.fleet import INTERVAL_FIELDS
from fleetready.domain.kinds.water import LONGEST_CROP_DAYS
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import day, moment
from fleetready.domain.units.zones import local_now, repeated_hours
from fleetready.importing.parsing.cells import Cells, RowValue
from fleetready.importing.parsing.tables import ParsedTable
from fleetready.store.file.sql import quoted

# A clock may be a little fast, and a time on a clock that is not known may come from as far east as UTC+14.
_CLOCK_PLAY = timedelta(hours=1)
_ZONE_PLAY = timedelta(hours=26)


def _when(name: str) -> RowValue:
    def wording(text: str) -> Text:
        return moment(datetime.fromisoformat(text)) if ":" in text else day(date.fromisoformat(text))

    return RowValue(
        f"strftime({quoted(name)}, '%Y-%m-%d') || if({name}_is_date, '', strftime({quoted(name)}, ' %H:%M'))",
        wording,
    )


def check_times(parsed: ParsedTable) -> None:
    """Reject a log's rows that end before they start, or lie in the future by their farm's local time."""
    cells, start, end = parsed.cells, _when("start"), _when("end")
    by_zone: dict[str | None, list[int]] = {}
    for ref, zone in enumerate(parsed.moments.zones):
        by_zone.setdefault(zone, []).append(ref)

    def by_farm(sql: Callable[[str | None], str]) -> str:
        cases = [f"WHEN machine_ref IN {refs} THEN {sql(zone)}" for zone, refs in by_zone.items() if zone]
        return f"CASE {' '.join(cases)} ELSE {sql(None)} END" if cases else sql(None)

    def is_in_future(name: str) -> str:
        now = by_farm(lambda zone: f"TIMESTAMP '{local_now(zone) + _CLOCK_PLAY}'")
        if parsed.moments.table:
            now = f"if(has_no_zone, TIMESTAMP '{datetime.now() + _ZONE_PLAY}', {now})"
        return f"{quoted(name)} > {now}"

    went_back = by_farm(_clocks_went_back)
    cells.reject(is_in_future("start"), Message("it starts in the future ({start})", start=start))
    if "end" in cells.values:
        cells.reject(is_in_future("end"), Message("it ends in the future ({end})", end=end))
        cells.reject(
            f'if(end_is_date, "end" < start::DATE, if("end" < start, NOT {went_back}, false))',
            Message("the repair ends ({end}) before it starts ({start})", end=end, start=start),
        )


def _clocks_went_back(zone: str | None) -> str:
    """Return SQL that is true where a start and an earlier end are in the hour repeated by a clock change."""
    if not (hours := [list(hour) for hour in repeated_hours(zone)] if zone else []):
        return "false"
    return f'len(list_filter({hours}, lambda hour: hour[1] <= epoch("end") AND epoch(start) < hour[2])) > 0'


def _machines(cells: Cells) -> None:
    if {"in_service", "retired"} <= set(cells.values):
        cells.reject(
            "retired < in_service",
            Message("it is retired ({date}) before it enters service", date=_when("retired")),
        )
    _plantings(cells)


def _plantings(cells: Cells) -> None:
    if {"planted", "harvested"} <= set(cells.values):
        cells.reject(
            f"date_diff('day', planted, harvested) NOT BETWEEN 1 AND {LONGEST_CROP_DAYS}",
            Message(
                "its harvest ({date}) is not within two years after its planting", date=_when("harvested")
            ),
        )


def _crops(cells: Cells) -> None:
    cells.reject(
        f"initial_days + development_days + middle_days + late_days NOT BETWEEN 1 AND {LONGEST_CROP_DAYS}",
        Message("its stages must add up to between a day and two years"),
    )
    cells.reject("depletion_share >= 1", Message("its share used before stress must be below 1"))


def _lives(cells: Cells) -> None:
    if "entry_hours" in cells.values:
        cells.reject(
            "entry_hours > 0 AND entry_hours >= hours",
            Message("the age from which it was watched is not below its hours"),
        )


def _tasks(cells: Cells) -> None:
    cells.reject(
        " AND ".join(f"{name} IS NULL" for name in INTERVAL_FIELDS),
        Message("it has no interval"),
    )
    if {"upper_limit", "lower_limit"} <= set(cells.values):
        cells.reject(
            "upper_limit + lower_limit IS NOT NULL",
            Message("it has both an upper and a lower limit; make it two tasks"),
        )
    if "last_done" in cells.values:
        cells.reject(
            f"last_done > TIMESTAMP '{datetime.now()}'",
            Message("its last done date ({date}) is in the future", date=_when("last_done")),
        )


def _model_supplies(cells: Cells) -> None:
    if {"standard_sizes", "standard_parts"} <= set(cells.values):
        cells.reject(
            "standard_sizes > standard_parts", Message("it has more standard sizes than standard parts")
        )


def _model_parts(cells: Cells) -> None:
    if {"reusable_share", "repairable_share"} <= set(cells.values):
        cells.reject(
            "reusable_share + repairable_share > 1 + 1e-9",
            Message("the share reusable and the share repairable add up to more than 1"),
        )


ROW_RULES: dict[str, Callable[[Cells], None]] = {
    "machines": _machines,
    "plantings": _plantings,
    "crops": _crops,
    "lives": _lives,
    "tasks": _tasks,
    "model-supplies": _model_supplies,
    "model-parts": _model_parts,
}
