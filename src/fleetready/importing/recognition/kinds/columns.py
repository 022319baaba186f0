"""Recognising a table's kind, such as a log or a list of machines, and the columns of all kinds but logs."""

from collections.abc import Callable, Collection
from statistics import median

from fleetready.domain.kinds import KINDS, LOG, Field, Kind
from fleetready.domain.kinds.fleet import INTERVAL_FIELDS, LENGTH_FIELDS
from fleetready.domain.kinds.water import WATER_FIELDS
from fleetready.importing.recognition.evidence.clues import HINT, header_points
from fleetready.importing.recognition.evidence.doubts import FieldHeaders
from fleetready.importing.recognition.evidence.profiles import ROWS_FOR_A_RULE, is_yes_or_no
from fleetready.importing.recognition.kinds.water import water_columns, with_days_of_weather
from fleetready.importing.recognition.log.durations import LONGEST_USUAL_REPAIR_HOURS
from fleetready.importing.recognition.log.logs import LogGuess
from fleetready.importing.table import Table
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.age_units import INTERVAL_FIELD_OF, interval_unit_in, without_units
from fleetready.importing.vocabulary.concepts import concepts_of
from fleetready.importing.vocabulary.dates import looks_like_clock, looks_like_date, looks_like_serial
from fleetready.importing.vocabulary.headers import (
    EXACT,
    LISTED,
    MISSPELT,
    header_scores,
    header_unit,
    is_forecast,
    misspelt_scores,
)
from fleetready.importing.vocabulary.quantities import parse_duration, parse_number

_VALUES_TRIED = 40
# The share of a column's values that must fit a field. Under a header that names the field, a few will do,
# since the rest may be odd spellings; with no such header, nearly all must.
_MOST, _NEARLY_ALL, _SOME_DATES, _SOME_WORDS = 0.5, 0.9, 0.3, 0.25


_REQUIRED_FIRST = 100  # more than any header's score


# Columns that show a table to be about events, and so no list of machines or parts.
_EVENT_FIELDS = ("start", "end", "downtime_hours", "failures", "mean_repair_hours", "summary")


def recognise(table: Table, chosen: FieldHeaders, constants: Collection[str], as_log: LogGuess) -> Kind:
    """Return a table's kind, such as a list of machines: the one whose fields best match the table's columns.

    If no kind fits, return the nearest one, by default a log. `as_log` is the guess of its columns as a log.
    """

    lists_machines = not chosen.get("start") and _lists_machines(table, as_log.columns)

    def merit(kind: Kind) -> tuple[bool, float, int]:
        if any(name not in kind for name in chosen):
            return False, -1, 0
        columns = as_log.columns if kind is LOG else match_columns(table, kind, chosen)
        if kind.name in ("machines", "plantings", "weather") and not _suits(table, kind, columns):
            if kind.name != "machines":
                return False, -1, 0
            columns = {name: headers for name, headers in columns.items() if name not in WATER_FIELDS}
        is_unnamed = any(
            doubt.field == "machine" and header_points("machine", as_log.columns["machine"][0]) < HINT
            for doubt in as_log.doubts
        )
        if kind is LOG and (is_unnamed or lists_machines):
            return False, 1, 0
        fits = not missing_fields(kind, columns, {*constants, kind.named_by_file or ""}) and (
            kind.name not in ("machines", "components")
            or _is_register(table, columns)
            or (lists_machines and kind.name == "machines")
        )
        if not fits:
            # Of those that do not fit, a kind whose own columns are mostly there gets the better message.
            own = [name for name in columns if name not in LOG and kind[name].required]
            return False, len(own) if len(own) > 1 else int(kind is LOG), 0
        scores = (
            header_scores(header).get(name, LISTED if kind is LOG or name in WATER_FIELDS else MISSPELT)
            for name, headers in columns.items()
            for header in headers
        )
        return True, sum(scores), sum(field.required for field in kind.fields)

    return max(KINDS.values(), key=merit)


def _has_header_for(headers: list[str], *fields: str) -> bool:
    return any(header_scores(header).get(name, 0) > MISSPELT for header in headers for name in fields)


