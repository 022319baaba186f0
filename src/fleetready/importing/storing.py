"""The last stage of an import: storing a file's checked tables in one transaction, and reporting on them."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from fleetready.domain.data.feeds import tell_of_feed
from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import LOG
from fleetready.domain.kinds.fields import MONEY_FIELDS
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import listing, paragraph
from fleetready.importing import notes
from fleetready.importing.checking.rows import CheckedTable, check_rows
from fleetready.importing.farm_clocks import adopt_zones
from fleetready.importing.following import MappingChange, answer_similar, merge_table, reparse_layout
from fleetready.importing.keeping import (
    completed_mapping,
    copy_of_log,
    keep_table,
    keep_unread,
    sheet_settings,
)
from fleetready.importing.layouts.tables import Source
from fleetready.importing.parsing.tables import ParsedTable, parse_tables
from fleetready.importing.recognition.evidence.doubts import as_text
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.recognition.proposing import with_own_headers
from fleetready.importing.report import ImportReport
from fleetready.importing.summary import first_rows, summarise
from fleetready.importing.table import Table
from fleetready.importing.vocabulary.quantities import currency_in
from fleetready.store.changes import Change, changing
from fleetready.store.entries.feeding import check_feeds, machines_keeping_fed_by
from fleetready.store.entries.settings import adopt_currency
from fleetready.store.file.sql import Connection
from fleetready.store.file.workspace import Workspace
from fleetready.store.matching.copies import DELETE
from fleetready.store.matching.corrections import EVERY_CASE, NEW, count_effects, list_corrections
from fleetready.store.matching.following import MergeReason
from fleetready.store.matching.merging import (
    Merged,
    earlier_import_under_other_names,
    has_earlier_records,
    link_earlier_records,
    merge_log,
    note_records,
)
from fleetready.store.matching.waiting import Why, marked_rows
from fleetready.store.sheets.memory import Memory
from fleetready.store.sheets.sources import layout_key, remember_layout, stored_layouts

# A callback that runs just before an import is committed. The table `file_records` has the file's records.
BeforeCommit = Callable[[Connection], object]


def store_tables(
    workspace: Workspace,
    db: Connection,
    source: Source,
    tables: Sequence[CheckedTable],
    memory: Memory,
    dry_run: bool,
    answers: ColumnMapping | None = None,
    look: BeforeCommit | None = None,
) -> list[ImportReport]:
    """Store a file's checked tables in the workspace, and return a report for each kind of table.

    The first report warns of any options in `answers` that the user gave but that had no effect.
    """
    keys = {layout_key(workspace.access, table.parsed.table.signature) for table in tables}
    is_known = bool(keys & memory.layouts.keys())
    # With no good row there is nothing to store, unless stored rows are now to be left out.
    is_trial = dry_run or not any(
        table.good or (is_known and table.ignored) or (table.rejected and table.parsed.mapping.is_unattended)
        for table in tables
    )
    is_chosen = all(table.parsed.mapping.confirmed and table.parsed.mapping.sheets for table in tables)
    with changing(workspace, source.name, "import", db, is_trial) as change:
        storing = _Storing(change, source, tables, memory, is_chosen, notes_all=bool(look))
        adopt_zones(change, [checked.parsed for checked in tables])
        for checked in tables:
            storing.store(checked)
        for table in unread_tables(source, [checked.parsed.table for checked in tables]):
            keep_unread(change, table, memory.dropped, is_chosen)
        if "machines" in storing.reports.by_kind:
            _warn(storing.reports.of("machines"), map(tell_of_feed, check_feeds(change)))
        parsed = [table.parsed for table in tables]
        reports = storing.reports.close(None if is_trial else change.id, answers, parsed, storing.asked)
        if look:
            look(change.db)
    return reports


def unread_tables(source: Source, read: Sequence[Table]) -> Iterator[Table]:
    """Yield the tables of an uploaded file that come from the sheets that are not being imported.

    A table that spans several sheets is cut down to its rows on those sheets.
    """
    names = {origin.sheet for table in read for origin in table.origins}
    for table in source.tables:
        if (rest := {origin.sheet for origin in table.origins} - names) and (
            part := table.of_sheets(rest)
        ).rows:
            yield part


class Reports:
    """The collector of one import's reports, one for each kind of table, such as a log or a register."""

    def __init__(self, change: Change, source: Source) -> None:
        self._change, self._source = change, source
        self.by_kind: dict[str, ImportReport] = {}

    def of(self, kind: str) -> ImportReport:
        first_notes = [] if self.by_kind else list(map(str, self._source.notes))
        return self.by_kind.setdefault(kind, ImportReport(self._source.name, kind, notes=first_notes))

    def add(self, checked: CheckedTable, merged: Merged) -> ImportReport:
        """Add a newly stored table's row counts and notes to an import report, and return that report.

        There is one report for each kind of table, such as a log or a list of machines.
        """
        parsed, counts, db = checked.parsed, merged.counts, self._change.db
        report = self.of(parsed.kind.name)
        if parsed.kind is LOG:
            report.summary = str(paragraph(report.summary, summarise(db, checked)))
            report.first_rows = report.first_rows or first_rows(db, checked, merged.first_id)
        report.added += counts.added
        report.updated += counts.updated
        report.already_stored += counts.already_stored
        report.repeated += counts.repeated
        report.duplicates = report.already_stored + report.repeated
        report.joined += counts.joined
        report.waiting += counts.waiting
        report.rejected += checked.rejected
        report.ignored += checked.ignored
        report.passed_over += checked.passed_over
        report.with_unread_cells += checked.with_unread_cells
        report.rows += checked.good + checked.rejected + checked.ignored + checked.passed_over
        report.columns = report.columns or as_text(parsed.mapping.columns)
        report.is_of_readings |= parsed.mapping.all_rows == "reading"
        report.confirmed &= parsed.mapping.confirmed
        report.faults += map(str, checked.faults)
        report.left_out += map(str, checked.left_out)
        report.queries |= {query.name: str(query.problem) for query in checked.queries}
        report.rejections += checked.rejections
        report.separator = parsed.table.separator or ","
        report.words += parsed.words
        report.notes += [note for note in map(str, notes.how_it_was_read(parsed)) if note not in report.notes]
        report.notes += map(str, notes.what_became_of_rows(checked, counts))
        _warn(report, notes.warnings_on(checked, merged))
        return report

    def close(
        self,
        import_id: int | None,
        answers: ColumnMapping | None,
        tables: Sequence[ParsedTable],
        asked: int = 0,
    ) -> list[ImportReport]:
        """Finish and return an import's reports, and record their counts in the workspace's history.

        They gain the number of records corrected or removed, and warnings on any of the user's import options
        (`answers`) that had no effect.
        """
        reports = list(self.by_kind.values()) or [self.of("log")]
        _warn(reports[0], self._source.unread)
        if answers:
            _warn(reports[0], notes.unused_answers(answers, tables, asked))
        log = self.by_kind.get("log", reports[0])
        effects = count_effects(self._change)
        log.corrections, corrected = list_corrections(self._change) if effects.changed else ([], 0)
        log.removed = effects.removed
        _warn(log, notes.on_stored_records(corrected, effects.removed))
        for report in reports:
            report.import_id = import_id
        names = ("added", "updated", "duplicates", "rejected")
        self._change.record_counts(
            **{name: sum(getattr(report, name) for report in reports) for name in names}
        )
        return reports


