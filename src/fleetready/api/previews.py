"""Previewing the records and totals that an upload, or a new interpretation of one, would give."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

import numpy as np

from fleetready.analysis.proposals.accepted import settle
from fleetready.analysis.study import Study
from fleetready.domain.data.records import KindBy
from fleetready.domain.data.selection import Selection
from fleetready.domain.installation.access import Access
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import day, fixed, hours, paragraph
from fleetready.domain.units.time import HOUR, to_day, to_seconds
from fleetready.importing.importer import Progress, import_tables
from fleetready.importing.layouts.tables import Source
from fleetready.importing.recognition.tables import MappedTable
from fleetready.importing.report import ImportReport
from fleetready.importing.rereading import reread_tables
from fleetready.importing.storing import BeforeCommit
from fleetready.store.file.sql import Connection
from fleetready.store.file.workspace import Workspace
from fleetready.store.loading.contents import load
from fleetready.store.sheets.memory import Memory

# Deletes other files' records, and the settings that would limit which of this file's hours count.
_ONLY_THE_FILE = """DELETE FROM records WHERE id NOT IN (FROM file_records);
    DELETE FROM seasons; DELETE FROM working_hours; DELETE FROM service_dates; DELETE FROM machines;
    DELETE FROM component_table; DELETE FROM answers WHERE question <> 'components'"""
_NOTABLE_SHARE, _MOST = 0.01, 0.5


@dataclass(frozen=True)
class LogFigures:
    """The totals of one log file's records, for its preview, ignoring seasons and working hours.

    `down_hours` is NaN if no row has a duration. `span` is the first and last start. `kinds` says, by id,
    whether each of the first records is a failure, planned work or a stop with an outside cause. `by_notes`
    counts the rows that state none of these but whose texts suggest one of the last two, unless the workspace
    uses such texts already. `remarks` say why the totals differ from the sheet's sums.
    """

    machines: int = 0
    failures: int = 0
    down_hours: float = np.nan
    planned: int = 0
    outside: int = 0
    span: tuple[date, date] | None = None
    by_notes: int = 0
    note_example: str = ""
    kinds: dict[int, str] = field(default_factory=dict)
    remarks: Sequence[Text] = ()

    @property
    def sentence(self) -> Text:
        machines = Plural("{count} machine", "{count} machines", self.machines)
        return paragraph(
            Plural(
                "{count} breakdown on {machines}.",
                "{count} breakdowns on {machines}.",
                self.failures,
                machines=machines,
            )
            if np.isnan(self.down_hours)
            else Plural(
                "{count} breakdown on {machines}, {hours} down.",
                "{count} breakdowns on {machines}, {hours} down.",
                self.failures,
                machines=machines,
                hours=hours(self.down_hours),
            ),
            self.others,
            self.span and Message("From {first} to {last}.", first=day(self.span[0]), last=day(self.span[1])),
        )

    @property
    def others(self) -> Text:
        return paragraph(
            Plural("{count} row is planned work.", "{count} rows are planned work.", self.planned)
            if self.planned
            else None,
            Plural("{count} row is an outside stop.", "{count} rows are outside stops.", self.outside)
            if self.outside
            else None,
        )


@dataclass(frozen=True)
class Preview:
    reports: list[ImportReport]
    figures: LogFigures | None

    @property
    def sentence(self) -> Text:
        """An upload's preview in words: a breakdown log's totals, or the import summary for other files."""
        summaries = [report.summary for report in self.reports]
        if self.figures is None or any(report.is_of_readings for report in self.reports):
            return paragraph(*summaries)
        return self.figures.sentence


@dataclass(frozen=True)
class Draft:
    """Data that is about to be imported: a new file, or with an `import_id`, an earlier upload's rows."""

    workspace: Workspace
    source: Source
    memory: Memory
    import_id: int | None = None

    def store(
        self,
        mapped: Sequence[MappedTable],
        progress: Progress | None = None,
        look: BeforeCommit | None = None,
    ) -> list[ImportReport]:
        """Import an upload's tables, with their columns' meanings (`mapped`), and return the import reports.

        With a callback `look`, import only into a copy of the workspace, and call `look` on that copy.
        """
        if self.import_id is None:
            return import_tables(
                self.workspace, self.source, mapped, self.memory, bool(look), progress, look=look
            )
        return reread_tables(
            self.workspace, self.import_id, self.source, mapped, self.memory, bool(look), look=look
        )

    def preview(self, mapped: Sequence[MappedTable], progress: Progress | None = None) -> Preview:
        studies: list[Study] = []

        def look(db: Connection) -> None:
            if any(mapping.kind == "log" for _, mapping in mapped):
                studies.append(_study_of_file(db, self.workspace.access))

        reports = self.store(mapped, progress, look)
        first = [row["record"] for report in reports for row in report.first_rows]
        return Preview(reports, _figures(studies[0], first) if studies else None)


