"""Checking a parsed table's rows, and sorting them into valid, rejected and ignored ones, with reasons."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import LOG
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import fixed, listing
from fleetready.importing.checking.events import pair_events
from fleetready.importing.checking.log_columns import log_columns
from fleetready.importing.checking.queries import ImplausibleValues, query_values
from fleetready.importing.checking.rules import ROW_RULES, check_times
from fleetready.importing.parsing.cells import Cells, RowValue, shown, trimmed
from fleetready.importing.parsing.tables import ParsedTable
from fleetready.importing.reading.sheets import NO_VALUE
from fleetready.importing.report import Rejection, place_of, summarise_faults
from fleetready.importing.table import uncomputed_formulas
from fleetready.importing.vocabulary import lexicon
from fleetready.store.file.sql import ROW, SqlFile, literal, one_row, quoted, scalar
from fleetready.store.matching.merging import LogRows
from fleetready.store.sheets.memory import Memory

MAX_REJECTIONS_LISTED = 100_000
_GOOD, _NOT_A_RECORD, _FIRST_IGNORED = 0, -1, -2
_UNREAD_CELLS_NAMED = 5
_sql = SqlFile(__file__)


@dataclass
class CheckedTable:
    """An uploaded table after checking: its valid rows in the SQL view `relation`, and counts of the rest."""

    parsed: ParsedTable
    relation: str
    rejections: list[Rejection] = field(default_factory=list)
    good: int = 0
    rejected: int = 0
    ignored: int = 0
    passed_over: int = 0
    with_unread_cells: int = 0
    faults: list[Text] = field(default_factory=list)
    warnings: list[Text] = field(default_factory=list)
    left_out: list[Text] = field(default_factory=list)
    queries: list[ImplausibleValues] = field(default_factory=list)

    @property
    def every_row(self) -> str:
        """The name of the SQL table of an upload's rows, with `status` 0 if valid, above 0 if rejected."""
        return f"{self.parsed.cells.name}_rows"

    @property
    def log_rows(self) -> LogRows:
        parsed = self.parsed
        return LogRows(
            self.relation,
            parsed.machines,
            parsed.components,
            list(parsed.mapping.columns),
            f"SELECT row FROM {self.every_row} WHERE status > 0",
        )

    def rejected_kept_rows(self) -> list[int]:
        """Return the stored id of each rejected row, for a table rebuilt from a past upload's stored rows."""
        cells = self.parsed.cells
        found = f"SELECT kept_id FROM {cells.loaded} WHERE {ROW} IN ({self.log_rows.rejected}) ORDER BY rowid"
        return [id_ for (id_,) in cells.db.execute(found).fetchall()]


def check_rows(parsed: ParsedTable, memory: Memory) -> CheckedTable:
    cells, kind = parsed.cells, parsed.kind
    if parsed.question:
        raise parsed.question
    checked = CheckedTable(parsed, f"{cells.name}_good")
    if rule := ROW_RULES.get(kind.name):
        rule(cells)
    if kind is LOG:
        check_times(parsed)
        checked.warnings += parsed.moments.warnings
        checked.queries = list(query_values(parsed)) if cells.keeps_rows else []
        columns = log_columns(cells, parsed.mapping, parsed.events)
    else:
        columns = {item.name: quoted(item.name) for item in kind.fields if item.name in cells.values}
    if columns.pop("machine_age", None):
        columns["hours"] = _life_since_last_row(cells)
    _sort_rows(checked, columns)
    _require_computed(checked)
    _count_outcomes(checked)
    if "unread_cells" in columns:
        _list_unread(checked)
    if parsed.events:
        _pair(checked, memory)
    if cells.name != cells.loaded:
        cells.db.execute(f"DROP TABLE {cells.name}")
    return checked


def _life_since_last_row(cells: Cells) -> str:
    """Return SQL for a part's life in hours: its machine's age now, less the age when the part was fitted.

    The age at fitting is the next lower age in the file for the same machine and component, or 0.
    """
    part = ", ".join(f"lower({name})" for name in ("farm", "machine", "component") if name in cells.values)
    cells.notes.append(
        Message("The hours are taken as each machine's age, so a life is the difference between two rows.")
    )
    in_order = f"PARTITION BY {part}, fault = 0 ORDER BY machine_age, row"
    return f"machine_age - lag(machine_age, 1, 0) OVER ({in_order})"


def _pair(checked: CheckedTable, memory: Memory) -> None:
    """Join each row that starts a stop to the row that ends it, and update the table's counts and notes.

    Rows that end a stop, or repeat a machine's status, make no records.
    """
    cells = checked.parsed.cells
    checked.relation = pair_events(checked.parsed, checked.relation, memory.under_way())
    stops, still_open = one_row(cells.db, f"SELECT count(), count(still_down) FROM {checked.relation}")
    checked.passed_over += max(checked.good - stops, 0)
    checked.good = stops
    cells.notes.append(
        Plural(
            "A stop and its end are on separate rows, which were paired into {count} stop.",
            "A stop and its end are on separate rows, which were paired into {count} stops.",
            stops,
        )
    )
    if still_open:
        cells.notes.append(
            Plural(
                "{count} stop has no end yet. A later file can bring it.",
                "{count} stops have no end yet. A later file can bring it.",
                still_open,
            )
        )