def _suits(table: Table, kind: Kind, columns: FieldHeaders) -> bool:
    """Whether a table really lists machines, plantings or weather, and is not a log noting crops or rain."""
    free = _free(table, columns)
    if kind.name == "weather":
        has_days = "date" in columns or "month" in columns
        return has_days and not _has_header_for(free, "downtime_hours", "component", "cause", "machine")
    names = (*columns.get("farm", ()), *columns.get("machine", ()))
    has_repeats = _distinct(table, names) < _NEARLY_ALL * len(table.sample)
    if kind.name == "machines":
        return not has_repeats
    is_only_plantings = set(match_columns(table, KINDS["machines"], {})) <= set(columns)
    return not _has_header_for(free, *_EVENT_FIELDS) and (has_repeats or is_only_plantings)


def missing_fields(kind: Kind, columns: FieldHeaders, constants: Collection[str]) -> list[str]:
    given = {*(name for name, headers in columns.items() if headers), *constants}
    if len(columns.get("value", ())) > 1:  # a column for each unit
        given.add("unit")
    missing = [field.name for field in kind.fields if field.required and field.name not in given]
    return missing or ([] if not kind.one_of or given & set(kind.one_of) else [kind.one_of[0]])


def match_columns(table: Table, kind: Kind, chosen: FieldHeaders) -> FieldHeaders:
    """Return the uploaded headers that best fit each field of a `kind` of table, such as a parts list.

    The headers that the user has `chosen` are kept.
    """
    columns = dict(chosen)
    taken = {header for headers in chosen.values() for header in headers}
    offers, of_water = [], {header: name for name, header in water_columns(table, kind)}
    for place, header in enumerate(table.headers):
        scores = header_scores(header) or misspelt_scores(header)
        if header in of_water:
            scores = scores | {of_water[header]: EXACT + (header == of_water[header])}
        if kind.name == "tasks":
            scores = _with_interval(table, header, scores)
        for field in kind.fields:
            score = scores.get(field.name, 0)
            if score and _values_fit(table, header, field, score):
                # A weak header goes to a required field before it goes to an optional one.
                offers.append((-score - _REQUIRED_FIRST * field.required, place, field.name, header))
    for _, _, name, header in sorted(offers):
        if name not in columns and header not in taken:
            columns[name] = (header,)
            taken.add(header)
    if kind.name == "readings" and "hours" in columns and "value" not in columns:
        _complete_readings(table, columns)
    if kind.name == "weather":
        columns = with_days_of_weather(table, columns, chosen)
    return {field.name: columns[field.name] for field in kind.fields if field.name in columns}


def _with_interval(table: Table, header: str, scores: dict[str, float]) -> dict[str, float]:
    """Return `scores`, how well a header fits each field, without service intervals in the wrong unit.

    The unit, such as hours or km, is read from the header. If only the cells name units, the field is
    `interval_hours`. With no unit at all, the column gets no interval field, since it could be any of them.
    """
    others = {name: score for name, score in scores.items() if name not in INTERVAL_FIELDS}
    score = header_scores(without_units(header)).get("interval_hours", 0)
    if unit := interval_unit_in(header):
        return others | {INTERVAL_FIELD_OF[unit][0]: max(score, scores.get(INTERVAL_FIELD_OF[unit][0], 0))}
    return others | ({"interval_hours": score} if _mostly(table, header, interval_unit_in, 1) else {})


def date_columns(table: Table) -> list[str]:
    """Return the headers of the columns that mostly hold dates, leaving out forecasts."""
    return [
        header
        for header in table.headers
        if not is_forecast(header) and _mostly(table, header, looks_like_date)
    ]


def _mostly(table: Table, header: str, test: Callable[[str], object], share: float = _MOST) -> bool:
    values = table.values(header)[:_VALUES_TRIED]
    return bool(values) and sum(bool(test(value)) for value in values) >= share * len(values)


def _is_number(cell: str) -> bool:
    return parse_number(cell.removesuffix("%"), ".") is not None


