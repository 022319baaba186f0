"""Parsing all the mapped columns of a file's tables into names, dates, numbers and categories."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from fleetready.domain.errors import AmbiguityError
from fleetready.domain.kinds import LOG, Field, Kind
from fleetready.domain.kinds.fields import AGE_FIELDS
from fleetready.domain.kinds.fleet import INTERVAL_FIELDS
from fleetready.domain.text.messages import Message
from fleetready.importing.parsing.age_fields import read_age, read_intervals
from fleetready.importing.parsing.cells import Cells, is_error, load_cells, shown
from fleetready.importing.parsing.composing import compose_columns
from fleetready.importing.parsing.date_fields import DateColumn, add_times_of_day, read_dates, survey_dates
from fleetready.importing.parsing.kinds_of_row import Events, classify_rows, has_release_rows
from fleetready.importing.parsing.measured_fields import read_measured
from fleetready.importing.parsing.merged_cells import count_merged_cells_once
from fleetready.importing.parsing.moments import ZoneConversion, convert_to_local_time
from fleetready.importing.parsing.number_fields import (
    UNIT_NAMES,
    read_duration,
    read_number,
    set_unit,
    settle_unit,
)
from fleetready.importing.parsing.weather import read_weather, without_missing_marks
from fleetready.importing.parsing.word_fields import (
    describe_words,
    keep_only,
    read_components,
    read_free_text,
    read_machines,
    read_name,
    read_words,
)
from fleetready.importing.parsing.years import complete_years
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.recognition.proposing import require_complete
from fleetready.importing.recognition.tables import MappedTable
from fleetready.importing.report import KindWord
from fleetready.importing.table import Table
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.dates import DateOrder, decide_order
from fleetready.importing.vocabulary.headers import header_unit
from fleetready.store.file.sql import Connection, literal, quoted
from fleetready.store.names.identities import Name
from fleetready.store.sheets.memory import Memory


@dataclass
class ParsedTable:
    """An uploaded table with the SQL that parses its values (in `cells`), before bad rows are rejected.

    A row refers to its machine and component by an index into `machines` and `components`. If `events` is
    set, a stop and its end are on separate rows: each row gives the machine's new status ("statuses"), or has
    either a start or an end ("releases").
    """

    table: Table
    mapping: ColumnMapping
    kind: Kind
    cells: Cells
    date_order: DateOrder | None = None
    machines: list[Name] = field(default_factory=list)
    components: list[Name] = field(default_factory=list)
    words: list[KindWord] = field(default_factory=list)
    events: Events | None = None
    question: AmbiguityError | None = None  # on words that must be understood before any row is stored
    moments: ZoneConversion = field(default_factory=lambda: ZoneConversion([]))
    new_rows: str = ""  # a query of its rows as they are to be kept, as from `Cells.as_kept`


def parse_tables(
    db: Connection, tables: Sequence[MappedTable], memory: Memory, is_typed: bool = False
) -> list[ParsedTable]:
    """Parse the cells of a file's tables, deciding once for all of them whether dates are day or month first.

    A log's row is kept despite a bad optional cell, unless it `is_typed` on a page and can be typed again.
    """
    loaded = []
    for given_table, mapping in tables:
        table = given_table.with_origins(mapping.all_headers)
        kind = require_complete(table, mapping)
        cells = load_cells(db, table, memory.dropped)
        new_rows = cells.as_kept()
        composed_mapping = compose_columns(cells, mapping)
        count_merged_cells_once(cells, kind, composed_mapping)
        if kind.name == "weather":
            without_missing_marks(cells, composed_mapping)
        cells.keeps_rows = kind is LOG and not is_typed
        dated = [
            item.name for item in kind.fields if item.type == "date" and item.name in composed_mapping.columns
        ]
        dates = {name: survey_dates(cells, composed_mapping.columns[name][0]) for name in dated}
        loaded.append((ParsedTable(table, mapping, kind, cells, new_rows=new_rows), composed_mapping, dates))
    days = {
        text: day
        for *_, dates in loaded
        for column in dates.values()
        for text, day in (column.days | column.yearless).items()
    }
    given = next((mapping.date_order for _, mapping in tables if mapping.date_order), None)
    usual = next((mapping.usual_date_order for _, mapping in tables if mapping.usual_date_order), None)
    order = decide_order(days, given, usual)
    for parsed, mapping, dates in loaded:
        parsed.date_order = order
        _parse(parsed, mapping, dates, memory)
    return [parsed for parsed, _, _ in loaded]


def require_answers(tables: Sequence[ParsedTable], is_preview: bool) -> None:
    """Raise, as an error, the first question that the user must answer before uploaded `tables` are stored.

    A time zone is asked for only if `is_preview`, since it can be set later and the records then converted.
    """
    for table in tables:
        if question := table.question or (table.moments.question if is_preview else None):
            raise question


def _parse(parsed: ParsedTable, mapping: ColumnMapping, dates: dict[str, DateColumn], memory: Memory) -> None:
    cells, kind = parsed.cells, parsed.kind
    if cells.table.first_line is None and cells.table.separator:
        cells.reject(
            "extra IS NOT NULL",
            Message("it has more cells than there are headers: a separator may lack its quotes"),
        )
    for name, column in dates.items():
        complete_years(cells, column, mapping.columns[name][0], parsed.date_order or "day", mapping.year)
    for header, values in mapping.only.items():
        keep_only(cells, header, values, may_leave_none=mapping.is_unattended)
    _catch_errors(cells, kind, mapping)
    if "machine" in kind:
        parsed.machines = read_machines(cells, mapping, memory.farms_of_machine, kind)
    if kind is LOG:
        parsed.components = read_components(cells, mapping)
    unitless = _read_fields(parsed, mapping, dates)
    if kind is LOG:
        add_times_of_day(cells, mapping)
        parsed.events, parsed.question = classify_rows(cells, mapping, parsed.words)
    if kind.name == "weather":
        read_weather(cells, mapping)
    if "interval_unit" in kind:
        _read_interval_unit(cells, mapping)
    for duration in unitless:
        settle_unit(
            cells, duration, mapping.columns[duration.name][0], mapping.usual_units.get(duration.name)
        )
    if kind is LOG:
        parsed.moments = convert_to_local_time(cells, mapping, parsed.machines, memory.zones)


def _catch_errors(cells: Cells, kind: Kind, mapping: ColumnMapping) -> None:
    """Mark cells with a spreadsheet's error as unreadable: a failed formula is neither a value nor empty."""
    for name, headers in mapping.columns.items():
        for column in map(cells.column, headers):
            reason = Message(
                "the {field} is the spreadsheet's error {cell}", field=kind[name].noun, cell=shown(column)
            )
            cells.cannot_read(kind[name], column, is_error(column), reason)