def _study_of_file(db: Connection, access: Access) -> Study:
    db.execute(_ONLY_THE_FILE)
    figures: dict[Hashable, Any] = {}

    def keep(key: Hashable, compute: Callable[[], Any]) -> Any:
        return figures[key] if key in figures else figures.setdefault(key, compute())

    return Study(settle(load(db, access)), Selection(), to_seconds(datetime.now()), keep, "observed")


def _figures(study: Study, first_records: Sequence[int]) -> LogFigures:
    data, log = study.data, study.data.log
    if not len(log):
        return LogFigures()
    by_notes = np.zeros(len(log), bool)
    if data.terms("components") is None and (log.kind_by >= KindBy.NOTHING).any():
        reading = study.settled.texts.labels
        by_notes = (log.kind_by >= KindBy.NOTHING) & (reading.is_planned | reading.is_outside)[log.text]
    first = log.take(np.flatnonzero(np.isin(log.id, first_records)))
    return LogFigures(
        machines=len(np.unique(log.machine)),
        failures=int(study.machines.failures.sum()),
        down_hours=float(study.machines.down_hours.sum()) if not np.isnan(log.logged_end).all() else np.nan,
        planned=int(np.count_nonzero(~log.failure & ~log.outside)),
        outside=int(np.count_nonzero(log.outside)),
        span=(to_day(log.start.min()), to_day(log.start.max())),
        by_notes=int(by_notes.sum()),
        note_example=data.texts[np.bincount(log.text[by_notes]).argmax()] if by_notes.any() else "",
        kinds=dict(zip(first.id.tolist(), first.kinds.tolist(), strict=True)),
        remarks=list(_remarks(study)),
    )


def _remarks(study: Study) -> Iterator[Text]:
    log, failures = study.data.log, int(study.machines.failures.sum())
    rows = log.take(log.failure)
    if (count := int(rows.failure_count.sum())) > failures:
        yield Message(
            "The sheet has {rows} rows of breakdowns. Those that continue one another count as one.",
            rows=fixed(count),
        )
    summed = np.nansum(rows.logged_end - rows.start) / HOUR
    if summed > (1 + _NOTABLE_SHARE) * study.machines.down_hours.sum():
        yield paragraph(
            Message(
                "Their lengths add up to {hours}. Where those of one machine overlap, the time counts once.",
                hours=hours(summed),
            ),
            Message(
                "Rows with a date and no time begin at the same moment, so those of one day overlap. A "
                "column of times or of shifts sets them apart."
            )
            if (rows.start_is_date & ~rows.is_tally).mean() > _MOST
            else None,
        )
    has_only_an_end_time = rows.start_is_date & ~(
        rows.end_is_date | rows.has_duration | np.isnan(rows.logged_end)
    )
    if count := int(has_only_an_end_time.sum()):
        yield Plural(
            "{count} breakdown has a time for its end but none for its start, and counts from the start "
            "of its day.",
            "{count} breakdowns have a time for their end but none for their start, and count from the start "
            "of their day.",
            count,
        )
