"""Stage 6: a file's checked tables go into the workspace in one transaction, and are reported on."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from fleetready.domain.kinds import LOG
from fleetready.domain.kinds.fields import MONEY_FIELDS
from fleetready.domain.messages import Message, Plural, Text
from fleetready.domain.phrases import listing, paragraph
from fleetready.importing.checking.rows import CheckedTable
from fleetready.importing.layouts.tables import Source
from fleetready.importing.notes import how_it_was_read, unused_answers, warnings_on, what_became_of_rows
from fleetready.importing.recognition.doubts import as_text
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.report import ImportReport
from fleetready.importing.summary import first_rows, summarise
from fleetready.importing.vocabulary.quantities import currency_in
from fleetready.store.changes import Change, changing
from fleetready.store.matching.merging import Merged, merge_log, read_differently
from fleetready.store.memory import remember_mapping
from fleetready.store.settings import adopt_currency
from fleetready.store.sql import Connection
from fleetready.store.tables import merge_rows
from fleetready.store.workspace import Workspace


def store_tables(
    workspace: Workspace,
    db: Connection,
    source: Source,
    tables: Sequence[CheckedTable],
    dry_run: bool,
    answers: ColumnMapping | None = None,
) -> list[ImportReport]:
    """Return one report for each kind of table. The first names those `answers` that settled nothing."""
    reports: dict[str, ImportReport] = {}
    doubts_asked = 0
    # With no good row there is nothing to store, and no reason to make a workspace.
    with changing(
        workspace, source.name, "import", db, dry_run or not any(table.good for table in tables)
    ) as change:
        for checked in tables:
            parsed = checked.parsed
            notes = [] if reports else list(map(str, source.notes))
            report = reports.setdefault(
                parsed.kind.name, ImportReport(source.name, parsed.kind.name, change.id, notes=notes)
            )
            if parsed.kind is LOG:
                merged = merge_log(change, checked.log_rows, parsed.mapping.similar, doubts_asked)
                earlier_reading = read_differently(change, source.name)
            else:
                merged, earlier_reading = (
                    Merged(merge_rows(change, parsed.kind.table, checked.relation)),
                    None,
                )
            doubts_asked += merged.asked
            if parsed.kind is LOG:
                report.summary = str(paragraph(report.summary, summarise(db, checked)))
                report.first_rows = report.first_rows or first_rows(db, checked)
            _add_to(report, checked, merged)
            _warn(report, warnings_on(checked, merged, earlier_reading))
            _warn(report, _settle_currency(change, checked))
            if merged.moved:
                _warn(
                    report,
                    [
                        Plural(
                            "{count} row names a farm on which its machine was not at the time. It counts "
                            "for the farm where the machine was.",
                            "{count} rows name a farm on which their machine was not at the time. They "
                            "count for the farm where the machine was.",
                            merged.moved,
                        )
                    ],
                )
            if change.id is not None:
                remembered = parsed.mapping.to_json(
                    parsed.table, parsed.date_order, parsed.cells.learned, bool(parsed.events)
                )
                remember_mapping(change, parsed.table.signature, remembered)
        if change.id is not None:
            names = ("added", "updated", "duplicates", "rejected")
            change.record_counts(
                **{name: sum(getattr(report, name) for report in reports.values()) for name in names}
            )
    if answers:
        _warn(
            next(iter(reports.values())),
            unused_answers(answers, [table.parsed for table in tables], doubts_asked),
        )
    return list(reports.values())


def _add_to(report: ImportReport, checked: CheckedTable, merged: Merged) -> None:
    counts = merged.counts
    report.added += counts.added
    report.updated += counts.updated
    report.already_stored += counts.already_stored
    report.repeated += counts.repeated
    report.duplicates = report.already_stored + report.repeated
    report.joined += counts.joined
    report.rejected += checked.rejected
    report.ignored += checked.ignored
    report.passed_over += checked.passed_over
    report.with_unread_cells += checked.with_unread_cells
    report.rows += checked.good + checked.rejected + checked.ignored + checked.passed_over
    report.columns = report.columns or as_text(checked.parsed.mapping.columns)
    report.corrections += merged.corrections
    report.faults += map(str, checked.faults)
    report.rejections += checked.rejections
    report.separator = checked.parsed.table.separator or ","
    report.words += checked.parsed.words
    report.notes += [note for note in map(str, how_it_was_read(checked.parsed)) if note not in report.notes]
    report.notes += map(str, what_became_of_rows(checked, counts))


def _settle_currency(change: Change, checked: CheckedTable) -> Iterator[Text]:
    """The first file that names a currency gives the workspace its own. Sums are never converted."""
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
    new = [warning for warning in map(str, warnings) if warning not in report.notes]
    report.warnings += new
    report.notes += new