def _values_fit(table: Table, header: str, field: Field, score: float) -> bool:
    values = table.values(header)
    is_sure = score > MISSPELT
    unit = field.name.rpartition("_")[2]
    is_other_unit = header_unit(header) not in (None, unit) and field.name not in INTERVAL_FIELDS
    if field.type == "number" and unit in ("hours", "days") and is_other_unit:
        return False  # a plain number is never converted
    if not values or field.name == "last_done":
        return is_sure
    if field.type == "date":
        if _mostly(table, header, lambda cell: looks_like_date(cell) or looks_like_serial(cell), _SOME_DATES):
            return True
        # Under a known header, take even unreadable dates, so that their rows are rejected with a reason.
        return score >= LISTED and not _mostly(
            table,
            header,
            lambda cell: (
                looks_like_clock(cell)
                or _is_number(cell)
                or parse_duration(cell, ".") is not None
                or is_yes_or_no(cell)
            ),
        )
    if field.measure:  # an "Area" may be a place, and "12.5" may look like a day
        return _mostly(table, header, lambda cell: cell.lstrip(" -+.,$€£R")[:1].isdigit(), _SOME_WORDS)
    if field.type == "month" or field.name == "latitude":
        return is_sure
    if _mostly(table, header, looks_like_date):
        return field.type == "text" and is_sure
    if is_sure:
        return True
    if field.type == "hours":
        numbers = [number for value in values if (number := parse_number(value, ".")) is not None]
        is_meter = (
            bool(numbers)
            and lexicon.compact(header) in lexicon.meanings("units")
            and median(numbers) > LONGEST_USUAL_REPAIR_HOURS
        )
        return not is_meter and _mostly(
            table, header, lambda cell: _is_number(cell) or parse_duration(cell, ".") is not None
        )
    if field.type in ("choice", "flag"):
        return _mostly(table, header, lambda cell: lexicon.understand(field.words, cell), _SOME_WORDS)
    return field.type != "number" or _mostly(table, header, _is_number)


def _complete_readings(table: Table, columns: FieldHeaders) -> None:
    """Take the leftover columns of a table of measurements as its `value` field, if all hold numbers.

    A table that names the measured item in a column has one column of values. Any other has one for each
    item, and at least two.
    """
    free = [header for header in _free(table, columns) if table.values(header)]
    if not all(_mostly(table, header, _is_number, _NEARLY_ALL) for header in free):
        return
    keys = tuple(header for name in ("parameter", "group", "hours") for header in columns.get(name, ()))
    is_wide = (
        len(free) > 1
        and _distinct(table, keys) == len(table.sample)
        and not _has_header_for(free, *_EVENT_FIELDS)
    )
    if len(free) == 1 if "unit" in columns else is_wide:
        columns["value"] = tuple(free)


def _free(table: Table, columns: FieldHeaders) -> list[str]:
    return [header for header in table.headers if all(header not in taken for taken in columns.values())]


def _is_register(table: Table, columns: FieldHeaders) -> bool:
    """Whether a table is a list of machines or components, and not a log or summary with unknown headers."""
    free = _free(table, columns)
    if _has_header_for(free, *_EVENT_FIELDS):
        return False
    if any(name not in LOG and name not in ("model", "type") for name in columns):
        return True
    has_figures = any(_mostly(table, header, _is_number) for header in free) and not {"model", "type"} & set(
        columns
    )
    return not has_figures and not set(date_columns(table)) & set(free)


def _lists_machines(table: Table, as_log: FieldHeaders) -> bool:
    """Whether a table is a list of machines: each has one row, and no header mentions a stop or its start."""
    names = (*as_log.get("farm", ()), *as_log.get("machine", ()))
    return (
        bool(as_log.get("machine"))
        and _distinct(table, names) == len(table.sample) >= ROWS_FOR_A_RULE
        and not any(as_log.get(name) for name in (*LENGTH_FIELDS, "kind", "cause"))
        and all(header_points("start", header) < HINT for header in as_log.get("start", ()))
        and not any(concepts_of(header) & {"failure", "stop", "repair", "order"} for header in table.headers)
    )


def _distinct(table: Table, headers: tuple[str, ...]) -> int:
    places = [table.headers.index(header) for header in headers]
    rows = {tuple(row[place].strip().casefold() for place in places) for row in table.sample}
    return len(rows)
