"""Recognising a table's kind and columns, from its headers and its values."""

from collections.abc import Callable, Collection
from statistics import median

from fleetready.domain.kinds import KINDS, LOG, Field, Kind
from fleetready.importing.table import Table
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.dates import looks_like_clock, looks_like_date, looks_like_serial
from fleetready.importing.vocabulary.headers import (
    MISSPELT,
    SURE,
    header_scores,
    header_unit,
    is_done_header,
    is_forecast,
    misspelt_scores,
)
from fleetready.importing.vocabulary.quantities import parse_duration, parse_number

FieldHeaders = dict[str, tuple[str, ...]]

_VALUES_TRIED = 40
# The share of a column's values that must fit a field. Under a header that names the field, a few will do,
# since the rest may be odd spellings; with no such header, nearly all must.
_MOST, _NEARLY_ALL, _SOME_DATES, _SOME_WORDS, _SOME_KINDS = 0.5, 0.9, 0.3, 0.25, 0.4
_MOST_WORDS, _LONGEST_WORD = 20, 30  # a column of kinds or statuses has few values, and short ones
_LONGEST_USUAL_REPAIR_HOURS = 200  # under a bare "Hours", larger numbers are a meter's
_REQUIRED_FIRST = 100  # more than any header's score
_ROWS_TO_SEE_WANDERING = 50
_MOST_FARMS_A_ROW = 0.2  # more places than this are stops on a route, not farms
_MOST_FARMS_A_MACHINE = 1.2  # a few machines may move
_LEAST_SHARE_WITH_A_FARM = 0.7
# FieldHeaders that show a table to be about events, and so no list of machines or parts.
_EVENT_FIELDS = ("start", "end", "downtime_hours", "failures", "mean_repair_hours", "summary")


def recognise(table: Table, chosen: FieldHeaders, constants: Collection[str]) -> Kind:
    """Return the kind that explains most of the table; a log, if none fits."""

    def merit(kind: Kind) -> tuple[bool, float, int]:
        if any(name not in kind for name in chosen):
            return False, -1, 0
        columns = match_columns(table, kind, chosen)
        fits = not missing_fields(kind, columns, {*constants, kind.named_by_file or ""}) and (
            kind.name not in ("machines", "components") or _is_register(table, columns)
        )
        if not fits:
            # Of those that do not fit, a kind whose own columns are mostly there gets the better message.
            own = [name for name in columns if name not in LOG and kind[name].required]
            return False, len(own) if len(own) > 1 else int(kind is LOG), 0
        scores = (
            header_scores(header).get(name, MISSPELT)
            for name, headers in columns.items()
            for header in headers
        )
        return True, sum(scores), sum(field.required for field in kind.fields)

    return max(KINDS.values(), key=merit)


def missing_fields(kind: Kind, columns: FieldHeaders, constants: Collection[str]) -> list[str]:
    given = {*(name for name, headers in columns.items() if headers), *constants}
    if len(columns.get("value", ())) > 1:  # a column for each unit
        given.add("unit")
    missing = [field.name for field in kind.fields if field.required and field.name not in given]
    return missing or ([] if not kind.one_of or given & set(kind.one_of) else [kind.one_of[0]])


def match_columns(table: Table, kind: Kind, chosen: FieldHeaders) -> FieldHeaders:
    """Give each field the column that fits it best, leaving the user's own choices as they are."""
    columns = dict(chosen)
    taken = {header for headers in chosen.values() for header in headers}
    offers = []
    for place, header in enumerate(table.headers):
        scores = header_scores(header) or misspelt_scores(header)
        for field in kind.fields:
            # A column of clock times under "Start" is the start's time of day.
            score = max(scores.get(field.name, 0), scores.get(field.name.removesuffix("_time"), 0))
            if score and _values_fit(table, header, field, score):
                # A weak header goes to a required field before it goes to an optional one.
                offers.append((-score - _REQUIRED_FIRST * field.required, place, field.name, header))
    for _, _, name, header in sorted(offers):
        if name not in columns and header not in taken:
            columns[name] = (header,)
            taken.add(header)
    if kind is LOG:
        _complete_log(table, columns, chosen)
    if kind.name == "readings" and "hours" in columns and "value" not in columns:
        _complete_readings(table, columns)
    if "farm" in columns and "farm" not in chosen and not _could_be_farm(table, columns):
        del columns["farm"]
    return {field.name: columns[field.name] for field in kind.fields if field.name in columns}


