"""Showing what an import would do, or did."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from fleetready.api.previews import Preview
from fleetready.dashboard.views.upload.questions import show_lines
from fleetready.dashboard.widgets.downloads import download
from fleetready.dashboard.widgets.tables import show_grid
from fleetready.dashboard.widgets.text import aside, heading, lead, notice, tiles
from fleetready.domain.kinds import KINDS, LOG
from fleetready.domain.text.messages import Message, Plural
from fleetready.domain.text.names import DEFAULT_FARM, UNSPECIFIED
from fleetready.domain.text.phrases import day, fixed, moment, paragraph
from fleetready.importing.report import ImportReport, rejections_csv
from fleetready.reporting.text.fleet.headlines import Figure


def show_preview(preview: Preview, key: str) -> None:
    lead(preview.sentence)
    notice(preview.figures.remarks if preview.figures else None)
    for report in preview.reports:
        show_report(report, key, is_done=False, kinds=preview.figures.kinds if preview.figures else {})


def show_report(
    report: ImportReport, key: str, is_done: bool, kinds: Mapping[int, str] | None = None
) -> None:
    """Show an import's counts of added, updated, skipped and rejected rows, and its warnings.

    Unless `is_done`, this is a preview and lists the first rows too. `kinds` maps their record ids to the
    kind that the analysis gives them, such as "failure" or "planned".
    """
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
        *([Figure(Message("Gone from the sheet"), fixed(report.gone), "")] if report.gone else []),
    )
    notice(report.left_out)
    # In a preview, a warning that is also asked as a question is not repeated here.
    asked = () if is_done else tuple(report.queries.values())
    notice([warning for warning in report.warnings if not warning.startswith(asked)], "warning")
    if not is_done:
        _show_first_rows(report, kinds or {})
        aside(" ".join(note for note in report.notes if note not in (*report.warnings, *report.left_out)))
    if report.corrections:
        heading(
            Message("Stored values that were replaced")
            if is_done
            else Message("Stored values that will be replaced")
        )
        show_lines(dict(enumerate(report.corrections, start=1)))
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


def _show_first_rows(report: ImportReport, kinds: Mapping[int, str]) -> None:
    if not report.first_rows:
        return
    rows = pd.DataFrame(map(partial(_as_shown, kinds=kinds), report.first_rows)).replace(
        {"farm": {DEFAULT_FARM: None}, "component": {UNSPECIFIED: None}}
    )
    columns = ("farm", "machine", "kind", "stopped", "back", "down_hours", "component", "cause", "note")
    heading(Message("The first rows, as they will be stored"))
    titles = {"stopped": LOG["start"].label, "back": LOG["end"].label}
    shown = rows[[name for name in columns if rows[name].notna().any()]]
    show_grid(shown.rename(columns={name: str(title) for name, title in titles.items()}))


def _as_shown(row: Mapping[str, Any], kinds: Mapping[int, str]) -> dict[str, Any]:
    """Return a row of an import's preview, with its kind (such as "failure") and its start and end as text.

    A start with no time of day is shown as a bare date, and its end is then shown only if it is one too.
    """
    start, end = row["start"], row["end"]
    has_end = end and (row["end_is_date"] or not row["start_is_date"])
    return dict(row) | {
        "kind": kinds.get(row["record"], row["kind"]),
        "stopped": str(day(start) if row["start_is_date"] else moment(start)),
        "back": str(day(end) if row["end_is_date"] else moment(end)) if has_end else None,
    }
