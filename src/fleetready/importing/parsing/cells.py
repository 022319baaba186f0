"""An uploaded table's cells in a temporary database, and the SQL that parses them, built field by field."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import duckdb

from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import Field
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import name_key
from fleetready.domain.text.phrases import QUOTED_CHARACTERS, fixed, in_quotes
from fleetready.importing.reading.limits import MAX_CELL_CHARACTERS
from fleetready.importing.table import Table, cell_columns
from fleetready.importing.vocabulary import lexicon
from fleetready.store.file.sql import ROW, Connection, literal, one_row, quoted, stage_rows
from fleetready.store.sheets.sources import ORIGIN_COLUMNS, distinguishing_mark, packed

_SPACES = " \t\r\n\xa0\u202f\u200b\ufeff"
_numbers = count()


@dataclass(frozen=True)
class RowValue:
    """A placeholder in the reason for rejecting an uploaded row: `sql` fills it and `wording` formats it."""

    sql: str
    wording: Callable[[str], Text] = str


@dataclass
class Cells:
    """An uploaded table's cells in the temporary table `name`, and the SQL that parses and checks them.

    The table `loaded` keeps the cells as the file had them. `values` are SQL expressions over the cells and
    the `joins`, and `amended` replace some of them at the end. Each of `problems` is an SQL condition and a
    reason, and the first that holds rejects the row; each of `ignored` leaves it out. Where `keeps_rows` is
    set, a fault in an optional field does not reject the row, but goes to `lapses`: the field's column, and
    the conditions on which its cell is set aside. `answers_used` names the user's options that had an effect,
    and `learned` holds the units and the decimal mark that were inferred. `also_read` are the headers that
    map to no field but were used, such as a time zone's.
    """

    db: Connection
    name: str
    table: Table
    loaded: str
    values: dict[str, str] = field(default_factory=dict)
    amended: dict[str, str] = field(default_factory=dict)
    joins: list[str] = field(default_factory=list)
    problems: list[tuple[str, Message]] = field(default_factory=list)
    ignored: list[tuple[str, Text]] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)
    keeps_rows: bool = False
    lapses: dict[str, tuple[str, list[str]]] = field(default_factory=dict)
    answers_used: set[str] = field(default_factory=set)
    also_read: set[str] = field(default_factory=set)
    learned: dict[str, str] = field(default_factory=dict)

    def rework(self, query: str) -> None:
        """Replace the working copy of an uploaded table with a query's result. The original is kept."""
        earlier, self.name = self.name, _new_name()
        self.db.execute(f"CREATE TEMP TABLE {self.name} AS {query}")
        if earlier != self.loaded:
            self.db.execute(f"DROP TABLE {earlier}")

    @property
    def place(self) -> str:
        """The SQL for where a row is in the file: its `origin` (the index of its sheet) and its `line`."""
        first_line = self.table.first_line
        return (
            "origin::INTEGER AS origin, line::BIGINT AS line"
            if first_line is None
            else f"0 AS origin, row + {first_line} AS line"
        )

    def as_kept(self) -> str:
        """Return an SQL query of an uploaded table's raw rows, in the form that the workspace stores.

        It gives `row`, `origin`, `line`, `cells`, `packed` (the cells as one text) and `oddities` (extra or
        merged cells).
        """
        oddities = "NULL::VARCHAR"
        if self.table.first_line is None:
            oddities = """if(coalesce(extra, merged) IS NULL, NULL,
                             json_object('extra', extra, 'merged', merged)::VARCHAR)"""
        own = cell_columns(len(self.table.own_headers))
        return f"""SELECT {ROW} AS row, {self.place}, {packed(own)} AS packed, unpacked(packed) AS cells,
                          {oddities} AS oddities FROM {self.loaded}"""

    @property
    def columns(self) -> list[str]:
        return cell_columns(len(self.table.headers))

    def column(self, header: str) -> str:
        return f"c{self.table.headers.index(header)}"

    def distinct(self, expressions: Iterable[str], where: str = "true") -> list[tuple[Any, ...]]:
        """Return the distinct values of SQL expressions on uploaded rows, in file order, with row counts."""
        query = (
            f"SELECT {', '.join(expressions)}, count() FROM {self.name} WHERE {where} GROUP BY ALL ORDER "
            "BY min(rowid)"
        )
        return self.db.execute(query).fetchall()

    def look_up(self, keys: list[str], types: Mapping[str, str], rows: Iterable[Iterable[Any]]) -> str:
        """Join a lookup table computed in Python to an uploaded table in SQL, and return the lookup's alias.

        Each of `rows` begins with the values that the SQL expressions in `keys` must match.
        """
        alias = f"{self.name}_lookup{len(self.joins)}"
        stage_rows(
            self.db, alias, {f"key{place}": "VARCHAR" for place in range(len(keys))} | dict(types), rows
        )
        on = " AND ".join(f"{alias}.key{place} IS NOT DISTINCT FROM {key}" for place, key in enumerate(keys))
        self.joins.append(f"LEFT JOIN {alias} ON {on}")
        return alias

    def reject(self, condition: str, reason: Message) -> None:
        """Reject the uploaded rows that meet an SQL condition, with the message `reason`.

        Placeholders in the message (`RowValue`) are filled in for each row.
        """
        self.problems.append((condition, reason))

    def query(self) -> str:
        """Return SQL for each uploaded row's cells, parsed values and `fault` (first failed check, or 0)."""
        values = ", ".join(f"{sql} AS {quoted(name)}" for name, sql in self.values.items())
        source = f"(SELECT {ROW} AS row, * FROM {self.name}) AS source"
        faults = " ".join(
            f"WHEN {condition} THEN {place}" for place, (condition, _) in enumerate(self.problems, start=1)
        )
        read = f"SELECT source.*, {values} FROM {source} {' '.join(self.joins)}"
        if self.lapses:
            marks = (
                f"coalesce({' OR '.join(when)}, false) AS {name}_lapsed"
                for name, (_, when) in self.lapses.items()
            )
            read = f"SELECT *, {', '.join(marks)} FROM ({read})"
        # An unreadable kind or farm keeps the default that an empty cell would get.
        emptied = [name for name in self.lapses if name in self.values and name not in ("kind", "farm")]
        if emptied:
            blanks = (f"if({name}_lapsed, NULL, {quoted(name)}) AS {quoted(name)}" for name in emptied)
            read = f"SELECT * REPLACE ({', '.join(blanks)}) FROM ({read})"
        if self.amended:
            amended = (f"{sql} AS {quoted(name)}" for name, sql in self.amended.items())
            read = f"SELECT * REPLACE ({', '.join(amended)}) FROM ({read})"
        return f"SELECT *, CASE {faults} ELSE 0 END AS fault FROM ({read})"

    def cannot_read(self, item: Field, column: str, condition: str, reason: Message) -> None:
        """Reject the uploaded rows where an SQL condition says that the cell for a field is unreadable.

        In an uploaded log (`keeps_rows`), an optional field's cell is ignored instead, and the row is kept.
        """
        if self.keeps_rows and not item.required:
            self.lapses.setdefault(item.name, (column, []))[1].append(condition)
        else:
            self.reject(condition, reason)


