"""From a table's cells to checked rows, and the reason for each row that is not kept."""

import re
from dataclasses import dataclass, field

from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import LOG, Field, Kind
from fleetready.domain.wording import count, listing
from fleetready.importing.checking.rules import ROW_RULES
from fleetready.importing.layouts.table import NO_VALUE, uncomputed_formulas
from fleetready.importing.parsing.cells import Cells, is_error, shown, trimmed
from fleetready.importing.parsing.date_fields import DateColumn, read_dates
from fleetready.importing.parsing.merged_cells import count_merged_cells_once
from fleetready.importing.parsing.number_fields import ask_unit, read_duration, read_number, set_unit
from fleetready.importing.parsing.word_fields import (
    describe_words,
    read_components,
    read_machines,
    read_name,
    read_text,
    read_words,
)
from fleetready.importing.recognition.mapping import Mapping
from fleetready.importing.report import KindWord, Rejection, place_of, summarise_faults
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.dates import DateOrder
from fleetready.importing.vocabulary.headers import header_unit
from fleetready.importing.vocabulary.quantities import HOURS_IN
from fleetready.store.identities import Name
from fleetready.store.sql import literal, quoted, scalar

MAX_REJECTIONS_LISTED = 100_000
_GOOD, _NOT_A_RECORD, _IGNORED = 0, -1, -2
_ROWS_TO_PROVE_BARE_DATES = 10
_UNREAD_CELLS_NAMED = 5


@dataclass
class Checked:
    """The good rows of a table, in the scratch view `relation`, and what became of the others."""

    relation: str
    machines: list[Name] = field(default_factory=list)
    components: list[Name] = field(default_factory=list)
    words: list[KindWord] = field(default_factory=list)
    rejections: list[Rejection] = field(default_factory=list)
    good: int = 0
    rejected: int = 0
    ignored: int = 0
    passed_over: int = 0
    with_unread_cells: int = 0
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def check_rows(
    cells: Cells,
    kind: Kind,
    mapping: Mapping,
    dates: dict[str, DateColumn],
    order: DateOrder | None,
    farms_of: dict[str, dict[str, str]],
) -> Checked:
    checked = Checked(f"{cells.name}_good")
    if cells.table.first_line is None and cells.table.separator:
        cells.reject(
            "extra IS NOT NULL", "it has more cells than there are headers: a separator may lack its quotes"
        )
    count_merged_cells_once(cells, kind, mapping)
    _catch_errors(cells, kind, mapping)
    if "machine" in kind:
        checked.machines = read_machines(cells, mapping, farms_of, kind)
    if kind is LOG:
        checked.components = read_components(cells, mapping)
    unitless = _read_fields(cells, kind, mapping, dates, order, checked)
    if rule := ROW_RULES.get(kind.name):
        rule(cells, mapping)
    for duration in unitless:
        _settle_unit(
            cells, duration, mapping.columns[duration.name][0], mapping.usual_units.get(duration.name)
        )

    outputs = (
        _log_outputs(cells, mapping)
        if kind is LOG
        else {f.name: quoted(f.name) for f in kind.fields if f.name in cells.values}
    )
    if "nth" in kind.key:
        # Two parts may well have the same life, so like rows are numbered and both kept.
        alike = ", ".join(f"lower({quoted(name)}::VARCHAR)" for name in kind.key if name in outputs)
        outputs["nth"] = f"row_number() OVER (PARTITION BY {alike} ORDER BY row)"
    # A log's totals and titles fail the checks anyway, so its good rows are spared the look for them.
    status = f"CASE WHEN fault > 0 THEN if({_not_a_record(cells, loosely=True)}, {_NOT_A_RECORD}, fault)"
    if kind is not LOG:
        status += f" WHEN {_not_a_record(cells, loosely=False)} THEN {_NOT_A_RECORD}"
    ignored = " OR ".join(["false", *cells.ignored])
    cells.db.execute(
        f"""CREATE TEMP TABLE {cells.name}_rows AS
            SELECT row, if({ignored}, {_IGNORED}, {status} ELSE {_GOOD} END)::TINYINT AS status,
                   {", ".join(f"{sql} AS {quoted(name)}" for name, sql in outputs.items())}
            FROM ({_parsed(cells)});
            CREATE TEMP VIEW {checked.relation} AS SELECT * EXCLUDE (status) FROM {cells.name}_rows
                WHERE status = {_GOOD}"""
    )
    _require_computed(cells, checked, mapping)
    _account(cells, checked)
    if "unread_cells" in outputs:
        _list_unread(cells, checked)
    cells.db.execute(f"DROP TABLE {cells.name}")
    return checked


