"""Turning the date columns of a table into timestamps."""

import re
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta

from fleetready.domain.kinds import EARLIEST_YEAR, LATEST_YEAR, LOG, Field
from fleetready.domain.text.messages import Message
from fleetready.importing.parsing.cells import Cells, is_blank, is_unread, shown, trimmed
from fleetready.importing.parsing.zone_columns import zone_beside
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.vocabulary.dates import (
    EPOCH,
    SERIAL,
    SPLIT,
    Clock,
    DateOrder,
    Day,
    parse_clock,
    parse_day,
    parse_day_without_year,
)
from fleetready.importing.vocabulary.zone_words import zone_in_header
from fleetready.store.file.sql import literal, quoted, scalar

_LONGEST_DATE = 60  # characters; anything longer is a remark
_DAY_SECONDS = 24 * 3600
_CLOCK_TYPES = {"seconds": "INTEGER", "zone": "VARCHAR"}
MOMENT_FIELDS = ("start", "end", "work_start")
NO_ZONE = "NULL::VARCHAR"
ODATA = "odata"  # in place of a zone, for OData's /Date(…)/, which some programs count in local time


@dataclass(frozen=True)
class DateColumn:
    """The distinct days and times of day in a column. `clocks` is None if all cells are in plain ISO form."""

    column: str
    days: dict[str, Day]
    clocks: list[str] | None
    yearless: dict[str, Day] = field(default_factory=dict)
    has_epochs: bool = False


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
    texts = cells.distinct([f"{column}_day"], f"NOT regexp_full_match({column}_day, '{SERIAL}|{EPOCH}')")
    days = {text: day for text, _ in texts if len(text) < _LONGEST_DATE and (day := parse_day(text))}
    yearless = {text: day for text, _ in texts if text not in days and (day := parse_day_without_year(text))}
    clocks = [text for text, _ in cells.distinct([f"{column}_clock"], f"{column}_clock <> ''")]
    is_epoch = f"regexp_full_match({column}_day, '{EPOCH}')"
    has_epochs = scalar(cells.db, f"SELECT EXISTS (FROM {cells.name} WHERE {is_epoch})")
    return DateColumn(column, days, clocks, yearless, has_epochs)


def read_dates(
    cells: Cells, item: Field, source: DateColumn, order: DateOrder | None, clock_header: str | None
) -> None:
    """Parse an uploaded column of dates, with any column of their times of day, into SQL expressions.

    For a field such as "start", `cells.values` gains `start` (the time as written), `start_is_date` (no time
    of day is given) and `start_zone`.
    """
    column, name = source.column, item.name
    if source.clocks is None:
        moment, is_date, zone = f"try_cast({column} AS TIMESTAMP)", f"strlen({column}) = 10", NO_ZONE
    else:
        moment, is_date, zone = _non_iso_dates(cells, source, order or "day")
    if clock_header:
        seconds, clock_zone = read_clocks(cells, LOG[f"{name}_time"], clock_header)
        moment = f"if({seconds} IS NULL, {moment}, ({moment})::DATE + to_seconds({seconds}))"
        # A date that has its time of day elsewhere is only a date, whatever zone it names.
        is_date, zone = f"{is_date} AND {seconds} IS NULL", clock_zone
    headers = f"{cells.table.headers[int(column[1:])]} {clock_header or ''}"
    if named := zone_in_header(headers):
        zone = _first_of(zone, literal(named))
    elif name in MOMENT_FIELDS and (beside := zone_beside(cells, headers)):
        zone = _first_of(zone, beside)
    cells.values |= {
        name: moment,
        f"{name}_is_date": f"if({column} IS NOT NULL, {is_date}, NULL)",
        f"{name}_zone": zone,
    }
    value = quoted(name)
    blank = is_blank(column, "open") if name == "end" else is_blank(column)
    if name == "end" and source.has_epochs:
        blank = f"({blank} OR {column} IN ('0', '-1'))"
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


def add_times_of_day(cells: Cells, mapping: ColumnMapping) -> None:
    """Give a date to each end or start of work that is only a time of day.

    It is the day on which the stop began, or the next day if the time is earlier than the stop's start.
    """
    for name in ("end", "work_start"):
        if name not in cells.values and f"{name}_time" in mapping.columns:
            _on_day_of_start(cells, name, mapping.columns[f"{name}_time"][0])


def _on_day_of_start(cells: Cells, name: str, header: str) -> None:
    seconds, zone = read_clocks(cells, LOG[f"{name}_time"], header)
    start = f"({cells.values['start']})"  # as written, before any conversion of time zones
    same_day = (
        f"{start}::DATE + to_seconds(if({seconds} > {_DAY_SECONDS}, {seconds} - {_DAY_SECONDS}, {seconds}))"
    )
    cells.values |= {
        name: f"{same_day} + to_days(({same_day} < {start})::INTEGER)",
        f"{name}_is_date": "false",
        f"{name}_zone": zone,
        f"{name}_wraps": f"{same_day} < {start} AND {seconds} < {_DAY_SECONDS}",
    }
    cells.notes.append(
        Message(
            "“{header}” has no date, so it is taken on the day of the start, or the next if it is earlier.",
            header=header,
        )
    )


