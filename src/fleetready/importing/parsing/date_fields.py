"""Turning the date columns of a table into timestamps."""

import re
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta

from fleetready.domain.kinds import EARLIEST_YEAR, LATEST_YEAR, LOG, Field
from fleetready.domain.messages import Message
from fleetready.importing.parsing.cells import Cells, is_blank, is_unread, shown, trimmed
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.vocabulary.dates import (
    SERIAL,
    SPLIT,
    Clock,
    DateOrder,
    Day,
    parse_clock,
    parse_day,
    parse_day_without_year,
)
from fleetready.store.sql import literal, quoted, scalar

_LONGEST_DATE = 60  # characters; anything longer is a remark
_DAY_SECONDS = 24 * 3600
_CLOCK_TYPES = {"seconds": "INTEGER", "shift": "INTEGER"}


@dataclass(frozen=True)
class DateColumn:
    """The distinct days and clock times of a column. With none, every cell is in plain ISO form."""

    column: str
    days: dict[str, Day]
    clocks: list[str] | None
    yearless: dict[str, Day] = field(default_factory=dict)


def survey_dates(cells: Cells, header: str) -> DateColumn:
    column = cells.column(header)
    iso = " OR ".join(
        f"{column} LIKE '{shape}'" for shape in ("____-__-__ __:__", "____-__-__ __:__:__", "____-__-__")
    )
    if not scalar(cells.db, f"SELECT EXISTS (FROM {cells.name} WHERE NOT ({iso}))"):
        return DateColumn(column, {}, None)
    text = rf"regexp_replace(lower({trimmed(column)}), '[\s\xa0\x{{202f}}]+', ' ', 'g')"
    cells.rework(
        f"""SELECT * EXCLUDE (tidy, parts), if(parts.day = '', tidy, parts.day) AS {column}_day,
                   parts.clock || parts.rest AS {column}_clock
            FROM (SELECT *, regexp_extract(tidy, {literal(SPLIT)}, ['day', 'clock', 'rest']) AS parts
                  FROM (SELECT *, {text} AS tidy FROM {cells.name}))"""
    )
    texts = cells.distinct([f"{column}_day"], f"NOT regexp_full_match({column}_day, '{SERIAL}')")
    days = {text: day for text, _ in texts if len(text) < _LONGEST_DATE and (day := parse_day(text))}
    yearless = {text: day for text, _ in texts if text not in days and (day := parse_day_without_year(text))}
    clocks = [text for text, _ in cells.distinct([f"{column}_clock"], f"{column}_clock <> ''")]
    return DateColumn(column, days, clocks, yearless)


def read_dates(
    cells: Cells, item: Field, source: DateColumn, order: DateOrder | None, clock_header: str | None
) -> None:
    """Add the values `<field>`, `<field>_is_date` (no time of day given) and `<field>_shift` (its offset)."""
    column, name = source.column, item.name
    if source.clocks is None:
        moment, is_date, shift = f"try_cast({column} AS TIMESTAMP)", f"strlen({column}) = 10", "NULL::INTEGER"
    else:
        moment, is_date, shift = _spelled(cells, source, order or "day")
    if clock_header:
        seconds, clock_shift = read_clocks(cells, LOG[f"{name}_time"], clock_header)
        moment = f"if({seconds} IS NULL, {moment}, ({moment})::DATE + to_seconds({seconds}))"
        is_date, shift = f"{is_date} AND {seconds} IS NULL", f"coalesce({clock_shift}, {shift})"
    cells.values |= {
        name: moment,
        f"{name}_is_date": f"if({column} IS NOT NULL, {is_date}, NULL)",
        f"{name}_shift": shift,
    }
    value = quoted(name)
    blank = is_blank(column, "open") if name == "end" else is_blank(column)
    cell = shown(column)
    cells.cannot_read(
        item,
        column,
        is_unread(name, blank),
        Message("the {field} {cell} is not a date that exists", field=item.noun, cell=cell),
    )
    too_early = f"{value} < TIMESTAMP '{EARLIEST_YEAR}-01-01'"
    cells.cannot_read(
        item,
        column,
        too_early,
        Message(
            "the {field} {cell} is before the year {year}", field=item.noun, cell=cell, year=EARLIEST_YEAR
        ),
    )
    too_late = f"{value} >= TIMESTAMP '{LATEST_YEAR}-01-01'"
    far_ahead = Message("the {field} {cell} is far in the future", field=item.noun, cell=cell)
    # An end in another century is a slip of the pen, unless it is a database's word for "none".
    if name == "end":
        cells.cannot_read(item, column, f"{value} >= TIMESTAMP '9999-01-01'", far_ahead)
    if name == "work_start":
        cells.cannot_read(item, column, too_late, far_ahead)
    else:
        cells.reject(too_late, far_ahead)