def _catch_errors(cells: Cells, kind: Kind, mapping: Mapping) -> None:
    """A failed formula is neither a value nor an empty cell."""
    for name, headers in mapping.columns.items():
        for column in map(cells.column, headers):
            reason = (f"the {kind[name].noun} is the spreadsheet's error ", shown(column))
            cells.cannot_read(kind[name], column, is_error(column), *reason)


def _read_fields(
    cells: Cells,
    kind: Kind,
    mapping: Mapping,
    dates: dict[str, DateColumn],
    order: DateOrder | None,
    checked: Checked,
) -> list[Field]:
    """Add every mapped field; return the durations whose unit no one has stated."""
    unitless = []
    for item in kind.fields:
        header = next(iter(mapping.columns.get(item.name, ())), None)
        if item.name in cells.values or (kind is LOG and item.name == "component") or item.type == "time":
            continue
        if item.type == "name" and (header or item.name in mapping.constants):
            read_name(cells, item, mapping)
        elif header is None:
            continue
        elif item.type == "text":
            read_text(cells, item, header)
        elif item.type == "date":
            read_dates(
                cells,
                item,
                dates[item.name],
                order,
                next(iter(mapping.columns.get(f"{item.name}_time", ())), None),
            )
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
                cells.notes.append(f"Plain numbers in “{header}” are read as {unit}.")
        else:
            words = read_words(cells, item, header, mapping)
            checked.words += words
            if header != item.name or item.name == "kind" or not all(word.meaning for word in words):
                cells.notes.extend(describe_words(words))
        if item.required:
            cells.reject(f"{quoted(item.name)} IS NULL", f"it has no {item.noun}")
    return unitless


def _parsed(cells: Cells) -> str:
    values = ", ".join(f"{sql} AS {quoted(name)}" for name, sql in cells.values.items())
    source = f"(SELECT rowid AS row, * FROM {cells.name}) AS source"
    faults = " ".join(
        f"WHEN {condition} THEN {place}" for place, (condition, _) in enumerate(cells.problems, start=1)
    )
    read = f"SELECT source.*, {values} FROM {source} {' '.join(cells.joins)}"
    if cells.lapses:
        marks = (
            f"coalesce({' OR '.join(when)}, false) AS {name}_lapsed"
            for name, (_, when) in cells.lapses.items()
        )
        read = f"SELECT *, {', '.join(marks)} FROM ({read})"
    # A kind or a farm that is an error reads as an empty cell does.
    emptied = [name for name in cells.lapses if name in cells.values and name not in ("kind", "farm")]
    if emptied:
        blanks = (f"if({name}_lapsed, NULL, {quoted(name)}) AS {quoted(name)}" for name in emptied)
        read = f"SELECT * REPLACE ({', '.join(blanks)}) FROM ({read})"
    return f"SELECT *, CASE {faults} ELSE 0 END AS fault FROM ({read})"


def _settle_unit(cells: Cells, duration: Field, header: str, usual: str | None) -> None:
    """Take the unit from the timestamps where they show it, else the `usual` one; with none, ask."""
    examples = cells.db.execute(
        f"SELECT {cells.column(header)} FROM ({_parsed(cells)}) WHERE {duration.name}_plain > 0 AND "
        "fault = 0 LIMIT 1"
    ).fetchall()
    if not examples:
        return
    if duration.name == "downtime_hours" and "end" in cells.values:
        ratio = scalar(
            cells.db,
            f"""SELECT median(epoch("end" - start) / 3600 / downtime_hours_plain) FROM ({_parsed(cells)})
                WHERE downtime_hours_plain > 0 AND "end" > start AND NOT (start_is_date OR end_is_date)""",
        )
        for unit, hours in HOURS_IN.items():
            if ratio and 0.8 < ratio / hours < 1.25:
                set_unit(cells, duration, unit)
                cells.learned[duration.name] = unit
                cells.notes.append(
                    f"The numbers in “{header}” are read as {unit}, which agrees with the timestamps."
                )
                return
    if not usual:
        raise ask_unit(duration, header, examples[0][0].strip())
    set_unit(cells, duration, usual)
    cells.notes.append(f"Plain numbers in “{header}” are read as {usual}.")