class _Storing:
    """The writer of a file's tables to the workspace. `asked` counts the possible duplicates met so far."""

    def __init__(
        self,
        change: Change,
        source: Source,
        tables: Sequence[CheckedTable],
        memory: Memory,
        is_chosen: bool,
        notes_all: bool,
    ) -> None:
        self._change, self._source, self._memory, self._is_chosen = change, source, memory, is_chosen
        self._signatures = {table.signature for table in source.tables}
        self._notes_records = notes_all or len(tables) > 1
        self.reports, self.asked = Reports(change, source), 0

    def store(self, checked: CheckedTable) -> None:
        """Store one validated table of an uploaded file in the workspace.

        If its columns have been given new meanings, earlier uploads with the same headers are parsed again
        first.
        """
        change, parsed = self._change, checked.parsed
        key, mapping = layout_key(change.access, parsed.table.signature), completed_mapping(parsed)
        earlier = stored_layouts(change.db).get(key)
        shift = MappingChange(ColumnMapping.from_layout(earlier) if earlier else mapping, mapping)
        if shift.touched:
            for _ in reparse_layout(change, key, shift):
                pass
        remember_layout(change, key, mapping.to_layout())
        noted = sheet_settings(parsed.table, mapping, self._is_chosen)
        if mapping.is_unattended and checked.queries:
            noted["queries"] = mapping.queries | {query.name: query.answer for query in checked.queries}
        if parsed.kind is LOG:
            report = self._store_log(checked, noted, shift if earlier else None)
        else:
            report = self.reports.add(checked, merge_table(change, checked))
            keep_table(change, parsed.table, parsed.new_rows, noted)
            if "fed_by" in parsed.mapping.columns and (
                kept := machines_keeping_fed_by(change, checked.relation)
            ):
                said = Message(
                    "An empty cell does not take a feeder away, so that of {machines} stays. Clear it under "
                    "Settings › Water.",
                    machines=listing(kept),
                )
                _warn(report, [said])
        _warn(report, _settle_currency(change, checked))

    def _store_log(
        self, checked: CheckedTable, noted: dict[str, object], shift: MappingChange | None
    ) -> ImportReport:
        change, mapping = self._change, checked.parsed.mapping
        copy = copy_of_log(change, checked, noted, self._signatures)
        copy.pair(may_move=mapping.similar.get(EVERY_CASE) != NEW)
        occasion = MergeReason(is_unattended=mapping.is_unattended)
        is_known, has_moved = bool(shift and shift.before.kind == "log"), checked.parsed.moments.has_moved
        if (is_known or has_moved) and has_earlier_records(change.db):
            touched = {*shift.touched, "kind"} if shift and is_known else set()
            occasion = replace(occasion, touched=touched, moves_clocks=has_moved)
            self._link_earlier_records(checked, shift if is_known else None)
        moot = copy.is_gone if mapping.gone == DELETE else "false"
        merged = merge_log(change, checked.log_rows, mapping.similar, self.asked, occasion, copy, moot)
        self.asked += merged.asked
        report = self.reports.add(checked, merged)
        if self._notes_records:
            note_records(change.db, merged.first_id)
        if earlier_import := earlier_import_under_other_names(change, self._source.name):
            _warn(report, [notes.read_differently(earlier_import)])
        gone = copy.keep(merged.first_id, mapping.gone)
        report.gone += gone.total
        report.gone_unanswered += gone.unanswered
        report.gone_rows += (str(notes.gone_row(row)) for row in gone.rows)
        report.notes += map(str, notes.on_gone_rows(gone, mapping.gone))
        if merged.counts.waiting:
            self._answer_waiting(report, merged.counts.waiting, mapping.similar.get(EVERY_CASE))
        return report

    def _answer_waiting(self, report: ImportReport, waiting: int, answer: str | None) -> None:
        """Apply the user's `answer` on whether uploaded rows that resemble stored records are duplicates.

        With no answer, warn in `report` that the rows are waiting for one.
        """
        if not answer:
            _warn(report, [notes.rows_wait(waiting)])
            return
        rows = marked_rows(self._change.db, f"why = '{Why.SIMILAR}' AND record IN (SELECT record FROM links)")
        answer_similar(self._change, rows, answer)
        report.waiting -= waiting
        report.added += waiting * (answer == NEW)
        report.updated += waiting * (answer != NEW)

    def _link_earlier_records(self, checked: CheckedTable, shift: MappingChange | None) -> None:
        """Link a log's rows to the records made from them by an older release, which stored no raw rows.

        The rows are parsed as that release did: by its column mapping, and ignoring any time zone.
        """
        parsed, has_moved = checked.parsed, checked.parsed.moments.has_moved
        before = parsed.mapping
        if shift and shift.fields:
            before = replace(with_own_headers(shift.before, parsed.table), constants=before.constants)
        with suppress(FleetError):  # if the old mapping fails, the old release did not import this file
            if has_moved or before is not parsed.mapping:
                mapped = (parsed.table, replace(before, as_written=True))
                (again,) = parse_tables(self._change.db, [mapped], self._memory)
                checked = check_rows(again, replace(self._memory, under_way=list))
            rows = f"""(SELECT * EXCLUDE (status) FROM {checked.every_row}
                        WHERE status <= 0 AND start IS NOT NULL)"""
            if has_moved or not checked.parsed.events:
                log_rows = (
                    checked.log_rows if checked.parsed.events else replace(checked.log_rows, relation=rows)
                )
                link_earlier_records(self._change, log_rows, by_start=has_moved and bool(shift))


def _settle_currency(change: Change, checked: CheckedTable) -> Iterator[Text]:
    """Give the workspace the file's currency if it has none, and yield a warning on any other currency.

    Amounts are never converted.
    """
    table, columns = checked.parsed.table, checked.parsed.mapping.columns
    headers = [header for name in MONEY_FIELDS for header in columns.get(name, ()) if header in table.headers]
    texts = [text for header in headers for text in (header, *table.values(header))]
    named = [name for name, _ in Counter(filter(None, map(currency_in, texts))).most_common()]
    if not named:
        return
    own = adopt_currency(change, named[0])
    # A bare dollar sign may stand for any dollar or peso.
    if others := [name for name in named if name != own and "$" not in (name, own)]:
        yield Message(
            "Some sums are in {others}, and the workspace counts in {own}. They are taken as written, not "
            "converted.",
            others=listing(others),
            own=own,
        )


def _warn(report: ImportReport, warnings: Iterable[Text]) -> None:
    new = [warning for warning in dict.fromkeys(map(str, warnings)) if warning not in report.notes]
    report.warnings += new
    report.notes += new