def align_with_start(cells: Cells, mapping: ColumnMapping) -> None:
    """Put a log's other times on the clock of its start: on its day if they have none, and at its offset."""
    values = cells.values
    for name in ("end", "work_start"):
        if name not in values and f"{name}_time" in mapping.columns:
            _on_day_of_start(cells, name, mapping.columns[f"{name}_time"][0])
        if name in values and values[f"{name}_shift"] != "NULL::INTEGER":
            # Keep the start's clock, so that a repair across a change of offset has its true length.
            shift = values.pop(f"{name}_shift")
            moment, is_date = values.pop(name), values.pop(f"{name}_is_date")
            values |= {
                name: f"{moment} + to_seconds(coalesce(start_shift - {shift}, 0))",
                f"{name}_is_date": is_date,
                f"{name}_shift": shift,
            }


def _on_day_of_start(cells: Cells, name: str, header: str) -> None:
    seconds, _ = read_clocks(cells, LOG[f"{name}_time"], header)
    same_day = (
        f"start::DATE + to_seconds(if({seconds} > {_DAY_SECONDS}, {seconds} - {_DAY_SECONDS}, {seconds}))"
    )
    cells.values |= {
        name: f"{same_day} + to_days(({same_day} < start)::INTEGER)",
        f"{name}_is_date": "false",
        f"{name}_shift": "NULL::INTEGER",
        f"{name}_wraps": f"{same_day} < start AND {seconds} < {_DAY_SECONDS}",
    }
    cells.notes.append(
        Message(
            "“{header}” has no date, so it is taken on the day of the start, or the next if it is earlier.",
            header=header,
        )
    )


def read_clocks(cells: Cells, item: Field, header: str) -> tuple[str, str]:
    """Return SQL for the seconds and the offset of a column of times of day."""
    column = cells.column(header)
    texts = [text for text, _ in cells.distinct([column], f"NOT {is_blank(column, 'open')}")]
    clocks = _join_clocks(cells, column, texts, _past_midnight(texts))
    cells.values[f"{column}_is_bad"] = f"{clocks}.key0 IS NOT NULL AND {clocks}.seconds IS NULL"
    cells.cannot_read(
        item, column, f"{column}_is_bad", Message("{cell} is not a time of day", cell=shown(column))
    )
    return f"{clocks}.seconds", f"{clocks}.shift"


def _past_midnight(texts: list[str]) -> dict[str, Clock]:
    """A night shift may count on, as in 24:10 and 25:30. With no 24 among them, such hours are slips."""
    late = {text: found for text in texts if (found := re.fullmatch(r"\s*(2[4-9])(:.*)", text))}
    if not any(found[1] == "24" for found in late.values()):
        return {}
    clocks = {text: parse_clock(f"{int(found[1]) - 24}{found[2]}") for text, found in late.items()}
    return {text: Clock(clock.seconds + _DAY_SECONDS) for text, clock in clocks.items() if clock}


def _join_clocks(cells: Cells, column: str, texts: list[str], known: dict[str, Clock]) -> str:
    clocks = ((text, known.get(text) or parse_clock(text)) for text in texts)
    rows = ((text, clock and clock.seconds, clock and clock.offset_seconds) for text, clock in clocks)
    return cells.look_up([column], _CLOCK_TYPES, rows)


def _spelled(cells: Cells, source: DateColumn, order: DateOrder) -> tuple[str, str, str]:
    column = source.column
    rows = []
    for text, day in source.days.items():
        if found := day.read("day" if day.dotted and not _dots_follow(source, order) else order):
            seconds = day.clock.seconds if day.clock and found.year < LATEST_YEAR else 0
            begins = datetime.combine(found, time()) + timedelta(seconds=seconds)
            rows.append((text, begins, day.clock is None, day.clock and day.clock.offset_seconds))
    days = cells.look_up(
        [f"{column}_day"], {"moment": "TIMESTAMP", "is_date": "BOOLEAN", "shift": "INTEGER"}, rows
    )
    clocks = _join_clocks(cells, f"{column}_clock", source.clocks or [], {})
    is_serial = f"regexp_full_match({column}_day, '{SERIAL}')"
    serial = (
        f"TIMESTAMP '1899-12-30' + to_seconds(round(try_cast(replace({column}_day, ',', '.') AS DOUBLE) "
        "* 86400))"
    )
    # As in a workbook, a whole serial is midnight if others in its column have a time of day.
    has_fractions = any(
        re.fullmatch(r"\d{5}[.,]\d*[1-9]\d*", row[int(column[1:])].strip()) for row in cells.table.sample
    )
    whole_serial = "false" if has_fractions else f"{serial} = ({serial})::DATE"
    moment = (
        f"coalesce({days}.moment, if({is_serial}, {serial}, NULL))"
        f" + to_seconds(if({column}_clock = '', 0, {clocks}.seconds))"
    )
    is_date = f"{column}_clock = '' AND coalesce({days}.is_date, if({is_serial}, {whole_serial}, NULL))"
    return moment, is_date, f"coalesce({clocks}.shift, {days}.shift)"


def _dots_follow(source: DateColumn, order: DateOrder) -> bool:
    """Dotted dates stay day first among slashed ones, whatever order those have."""
    return order == "day" or all(day.dotted for day in source.days.values() if day.order is None)