def _log_outputs(cells: Cells, mapping: Mapping) -> dict[str, str]:
    """Return the columns that the store takes, from the values that were read."""
    values = cells.values
    plain = (f.name for f in LOG.fields if f.name in values and f.name not in ("farm", "machine", "kind"))
    outputs = {name: quoted(name) for name in ("machine_ref", "component_ref", "start_is_date", *plain)}
    end, end_is_date = ('"end"', "end_is_date") if "end" in values else ("NULL::TIMESTAMP", "NULL")
    if _is_always_midnight(cells):
        cells.notes.append("Every time of day is 00:00, so the dates are taken as bare dates.")
        outputs["start_is_date"] = end_is_date = "true"
    if "downtime_hours" in values:
        derived = (
            f"if({outputs['start_is_date']}, NULL, try(start + to_seconds(round(downtime_hours * 3600))))"
        )
        end, end_is_date = f"coalesce({end}, {derived})", f"if({end} IS NULL, false, {end_is_date})"
    if "end" in values or "downtime_hours" in values:
        outputs |= {"end": end, "end_is_date": f"if({end} IS NULL, NULL, {end_is_date})::BOOLEAN"}
    outputs |= _still_down(cells, mapping, "end" in outputs) | _unread_cells(cells)
    if "kind" in values:
        outputs["failure"] = "kind = 'failure'"
    # Names are compared as names; any other difference between two rows makes them two records.
    named = {header for name in ("farm", "machine", "component") for header in mapping.columns.get(name, ())}
    for name, is_mapped in (("cells", True), ("unused_cells", False)):
        headers = [h for h in cells.table.headers if (h in mapping.headers) == is_mapped and h not in named]
        outputs[name] = f"hash({', '.join(map(cells.column, headers))})" if headers else "0"
    return outputs


def _still_down(cells: Cells, mapping: Mapping, has_ends: bool) -> dict[str, str]:
    """Return the column that says whether a missing end can mean "still down", if the file tells."""
    values = []
    if "still_down" in cells.values:
        # An open work order does not prove that the machine stands still, as "still down: yes" does.
        is_explicit = lexicon.compact(mapping.columns["still_down"][0]) == "stilldown"
        values.append("still_down" if is_explicit else "nullif(still_down, true)" if has_ends else "false")
    # Something was written, so the job is over, though its length is not known.
    if lapsed := [f"{name}_lapsed" for name in ("end", "end_time", "downtime_hours") if name in cells.lapses]:
        says_open = "coalesce(still_down, false)" if "still_down" in cells.values else "false"
        values.append(f"if(({' OR '.join(lapsed)}) AND NOT {says_open}, false, NULL)")
    return {"still_down": f"coalesce({', '.join(values)})::BOOLEAN"} if values else {}


def _unread_cells(cells: Cells) -> dict[str, str]:
    """Return the column that keeps the texts that were set aside, and those that an export brings along."""
    brought = "NULL"
    if "unread_cells" in cells.values:
        brought = "if(json_valid(unread_cells) AND starts_with(unread_cells, '{'), unread_cells, NULL)"
    if not cells.lapses:
        return {"unread_cells": f"{brought}::VARCHAR"} if "unread_cells" in cells.values else {}
    texts = ", ".join(
        f"'{name}', if({name}_lapsed, {trimmed(column)}, NULL)" for name, (column, _) in cells.lapses.items()
    )
    any_lapsed = " OR ".join(f"{name}_lapsed" for name in cells.lapses)
    own = f"json_merge_patch('{{}}', json_object({texts}))::VARCHAR"  # the patch drops the nulls
    return {"unread_cells": f"if({any_lapsed}, {own}, {brought})"}


def _list_unread(cells: Cells, checked: Checked) -> None:
    checked.with_unread_cells = scalar(cells.db, f"SELECT count(unread_cells) FROM {checked.relation}")
    for name, (column, _) in cells.lapses.items() if checked.with_unread_cells else ():
        found = cells.db.execute(
            f"""SELECT {_place(cells)}, left({trimmed(column)}, 60), count() OVER ()
                FROM ({_parsed(cells)}) SEMI JOIN {checked.relation} USING (row)
                WHERE {name}_lapsed ORDER BY row LIMIT {_UNREAD_CELLS_NAMED}"""
        ).fetchall()
        if found:
            header, total = cells.table.headers[int(column[1:])], found[0][-1]
            named = [f"“{text}” ({place_of(sheet, line)})" for sheet, line, text, _ in found]
            more = [f"{total - len(found):,} more"] if total > len(found) else []
            checked.warnings.append(
                f"Under “{header}”, {count(total, 'cell')} could not be read: {listing([*named, *more], 9)}. "
                "Each record is kept with that text, and listed under Data quality."
            )