def _new_name() -> str:
    return f"cells{next(_numbers)}"


def load_cells(db: Connection, table: Table, dropped: Collection[str] = ()) -> Cells:
    """Load an uploaded table into the temporary database, and return the object that parses its cells.

    Columns whose normalised headers are in `dropped` are blanked.
    """
    name = _new_name()
    cells = Cells(db, name, _load(db, name, replace(table, headers=table.own_headers, added=())), name)
    if blanked := [cells.column(header) for header in cells.table.headers if name_key(header) in dropped]:
        rest = [column for column in cells.columns if column not in blanked]
        marks = (f"{distinguishing_mark(column, rest)} AS {column}" for column in blanked)
        cells.loaded = ""
        cells.rework(f"SELECT * REPLACE ({', '.join(marks)}) FROM {name} ORDER BY rowid")
        cells.loaded = cells.name
    cells.table = replace(cells.table, headers=table.headers, sample=table.sample, added=table.added)
    if table.added:
        origin = "origin::INTEGER" if cells.table.first_line is None else "0"
        texts = (
            f"[{', '.join(literal(getattr(each, ORIGIN_COLUMNS[header])) for each in table.origins)}]"
            f"[{origin} + 1] AS {cells.column(header)}"
            for header in table.added
        )
        cells.rework(f"SELECT *, {', '.join(texts)} FROM {cells.name}")
    return cells


def _load(db: Connection, name: str, table: Table) -> Table:
    """Load an uploaded table into the temporary DuckDB table `name`, and return the source that was read.

    That is `table`, or a rewritten copy if DuckDB cannot read the file directly.
    """
    try:
        db.execute(f"CREATE TEMP TABLE {name} AS {table.query}")
    except (
        duckdb.InvalidInputException,
        duckdb.ConversionException,
        duckdb.NotImplementedException,
    ) as error:
        if table.rewrite:
            return _load(db, name, table.rewrite())
        raise FleetError(
            Message("The file is damaged and cannot be read: {detail}", detail=str(error).splitlines()[0])
        ) from None
    if table.first_line is not None:
        lengths = ", ".join(f"max(strlen({column}))" for column in cell_columns(len(table.headers)))
        longest = f"greatest({lengths})" if table.may_have_long_cells else "0"
        rows, most_bytes = one_row(db, f"SELECT count(), coalesce({longest}, 0) FROM {name}")
        if table.rewrite and (rows != table.rows or most_bytes > MAX_CELL_CHARACTERS):
            db.execute(f"DROP TABLE {name}")
            return _load(db, name, table.rewrite())
        if most_bytes > 4 * MAX_CELL_CHARACTERS:  # a character takes up to four bytes
            raise FleetError(
                Message(
                    "It has a cell of over {max_cell_characters} characters, the limit.",
                    max_cell_characters=fixed(MAX_CELL_CHARACTERS),
                )
            )
    return table


def trimmed(column: str) -> str:
    return f"trim({column}, {literal(_SPACES)})"


def is_blank(column: str, *more_words: str) -> str:
    """Return SQL that is true for an empty cell, or one with a word that means empty, such as "n/a"."""
    words = [
        "",
        *(word for name in ("empty", "error", *more_words) for word in lexicon.section("words")[name]),
    ]
    return f"({column} IS NULL OR lower({trimmed(column)}) IN ({', '.join(map(literal, words))}))"


def is_error(column: str) -> str:
    """Return SQL that is true for a cell with a spreadsheet's error, such as #REF!."""
    words = ", ".join(map(literal, lexicon.section("words")["error"]))
    return f"if(starts_with({column}, '#'), lower({column}) IN ({words}), false)"


def is_unread(value: str, blank: str) -> str:
    """Return SQL that is true where a cell is not empty but could not be parsed.

    The `if` spares the rows that did parse the slow test for blanks.
    """
    return f"if({quoted(value)} IS NULL, NOT {blank}, false)"


def shown(column: str) -> RowValue:
    """Return a placeholder that quotes the cell in `column`, shortened, in a rejected row's error message."""
    return RowValue(f"left({trimmed(column)}, {QUOTED_CHARACTERS})", in_quotes)