def _sort_rows(checked: CheckedTable, columns: dict[str, str]) -> None:
    cells = checked.parsed.cells
    tidy = f"list_transform([{', '.join(cells.columns)}], lambda cell: {trimmed('cell')})"
    headers = ", ".join(map(literal, cells.table.headers))
    row = {
        "filled": f"list_filter({tidy}, lambda cell: cell <> '')",
        "totals": "|".join(lexicon.section("words")["total"]),
        "cells_like_their_header": f"""len(list_filter(
            {tidy}, lambda cell, place: lower(cell) = lower([{headers}][place])))""",
    }
    cells.db.execute(
        _sql(
            "sort_rows",
            cells=cells.name,
            parsed=cells.query(),
            columns=", ".join(f"{sql} AS {quoted(name)}" for name, sql in columns.items()),
            good_rows=checked.relation,
            is_a_total_among_good_rows="false"
            if checked.parsed.kind is LOG
            else _sql("is_not_a_record", **row),
            ignored=" ".join(
                f"WHEN {condition} THEN {_FIRST_IGNORED - place}"
                for place, (condition, _) in enumerate(cells.ignored)
            ),
            is_not_a_record=_sql("is_not_a_record", **row),
            is_a_remark=_sql("is_a_remark", **row),
            not_a_record=_NOT_A_RECORD,
        )
    )


def _require_computed(checked: CheckedTable) -> None:
    """Raise an error if a mapped column has spreadsheet formulas with no saved result; warn for others.

    A row of totals may have such formulas.
    """
    cells = checked.parsed.cells
    lacking = [
        header
        for header in cells.table.uncomputed
        if scalar(
            cells.db,
            _sql(
                "has_uncomputed_cell",
                cells=cells.name,
                column=cells.column(header),
                no_value=literal(NO_VALUE),
                row=ROW,
            ),
        )
    ]
    if needed := [header for header in lacking if header in checked.parsed.mapping.headers]:
        raise FleetError(uncomputed_formulas(needed))
    if lacking:
        checked.warnings.append(uncomputed_formulas(lacking))


def _count_outcomes(checked: CheckedTable) -> None:
    cells = checked.parsed.cells
    counts = dict(cells.db.execute(f"SELECT status, count() FROM {cells.name}_rows GROUP BY ALL").fetchall())
    checked.good, checked.passed_over = counts.pop(_GOOD, 0), counts.pop(_NOT_A_RECORD, 0)
    by_reason = Counter[str]()
    for place, (_, reason) in enumerate(cells.ignored):
        by_reason[str(reason)] += counts.pop(_FIRST_IGNORED - place, 0)
    checked.ignored = by_reason.total()
    checked.left_out = [
        Plural(
            "{count} row is left out: {reason}.", "{count} rows are left out: {reason}.", rows, reason=reason
        )
        for reason, rows in by_reason.items()
        if rows
    ]
    checked.rejected = sum(counts.values())
    if checked.passed_over:
        cells.notes.append(
            Message(
                "Passed over as totals, comments, repeated headers or empty: {rows} of the rows.",
                rows=fixed(checked.passed_over),
            )
        )
    by_problem: dict[int, list[Rejection]] = {}
    for problem, rejection in _rejections(cells) if checked.rejected else ():
        checked.rejections.append(rejection)
        by_problem.setdefault(problem, []).append(rejection)
    checked.faults = [
        text for problem, listed in by_problem.items() for text in summarise_faults(listed, counts[problem])
    ]


def _rejections(cells: Cells) -> Iterator[tuple[int, Rejection]]:
    """Yield a table's rejected rows, up to a limit, each with the number of the check that it failed."""
    reasons = {number: reason for number, (_, reason) in enumerate(cells.problems, start=1)}
    wanted = {
        number: {name: value for name, value in reason.values.items() if isinstance(value, RowValue)}
        for number, reason in reasons.items()
    }
    values_by_status = " ".join(
        f"WHEN {number} THEN [{', '.join(value.sql for value in values.values())}]"
        for number, values in wanted.items()
    )
    query = _sql(
        "rejected_rows",
        cells=cells.name,
        parsed=cells.query(),
        place=cells.place,
        values_by_status=values_by_status,
        cell_columns=", ".join(cells.columns),
        most=MAX_REJECTIONS_LISTED,
    )
    for number, origin, line, texts, row in cells.db.execute(query).fetchall():
        values = {
            name: value.wording(text or "")
            for (name, value), text in zip(wanted[number].items(), texts, strict=True)
        }
        by_header = {header: cell or "" for header, cell in zip(cells.table.headers, row, strict=True)}
        yield (
            number,
            Rejection(
                cells.table.origins[origin].sheet or None,
                line,
                str(reasons[number].filled(**values)),
                by_header,
            ),
        )


def _list_unread(checked: CheckedTable) -> None:
    cells = checked.parsed.cells
    checked.with_unread_cells = scalar(cells.db, f"SELECT count(unread_cells) FROM {checked.relation}")
    for name, (column, _) in cells.lapses.items() if checked.with_unread_cells else ():
        query = _sql(
            "unread_cells",
            parsed=cells.query(),
            good_rows=checked.relation,
            field=name,
            is_doubted=f"{name}_is_doubted" if f"{name}_is_doubted" in cells.values else "false",
            place=cells.place,
            text=shown(column).sql,
            most=_UNREAD_CELLS_NAMED,
        )
        if found := cells.db.execute(query).fetchall():
            header, total = cells.table.headers[cells.columns.index(column)], found[0][-1]
            named: list[Text] = [
                Message(
                    "“{text}” ({place})", text=text, place=place_of(cells.table.origins[origin].sheet, line)
                )
                for origin, line, text, _ in found
            ]
            if total > len(found):
                named.append(Plural("{count} more", "{count} more", total - len(found)))
            checked.warnings.append(
                Plural(
                    "Under “{header}”, {count} cell could not be read: {cells}. Each record is kept with "
                    "that text, and listed under Data quality.",
                    "Under “{header}”, {count} cells could not be read: {cells}. Each record is kept "
                    "with that text, and listed under Data quality.",
                    total,
                    header=header,
                    cells=listing(named, len(named)),
                )
            )
