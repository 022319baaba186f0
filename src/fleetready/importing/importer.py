"""One import: a file's tables checked apart from the workspace, then stored in one transaction."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import duckdb

from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import LOG, Kind
from fleetready.domain.names import name_key
from fleetready.domain.wording import count, listing
from fleetready.importing.checking.rows import Checked, check_rows
from fleetready.importing.layouts.table import Table
from fleetready.importing.parsing.cells import load_cells
from fleetready.importing.parsing.date_fields import survey_dates
from fleetready.importing.parsing.split_columns import reshape
from fleetready.importing.parsing.word_fields import meanings_of
from fleetready.importing.reading.files import Source, read_file
from fleetready.importing.recognition.columns import date_columns
from fleetready.importing.recognition.mapping import Mapping, propose, require_complete
from fleetready.importing.report import ImportReport
from fleetready.importing.vocabulary.dates import DateOrder, decide_order
from fleetready.store.changes import Change, changing
from fleetready.store.matching.merging import LogRows, Merged, merge_log, read_differently
from fleetready.store.memory import Memory, recall, remember_mapping
from fleetready.store.sql import Connection, scratch_database
from fleetready.store.tables import merge_rows
from fleetready.store.workspace import Workspace

Progress = Callable[[float, str], object]


@dataclass(frozen=True)
class Part:
    """A table that has been checked, and is ready for the store."""

    table: Table
    mapping: Mapping
    kind: Kind
    checked: Checked
    date_order: DateOrder | None
    notes: list[str]
    answers_used: set[str]
    learned: dict[str, str]

    @property
    def log_rows(self) -> LogRows:
        checked = self.checked
        return LogRows(checked.relation, checked.machines, checked.components, list(self.mapping.columns))


def import_file(
    workspace: Workspace,
    path: Path,
    options: Mapping,
    encoding: str | None = None,
    dry_run: bool = False,
    progress: Progress | None = None,
) -> list[ImportReport]:
    """Import a file with the mapping that is proposed for it. Return one report for each kind in it."""
    with tempfile.TemporaryDirectory(prefix="fleetready-") as work, _naming(path.name):
        source = read_file(path, Path(work), encoding, options.headers)
        if encoding and not source.tables[0].separator:
            source.notes.append(f"The encoding {encoding} was not used: only text files have one.")
        memory = recall(workspace)
        plans, refusals = [], []
        for table in source.tables:
            try:
                mapping = propose(table, source.name, options, memory.mappings.get(table.signature))
                require_complete(table, mapping)
                plans.append((table, mapping))
            except FleetError as refusal:
                refusals.append((len(table.sample), refusal))
                because = f" {refusal}" if len(table.headers) > 1 and table.sample else ""
                source.notes.append(
                    f"The sheet {listing(f'“{name}”' for name in table.sheets)} was left out.{because}"
                )
        if not plans:
            raise max(refusals, key=lambda pair: pair[0])[1]
        return import_tables(workspace, source, plans, memory, dry_run, progress, options)


def import_tables(
    workspace: Workspace,
    source: Source,
    plans: Sequence[tuple[Table, Mapping]],
    memory: Memory,
    dry_run: bool = False,
    progress: Progress | None = None,
    answers: Mapping | None = None,
) -> list[ImportReport]:
    """Import tables of one file, each by its mapping: all of them, or on any refusal none.

    The report names those of the user's `answers` that settled nothing.
    """
    workspace.access.require_editor()
    if not any(table.sample for table, _ in plans):
        raise FleetError("It has headers, but no rows under them.")
    with scratch_database() as db:
        parts = check_tables(db, [plan for plan in plans if plan[0].sample], memory, progress)
        # With no good row there is nothing to store, and no reason to make a workspace.
        is_trial = dry_run or not any(part.checked.good for part in parts)
        if progress:
            progress(0.7, "Comparing with the stored records")
        reports: dict[str, ImportReport] = {}
        asked = 0
        with changing(workspace, source.name, "import", db, is_trial) as change:
            for part in parts:
                notes = [] if reports else list(source.notes)
                report = reports.setdefault(
                    part.kind.name, ImportReport(source.name, part.kind.name, change.id, notes=notes)
                )
                merged = _merge(change, part, asked)
                asked += merged.asked
                _add_to(report, part, merged)
                warnings = [
                    text for text in _warnings(change, part, merged, source.name) if text not in report.notes
                ]
                report.warnings += warnings
                report.notes += warnings
                if change.id is not None:
                    remember_mapping(
                        change,
                        part.table.signature,
                        part.mapping.to_json(part.table, part.date_order, part.learned),
                    )
            if change.id is not None:
                names = ("added", "updated", "duplicates", "rejected")
                change.record_counts(
                    **{name: sum(getattr(report, name) for report in reports.values()) for name in names}
                )
        first = next(iter(reports.values()))
        unused = list(_unused_answers(answers, parts, asked)) if answers else []
        first.warnings += unused
        first.notes += unused
        return list(reports.values())


def check_tables(
    db: Connection,
    plans: Sequence[tuple[Table, Mapping]],
    memory: Memory,
    progress: Progress | None = None,
    is_typed: bool = False,
) -> list[Part]:
    """Check tables. A file's breakdowns are kept despite a bad optional cell; typed ones can be retyped."""
    tell = progress or (lambda share, step: None)
    try:
        tell(0.1, "Reading the rows")
        loaded = []
        for number, (table, mapping) in enumerate(plans):
            kind = require_complete(table, mapping)
            table, mapping = reshape(table, mapping)
            cells = load_cells(db, f"cells{number}", table)
            cells.keeps_rows = kind is LOG and not is_typed
            dated = (
                field.name for field in kind.fields if field.type == "date" and field.name in mapping.columns
            )
            loaded.append(
                (
                    kind,
                    cells,
                    mapping,
                    {name: survey_dates(cells, mapping.columns[name][0]) for name in dated},
                )
            )
        tell(0.4, "Checking the rows")
        days = {
            text: day
            for *_, dates in loaded
            for column in dates.values()
            for text, day in column.days.items()
        }
        given = next((mapping.date_order for _, mapping in plans if mapping.date_order), None)
        usual = next((mapping.usual_date_order for _, mapping in plans if mapping.usual_date_order), None)
        order = decide_order(days, given, usual)
        parts = []
        for (kind, cells, reshaped, dates), (table, mapping) in zip(loaded, plans, strict=True):
            checked = check_rows(cells, kind, reshaped, dates, order, memory.farms_of_machine)
            parts.append(
                Part(
                    table,
                    mapping,
                    kind,
                    checked,
                    order,
                    [*_describe(table, mapping, kind, order), *cells.notes],
                    cells.answers_used,
                    cells.learned,
                )
            )
        return parts
    except (duckdb.IOException, duckdb.OutOfMemoryException) as error:
        detail = str(error).splitlines()[0]
        raise FleetError(
            f"It could not be read to its end: it is damaged, or the disk is full. ({detail})"
        ) from None