def date_columns(table: Table) -> list[str]:
    """Return the headers over dates of what happened, leaving out forecasts."""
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


def _is_yes_or_no(cell: str) -> bool:
    return lexicon.compact(cell) in lexicon.meanings("yes_no")


def _values_fit(table: Table, header: str, field: Field, score: float) -> bool:
    values = table.values(header)
    is_sure = score > MISSPELT
    # A plain number is never converted, and an interval with no unit could be in either.
    unit, stated = field.name.rpartition("_")[2], header_unit(header)
    is_other_unit = stated != unit and (stated or field.name.startswith("interval"))
    if field.type == "number" and unit in ("hours", "days") and is_other_unit:
        return False
    if not values or field.name == "last_done":
        return is_sure and field.type != "time"
    if field.type == "time":
        return _mostly(table, header, looks_like_clock) or (
            not _mostly(table, header, looks_like_serial)
            and _mostly(table, header, lambda cell: cell.isdigit() and len(cell) in (3, 4))
        )
    if field.type == "date":
        if _mostly(table, header, lambda cell: looks_like_date(cell) or looks_like_serial(cell), _SOME_DATES):
            return True
        # Under a sure header, dates that cannot be read must be rejected aloud, not passed over.
        return score >= SURE and not _mostly(
            table,
            header,
            lambda cell: (
                looks_like_clock(cell)
                or _is_number(cell)
                or parse_duration(cell, ".") is not None
                or _is_yes_or_no(cell)
            ),
        )
    if _mostly(table, header, looks_like_date):
        return field.type == "text" and is_sure
    if is_sure:
        return True
    if field.type == "hours":
        numbers = [number for value in values if (number := parse_number(value, ".")) is not None]
        is_meter = (
            bool(numbers)
            and lexicon.compact(header) in lexicon.meanings("units")
            and median(numbers) > _LONGEST_USUAL_REPAIR_HOURS
        )
        return not is_meter and _mostly(
            table, header, lambda cell: _is_number(cell) or parse_duration(cell, ".") is not None
        )
    if field.type in ("choice", "flag"):
        return _mostly(table, header, lambda cell: lexicon.understand(field.words, cell), _SOME_WORDS)
    return field.type != "number" or _mostly(table, header, _is_number)


def _complete_log(table: Table, columns: FieldHeaders, chosen: FieldHeaders) -> None:
    """Find by their values the columns that no header named."""

    if "start" not in columns and {"end", "downtime_hours", "kind"} & set(columns):
        dates = [header for header in date_columns(table) if header in _free(table, columns)]
        if len(dates) == 1:
            columns["start"] = (dates[0],)
    for name in ("start", "end", "work_start"):
        if columns.get(name) and f"{name}_time" not in chosen:
            after = table.headers[table.headers.index(columns[name][0]) + 1 :][:1]
            if any(":" in value for value in table.values(columns[name][0])):
                columns.pop(f"{name}_time", None)
            elif (
                after
                and after[0] in _free(table, columns)
                and _mostly(table, after[0], lambda cell: ":" in cell and looks_like_clock(cell), _NEARLY_ALL)
            ):
                columns.setdefault(f"{name}_time", (after[0],))
    if "kind" not in columns:
        for header in [*_free(table, columns), *([] if "cause" in chosen else columns.get("cause", ()))]:
            if _holds_kinds(table, header):
                columns["kind"] = (header,)
                if columns.get("cause") == (header,):
                    del columns["cause"]
                break
    if "machine" not in chosen:
        _complete_machine(table, columns, _free(table, columns))
    can_be_open = any(columns.get(name) for name in ("end", "end_time", "downtime_hours"))
    if can_be_open and "still_down" not in columns:
        statuses = [header for header in _free(table, columns) if _holds_statuses(table, header)]
        columns.update({"still_down": (statuses[0],)} if statuses else {})