def _read_fields(parsed: ParsedTable, mapping: ColumnMapping, dates: dict[str, DateColumn]) -> list[Field]:
    """Set up the SQL that parses an uploaded table's columns; return the duration fields with no unit."""
    cells, kind, unitless = parsed.cells, parsed.kind, []
    for item in kind.fields:
        header = next(iter(mapping.columns.get(item.name, ())), None)
        if item.name in cells.values or (kind is LOG and item.name == "component") or item.type == "time":
            continue
        if item.type == "name" and (header or item.name in mapping.constants):
            read_name(cells, item, mapping)
        elif header is None or (kind.name == "weather" and (item.measure or item.type == "month")):
            continue
        elif item.type == "text":
            read_free_text(cells, item, mapping)
        elif item.type == "date":
            read_dates(
                cells,
                item,
                dates[item.name],
                parsed.date_order,
                next(iter(mapping.columns.get(f"{item.name}_time", ())), None),
            )
        elif item.name in INTERVAL_FIELDS:
            read_intervals(cells, kind, mapping)
        elif item.name in AGE_FIELDS:
            read_age(cells, kind, item, header, mapping)
        elif item.measure:
            read_measured(cells, item, header, mapping)
        elif item.type == "number":
            read_number(cells, item, header, mapping)
        elif item.type == "hours":
            read_duration(cells, item, header, mapping)
            cells.answers_used.add(f"unit:{item.name}")
            unit = mapping.units.get(item.name)
            if not unit and item.name not in mapping.usual_units:
                unit = header_unit(header)
            set_unit(cells, item, unit or "hours")
            if not unit:
                unitless.append(item)
            elif header != item.name:
                cells.notes.append(
                    Message(
                        "Plain numbers in “{header}” are read as {unit}.",
                        header=header,
                        unit=UNIT_NAMES[unit],
                    )
                )
        else:
            words = read_words(cells, item, header, mapping)
            parsed.words += words
            if header != item.name or item.name == "kind" or not all(word.meaning for word in words):
                cells.notes.extend(describe_words(words))
        if item.name == "start" and has_release_rows(cells.table, mapping):
            cells.reject('start IS NULL AND "end" IS NULL', Message("it has no {field}", field=item.noun))
        elif item.required:
            cells.reject(f"{quoted(item.name)} IS NULL", Message("it has no {field}", field=item.noun))
    return unitless


def _read_interval_unit(cells: Cells, mapping: ColumnMapping) -> None:
    """Set each service interval's unit (km or hours) by a unit column, else the interval's cell or header."""
    (header,) = mapping.columns["interval"]
    text = f"lower({cells.column(header)})"
    in_cell = (
        rf"CASE WHEN regexp_matches({text}, 'km|км') THEN 'km' WHEN regexp_matches({text}, 'h|ч') THEN "
        r"'hours' END"
    )
    in_header = lexicon.understand("run", header) or ("hours" if header_unit(header) == "hours" else None)
    stated = cells.values.get("interval_unit", "NULL")
    cells.values["interval_unit"] = (
        f"coalesce({stated}, {in_cell}, {literal(in_header) if in_header else 'NULL'})"
    )