def _merge(change: Change, part: Part, asked_before: int) -> Merged:
    if part.kind is LOG:
        return merge_log(change, part.log_rows, part.mapping.similar, asked_before)
    return Merged(merge_rows(change, part.kind.table, part.checked.relation))


def _add_to(report: ImportReport, part: Part, merged: Merged) -> None:
    counts, checked = merged.counts, part.checked
    for source, names in (
        (counts, ("added", "updated", "already_stored", "repeated", "joined")),
        (checked, ("rejected", "ignored", "passed_over", "with_unread_cells")),
    ):
        for name in names:
            setattr(report, name, getattr(report, name) + getattr(source, name))
    report.duplicates = report.already_stored + report.repeated
    report.rows += checked.good + checked.rejected + checked.ignored + checked.passed_over
    report.corrections += merged.corrections
    report.faults += checked.faults
    report.rejections += part.checked.rejections
    report.separator = part.table.separator or ","
    report.words += part.checked.words
    report.notes += [note for note in part.notes if note not in report.notes]
    if exact := counts.repeated - counts.superseded:
        report.notes.append(f"Stored once, because the file itself repeats them: {count(exact, 'row')}.")
    if counts.superseded and part.kind is LOG:
        report.notes.append(
            f"Stored once, as an open job that another row closes: {count(counts.superseded, 'row')}."
        )
    if counts.joined:
        report.notes.append(
            f"Joined to the row before, as one repair that was cut in pieces: {count(counts.joined, 'row')}."
        )
    if len(part.checked.rejections) < part.checked.rejected:
        report.notes.append(f"Only the first {len(part.checked.rejections):,} rejected rows are listed.")