def _require_computed(cells: Cells, checked: Checked, mapping: Mapping) -> None:
    """Refuse records whose cells are formulas with no result. A row of totals may have them."""
    lacking = [
        header
        for header in cells.table.uncomputed
        if scalar(
            cells.db,
            f"""SELECT EXISTS (FROM {cells.name} WHERE {cells.column(header)} = {literal(NO_VALUE)}
                               AND rowid IN (SELECT row FROM {cells.name}_rows WHERE status >= {_GOOD}))""",
        )
    ]
    if needed := [header for header in lacking if header in mapping.headers]:
        raise FleetError(uncomputed_formulas(needed))
    if lacking:
        checked.warnings.append(uncomputed_formulas(lacking))


def _place(cells: Cells) -> str:
    """Return SQL for a row's sheet and line."""
    first_line = cells.table.first_line
    return "sheet, line::BIGINT" if first_line is None else f"NULL, row + {first_line}"


def _is_always_midnight(cells: Cells) -> bool:
    """Databases write bare dates with 00:00:00, and many rows that all have it give that away."""
    sample = [" ".join(row) for row in cells.table.sample]
    midnights = [row for row in sample if re.search(r"\b0?0:00|12:00(:00)? ?AM", row)]
    if len(midnights) < max(_ROWS_TO_PROVE_BARE_DATES, 0.9 * len(sample)):
        return False
    checks = " AND ".join(
        f"coalesce({name} = {name}::DATE, true)"
        for name in ("start", '"end"')
        if name.strip('"') in cells.values
    )
    return scalar(cells.db, f"SELECT bool_and({checks}) FROM ({_parsed(cells)})")


def _not_a_record(cells: Cells, loosely: bool) -> str:
    """Return SQL that is true for an empty row, a repeated header or a total; `loosely`, also a comment."""
    filled = (
        f"list_filter([{', '.join(trimmed(column) for column in cells.columns)}], lambda cell: cell <> '')"
    )
    totals = "|".join(lexicon.section("words")["total"])
    headers = " + ".join(
        f"coalesce(lower({trimmed(column)}) = lower({literal(header)}), false)::INTEGER"
        for column, header in zip(cells.columns, cells.table.headers, strict=True)
    )
    tests = [f"len({filled}) = 0", f"2 * ({headers}) > len({filled})"]
    if loosely:
        has_date = rf"regexp_matches(array_to_string({filled}, ' '), '\d[-./]\d\d?[-./]\d')"
        tests.append(
            rf"(regexp_matches(lower({filled}[1]), '^(?:{totals})(?:[\s:]|$)|\s(?:{totals}):?$') AND "
            rf"NOT {has_date})"
        )
        tests.append(
            f"(starts_with({filled}[1], '#') AND (len({filled}) = 1 OR starts_with({filled}[1], '# ')))"
        )
    tests.append(f"regexp_full_match(lower({filled}[1]), '(?:{totals}):?')")
    return f"({' OR '.join(tests)})"


def _account(cells: Cells, checked: Checked) -> None:
    db, table = cells.db, cells.table
    counts = dict(db.execute(f"SELECT status, count() FROM {cells.name}_rows GROUP BY ALL").fetchall())
    checked.good, checked.ignored, checked.passed_over = (
        counts.pop(status, 0) for status in (_GOOD, _IGNORED, _NOT_A_RECORD)
    )
    checked.rejected = sum(counts.values())
    if passed := checked.passed_over:
        cells.notes.append(
            f"Passed over as totals, comments, repeated headers or empty: {passed:,} of the rows."
        )
    if not checked.rejected:
        return
    reasons = " ".join(
        f"WHEN {place} THEN {reason}" for place, (_, reason) in enumerate(cells.problems, start=1)
    )
    rows = db.execute(
        f"""SELECT status, {_place(cells)}, CASE status {reasons} END, [{", ".join(cells.columns)}]
            FROM ({_parsed(cells)})
            JOIN (SELECT row, status FROM {cells.name}_rows WHERE status > 0
                ORDER BY row LIMIT {MAX_REJECTIONS_LISTED})
            USING (row) ORDER BY row"""
    ).fetchall()
    checked.rejections = [
        Rejection(sheet, line, reason, dict(zip(table.headers, (cell or "" for cell in row), strict=True)))
        for _, sheet, line, reason, row in rows
    ]
    by_check: dict[int, list[Rejection]] = {}
    for (status, *_), rejection in zip(rows, checked.rejections, strict=True):
        by_check.setdefault(status, []).append(rejection)
    checked.faults = [
        text for status, listed in by_check.items() for text in summarise_faults(listed, counts[status])
    ]