def read_clocks(cells: Cells, item: Field, header: str) -> tuple[str, str]:
    """Parse a column of times of day, and return SQL for their seconds since midnight and their zone."""
    column = cells.column(header)
    texts = [text for text, _ in cells.distinct([column], f"NOT {is_blank(column, 'open')}")]
    clocks, zone = _join_clocks(cells, column, texts, _past_midnight(texts))
    cells.values[f"{column}_is_bad"] = f"{clocks}.key0 IS NOT NULL AND {clocks}.seconds IS NULL"
    cells.cannot_read(
        item, column, f"{column}_is_bad", Message("{cell} is not a time of day", cell=shown(column))
    )
    return f"{clocks}.seconds", zone


def _past_midnight(texts: list[str]) -> dict[str, Clock]:
    """Parse a night shift's times such as 24:10 and 25:30. If none is 24:xx, they are taken for errors."""
    late = {text: found for text in texts if (found := re.fullmatch(r"\s*(2[4-9])(:.*)", text))}
    if not any(found[1] == "24" for found in late.values()):
        return {}
    clocks = {text: parse_clock(f"{int(found[1]) - 24}{found[2]}") for text, found in late.items()}
    return {text: Clock(clock.seconds + _DAY_SECONDS) for text, clock in clocks.items() if clock}


def _join_clocks(cells: Cells, column: str, texts: list[str], known: dict[str, Clock]) -> tuple[str, str]:
    """Join an uploaded table to a column's parsed times of day; return the join's alias and time zone SQL."""
    clocks = {text: known.get(text) or parse_clock(text) for text in texts}
    rows = ((text, clock and clock.seconds, clock and clock.zone) for text, clock in clocks.items())
    alias = cells.look_up([column], _CLOCK_TYPES, rows)
    has_zones = any(clock and clock.zone for clock in clocks.values()) and not _are_spans(texts)
    return alias, f"{alias}.zone" if has_zones else NO_ZONE


def _are_spans(clocks: list[str]) -> bool:
    """Whether times such as 08:00-10:00 are ranges of hours, and not times with a UTC offset."""
    found = (re.fullmatch(r"(\d\d?):(\d\d) ?-(\d\d?):?(\d\d)?", text.strip()) for text in clocks)
    spans = [tuple(int(part or 0) for part in each.groups()) for each in found if each]
    rising = sum(span[2:] > span[:2] for span in spans)
    return len({span[2:] for span in spans}) > 1 and 4 * rising > 3 * len(clocks)


def _first_of(*zones: str) -> str:
    given = [zone for zone in zones if zone != NO_ZONE]
    return f"coalesce({', '.join(given)})" if given else NO_ZONE


def _non_iso_dates(cells: Cells, source: DateColumn, order: DateOrder) -> tuple[str, str, str]:
    column = source.column
    rows = []
    for text, day in source.days.items():
        if found := day.read("day" if day.dotted and not _dots_follow(source, order) else order):
            seconds = day.clock.seconds if day.clock and found.year < LATEST_YEAR else 0
            begins = datetime.combine(found, time()) + timedelta(seconds=seconds)
            rows.append((text, begins, day.clock is None, day.clock and day.clock.zone))
    days = cells.look_up(
        [f"{column}_day"], {"moment": "TIMESTAMP", "is_date": "BOOLEAN", "zone": "VARCHAR"}, rows
    )
    clocks, zone = _join_clocks(cells, f"{column}_clock", source.clocks or [], {})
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
    zone = _first_of(zone, f"{days}.zone" if any(row[-1] for row in rows) else NO_ZONE)
    return (
        _with_epochs(f"{column}_day", moment, is_date, zone) if source.has_epochs else (moment, is_date, zone)
    )


def _with_epochs(text: str, moment: str, is_date: str, zone: str) -> tuple[str, str, str]:
    """Return the SQL expressions `moment`, `is_date` and `zone`, extended to read Unix timestamps too.

    A timestamp that has a UTC offset gives the local time at that offset.
    """
    is_epoch = f"regexp_full_match({text}, '{EPOCH}')"
    seconds, offset = (f"regexp_extract({text}, '^{EPOCH}$', {group})" for group in (1, 2))
    hours_and_minutes = f"coalesce(try_cast({offset} AS INTEGER), 0)"
    ahead = f"{hours_and_minutes} // 100 * 3600 + {hours_and_minutes} % 100 * 60"
    own_zone = f"coalesce(nullif({offset}, ''), if(contains({text}, 'date'), '{ODATA}', 'utc'))"
    return (
        f"if({is_epoch}, TIMESTAMP '1970-01-01' + to_seconds({seconds}::BIGINT + {ahead}), {moment})",
        f"if({is_epoch}, false, {is_date})",
        f"if({is_epoch}, {own_zone}, {zone})",
    )


def _dots_follow(source: DateColumn, order: DateOrder) -> bool:
    """Whether dates like 03.04.2024 use the file's date order. Mixed with 03/04/2024, they are day first."""
    return order == "day" or all(day.dotted for day in source.days.values() if day.order is None)
