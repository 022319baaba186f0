"""What an import would do, or did."""

from pathlib import Path

import pandas as pd

from fleetready.dashboard.views.upload.questions import show_corrections
from fleetready.dashboard.widgets.downloads import download
from fleetready.dashboard.widgets.tables import show_grid
from fleetready.dashboard.widgets.text import aside, heading, notice, tiles
from fleetready.domain.kinds import KINDS
from fleetready.domain.messages import Message, Plural
from fleetready.domain.names import DEFAULT_FARM, UNSPECIFIED
from fleetready.domain.phrases import fixed, paragraph
from fleetready.importing.report import ImportReport, rejections_csv
from fleetready.reporting.text.headlines import Figure


def show_report(report: ImportReport, key: str, is_done: bool) -> None:
    label = KINDS[report.kind].label
    skipped = [
        Plural("{count} already there", "{count} already there", report.already_stored),
        Plural("{count} repeated in the file", "{count} repeated in the file", report.repeated),
        Plural("{count} left out", "{count} left out", report.ignored),
        Plural("{count} that is no record", "{count} that are no records", report.passed_over),
    ]
    tiles(
        Figure(Message("Added") if is_done else Message("To add"), fixed(report.added), label),
        Figure(
            Message("Updated") if is_done else Message("To update"),
            fixed(report.updated),
            Message("closed or corrected"),
        ),
        Figure(
            Message("Skipped"),
            fixed(sum(rows.count for rows in skipped)),
            paragraph(*(rows for rows in skipped if rows.count), separator=", "),
        ),
        Figure(
            Message("Rejected"),
            fixed(report.rejected),
            (Message("see why below") if report.rejected else ""),
            "bad" if report.rejected else "",
        ),
    )
    notice(report.warnings, "warning")
    if not is_done:
        _show_first_rows(report)
        aside(" ".join(note for note in report.notes if note not in report.warnings))
    if report.corrections:
        heading(
            Message("Stored values that were replaced")
            if is_done
            else Message("Stored values that this file will replace")
        )
        show_corrections(dict(enumerate(report.corrections, start=1)))
    if report.rejections:
        heading(Message("Why rows are rejected"))
        notice(report.faults, "warning")
        name = f"{Path(report.file).stem} rejected.csv"
        download(
            Message("Rejected rows, to mend and upload again"),
            name,
            lambda: rejections_csv(report.rejections, report.separator),
            key=f"{key} {report.kind}",
        )


def _show_first_rows(report: ImportReport) -> None:
    if not report.first_rows:
        return
    rows = pd.DataFrame(report.first_rows).replace(
        {"farm": {DEFAULT_FARM: None}, "component": {UNSPECIFIED: None}}
    )
    if rows.pop("start_is_date").all():
        rows = rows.rename(columns={"start": "day"}).assign(end=None)
    columns = ("farm", "machine", "kind", "day", "start", "end", "down_hours", "component", "cause", "note")
    heading(Message("The first rows, as they will be stored"))
    show_grid(rows[[name for name in columns if name in rows and rows[name].notna().any()]])