def _complete_readings(table: Table, columns: FieldHeaders) -> None:
    """The values are the one column of numbers that is left; or, in a table with no units, all of them."""
    free = [header for header in _free(table, columns) if table.values(header)]
    if not all(_mostly(table, header, _is_number, _NEARLY_ALL) for header in free):
        return
    keys = tuple(header for name in ("parameter", "group", "hours") for header in columns.get(name, ()))
    is_wide = (
        len(free) > 1
        and _distinct(table, keys) == len(table.sample)
        and not any(
            header_scores(header).get(name, 0) > MISSPELT for header in free for name in _EVENT_FIELDS
        )
    )
    if len(free) == 1 if "unit" in columns else is_wide:
        columns["value"] = tuple(free)


def _free(table: Table, columns: FieldHeaders) -> list[str]:
    return [header for header in table.headers if all(header not in taken for taken in columns.values())]


def _holds_kinds(table: Table, header: str) -> bool:
    values = table.values(header)
    if len(set(values)) > _MOST_WORDS or not values:
        return False
    meanings = {
        value: lexicon.understand("work", value) if len(value) < _LONGEST_WORD else None
        for value in set(values)
    }
    return (
        "planned" in meanings.values()
        and sum(bool(meanings[value]) for value in values) >= _SOME_KINDS * len(values)
        and ("failure" in meanings.values())
    )


def _holds_statuses(table: Table, header: str) -> bool:
    """Tell a column that says which jobs are closed, whatever its header."""
    values = set(table.values(header))
    if not values or len(values) > _MOST_WORDS:
        return False
    if is_done_header(header) and all(map(_is_yes_or_no, values)):
        return True
    meanings = {
        value: lexicon.understand("status", value) if len(value) < _LONGEST_WORD else None for value in values
    }
    understood = sum(bool(meanings[value]) for value in table.values(header))
    return "closed" in meanings.values() and 2 * understood >= len(table.values(header))


def _complete_machine(table: Table, columns: FieldHeaders, free: list[str]) -> None:
    """Name the machine by two columns where one alone does not tell the machines apart."""
    helpers = [
        header
        for name in ("machine_number", "machine_type", "machine")
        for header in free
        if header_scores(header).get(name, 0) > MISSPELT and table.values(header)
    ]
    if "machine" not in columns and helpers:
        columns["machine"] = (helpers.pop(0),)
    for helper in helpers:
        first = (*columns.get("farm", ()), *columns["machine"])
        if _distinct(table, (*first, helper), filled=True) > _distinct(table, first):
            columns["machine"] = tuple(sorted((*columns["machine"], helper), key=table.headers.index))
            return


def _could_be_farm(table: Table, columns: FieldHeaders) -> bool:
    """Under a header such as "Location", a farm is always filled in, and its machines stay on it."""
    (header,) = columns["farm"]
    if header_scores(header).get("farm", MISSPELT) >= MISSPELT:
        return True
    machine, rows = columns.get("machine", ()), len(table.sample)
    has_many_places = (
        rows >= _ROWS_TO_SEE_WANDERING and _distinct(table, (header,)) > _MOST_FARMS_A_ROW * rows
    )
    machines_move = _distinct(table, (header, *machine)) > _MOST_FARMS_A_MACHINE * _distinct(table, machine)
    return len(table.values(header)) >= _LEAST_SHARE_WITH_A_FARM * rows and not (
        has_many_places and machines_move
    )


def _is_register(table: Table, columns: FieldHeaders) -> bool:
    """Tell a list of machines or parts from a log or a summary whose other headers were not understood."""
    free = _free(table, columns)
    if any(header_scores(header).get(name, 0) > MISSPELT for header in free for name in _EVENT_FIELDS):
        return False
    if any(name not in LOG and name != "model" for name in columns):
        return True
    has_figures = any(_mostly(table, header, _is_number) for header in free) and "model" not in columns
    return not has_figures and not set(date_columns(table)) & set(free)


def _distinct(table: Table, headers: tuple[str, ...], filled: bool = False) -> int:
    places = [table.headers.index(header) for header in headers]
    rows = {tuple(row[place].strip().casefold() for place in places) for row in table.sample}
    return sum(all(row) or not filled for row in rows)