def _describe(table: Table, mapping: Mapping, kind: Kind, order: DateOrder | None) -> list[str]:
    sheets = f": {listing(f'“{name}”' for name in table.sheets)}" if table.sheets else ""
    notes = [f"{table.description}{sheets}.", *([f"Dates are read {order} first."] if order else [])]
    renamed = [
        f"{' + '.join(f'“{header}”' for header in headers)} as {kind[name].noun}"
        for name, headers in mapping.columns.items()
        if headers != (name,)
    ]
    if renamed:
        notes.append(f"Read {listing(renamed, 30)}.")
    if kind.named_by_file and kind.named_by_file not in mapping.columns:
        notes.append(
            f"All rows are taken to be about the {kind.named_by_file} "
            f"“{mapping.constants[kind.named_by_file]}”."
        )
    if unused := [
        header for header in table.headers if header not in mapping.headers and table.values(header)
    ]:
        notes.append(f"Not used: {listing((f'“{header}”' for header in unused), 12)}.")
    return notes


def _unused_answers(answers: Mapping, parts: Sequence[Part], asked: int) -> Iterator[str]:
    used = {answer for part in parts for answer in part.answers_used}
    words = {name_key(word.word): part.kind[word.field] for part in parts for word in part.checked.words}
    for word, meaning in answers.words.items():
        if f"word:{name_key(word)}" not in used:
            found = words.get(name_key(word))
            because = "no column of words has it"
            if found:
                because = f"there it can mean {listing(meanings_of(found), 9, 'or')}"
            yield f"The answer that “{word}” means {meaning} was not used: {because}."
    for name, unit in answers.units.items():
        if f"unit:{name}" not in used:
            yield f"The answer that {name} is in {unit} was not used: no column is read as such a duration."
    for name, value in answers.constants.items():
        if f"constant:{name}" not in used:
            yield f"The {name} “{value}” was not used: no row lacks one that it could have."
    if answers.date_order and not any(part.date_order for part in parts):
        yield f"The answer “{answers.date_order} first” was not used: every date shows its own order."
    if answers.decimal and "decimal" not in used:
        yield "The decimal mark that was given was not used: no number is written as text."
    if strays := [case or answer for case, answer in answers.similar.items() if int(case or 1) > asked]:
        yield f"The answer on similar rows ({listing(strays)}) was not used: there is no such doubt."


def _warnings(change: Change, part: Part, merged: Merged, file: str) -> Iterator[str]:
    yield from part.checked.warnings
    if part.kind is not LOG:
        if replaced := merged.counts.superseded:
            names = listing(part.kind[name].noun for name in part.kind.key if name in part.mapping.columns)
            rows = count(replaced, "row")
            yield f"Replaced by a later row with the same {names}, but other values: {rows}."
        return
    if merged.corrected:
        yield f"The file changes values that were stored, in {count(merged.corrected, 'record')}."
    if not {"end", "end_time", "downtime_hours"} & set(part.mapping.columns):
        dates = [f"“{header}”" for header in date_columns(part.table) if header not in part.mapping.headers]
        yield (
            "No column gives an end or a downtime, so these records give counts and lives but no "
            "availability." + (f" If {listing(dates, last='or')} is the end, map it." if dates else "")
        )
    if earlier := read_differently(change, file):
        yield (
            f"Import {earlier}, of a file of the same name, has records that start at the same times under "
            "other names. If they are these rows read differently, undo that import, or they count twice."
        )


@contextmanager
def _naming(file: str) -> Iterator[None]:
    """Begin any refusal with the file's name."""
    try:
        yield
    except FleetError as error:
        error.args = (f"{file}: {error}",)
        raise
