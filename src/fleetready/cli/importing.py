"""The commands that import files, and that check or change how their columns and values are interpreted."""

import glob
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fleetready.cli.options import Db, Format, Output, app, fleet, workspace
from fleetready.cli.output import print_note, print_rows, printable
from fleetready.cli.reading_options import with_import_options
from fleetready.domain.errors import FleetError
from fleetready.domain.installation.locations import command
from fleetready.domain.text.messages import Message
from fleetready.domain.text.phrases import labelled

if TYPE_CHECKING:
    from fleetready.importing.recognition.options import ImportOptions
    from fleetready.importing.report import ImportReport

_REPORT = (
    *("file", "kind", "import_id", "added", "updated", "duplicates", "rejected", "joined", "ignored"),
    *("rows", "already_stored", "repeated", "passed_over", "with_unread_cells", "columns", "summary"),
    *("confirmed", "gone", "removed"),
)

_REPORT_TABLE = (
    *("file", "kind", "import_id", "rows", "added", "updated", "already_stored", "repeated"),
    *("rejected", "ignored", "passed_over", "joined"),
)

_MOST_CORRECTIONS_PRINTED = 50
_MOST_ANSWERS_PRINTED = 4


Encoding = Annotated[str | None, typer.Option(help="The encoding of a text file, such as cp1251.")]
Rejects = Annotated[
    Path | None, typer.Option(help="Write the rejected rows, with reasons, to this CSV file.")
]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Report what would happen, and store nothing.")]
_DRY_RUN = Message("This was a dry run: nothing was stored.")


@app.command("import")
@with_import_options
def import_files(
    reading: "ImportOptions",
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="CSV, a workbook, Parquet, JSON, or a ZIP of one.")
    ],
    encoding: Encoding = None,
    rejects: Rejects = None,
    dry_run: DryRun = False,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Import logs and other tables. Each file is stored whole or not at all."""
    from fleetready.importing.importer import import_file
    from fleetready.importing.recognition.options import options_of

    reports, refused, options = list["ImportReport"](), False, options_of(reading)
    for path in _expand(files):
        try:
            found = import_file(
                workspace(db), path, options, encoding, dry_run, _progress if sys.stderr.isatty() else None
            )
        except FleetError as refusal:
            print_note(refusal)
            refused = True
            continue
        for report in found:
            _tell_of(report)
            if report.gone_unanswered:
                print_note(
                    Message(
                        "{file}: to delete the rows that are gone, import it again with --gone delete.",
                        file=path.name,
                    )
                )
            if not report.confirmed and report.import_id:
                print_note(
                    Message(
                        "{file}: its layout is guessed. Check it with `{inspect}`, then confirm it "
                        "with `{confirm}`.",
                        inspect=command(f'inspect "{path}"'),
                        confirm=command(f"reread {report.import_id} --confirm"),
                        file=path.name,
                    )
                )
        reports += found
        if not any(report.kept or report.import_id for report in found):
            print_note(Message("{file}: no row could be imported, and nothing was changed.", file=path.name))
            refused = True
    _print_reports(reports, rejects, output)
    if not dry_run and any(report.kind == "log" and report.added for report in reports):
        print_note(
            Message(
                "`{command}` shows the components, seasons and more that the log suggests.",
                command=command("setup"),
            )
        )
    if dry_run:
        print_note(_DRY_RUN)
    raise typer.Exit(int(refused))


@app.command()
@with_import_options
def inspect(
    reading: "ImportOptions",
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    values: Annotated[
        str | None, typer.Option(metavar="HEADER", help="List this column's values instead.")
    ] = None,
    encoding: Encoding = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Preview the questions that importing a file raises, likeliest answers first. Nothing is stored."""
    found = fleet(db).inspect(file, values=values, encoding=encoding, **reading)
    if values or output is not Format.table:
        for note in found.attrs["notes"]:
            print_note(note)
        rows = found.astype(object).where(found.notna(), None).to_dict("records")
        print_rows(list(found.columns), rows, output)
        return
    for title, answers in found.groupby("title", sort=False):
        print(printable(title))
        for row in answers.head(_MOST_ANSWERS_PRINTED).itertuples():
            print(
                printable(
                    f"  {row.rank}. {row.answer}{f' ({row.samples})' if row.samples else ''}: {row.options}"
                )
            )
    for note in found.attrs["notes"]:
        print_note(note)


@app.command()
@with_import_options
def reread(
    reading: "ImportOptions",
    import_id: Annotated[
        int, typer.Argument(metavar="ID", help="The number that `import` or `history` shows.")
    ],
    rejects: Rejects = None,
    dry_run: DryRun = False,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Redo an earlier import with other options. The file is not needed, and this can be undone."""
    from fleetready.importing import rereading
    from fleetready.importing.recognition.options import options_of

    reports = rereading.reread(workspace(db), import_id, options_of(reading), dry_run)
    for report in reports:
        _tell_of(report)
    _print_reports(reports, rejects, output)
    if dry_run:
        print_note(_DRY_RUN)


@app.command()
def meaning(
    header: str,
    value: str,
    meaning: Annotated[str, typer.Argument(help="failure, planned, outside, running, ignore, or default.")],
    dry_run: DryRun = False,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Say what a value in an uploaded column means, such as planned work, for stored and future rows."""
    from fleetready.importing.rereading import set_meaning

    changed = set_meaning(workspace(db), header, value, meaning, dry_run)
    row = {"header": header, "value": value, "meaning": meaning, "records": changed}
    print_rows(list(row), [row], output)
    if dry_run:
        print_note(_DRY_RUN)


@app.command()
def columns(
    drop: Annotated[
        str | None, typer.Option(metavar="HEADER", help="Remove this column for good, from the history too.")
    ] = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """List the columns of your uploaded files, and what each is taken to mean, such as the start time."""
    from fleetready.store.sheets.dropping import DROPPED, drop_column
    from fleetready.store.sheets.kept_cells import list_columns

    if drop is not None:
        drop_column(workspace(db), drop)
        print_note(DROPPED.filled(header=drop))
    print_rows(("header", "field", "rows"), list_columns(workspace(db)), output)


def _print_reports(reports: list["ImportReport"], rejects: Path | None, output: Format) -> None:
    if reports:
        fields = _REPORT_TABLE if output is Format.table else _REPORT
        print_rows(fields, [vars(report) for report in reports], output)
        if rejects:
            _write_rejects(rejects, reports)


def _progress(share: float, step: str) -> None:
    print(f"{step}…".ljust(40), end="\r", file=sys.stderr)


def _expand(files: list[Path]) -> list[Path]:
    """Return the paths with the wildcards * and ? expanded, which Windows shells leave to the program."""
    found = []
    for path in files:
        is_pattern = not os.path.exists(path) and any(mark in str(path) for mark in "*?")
        matching = sorted(glob.glob(str(path).replace("[", "[[]"))) if is_pattern else []
        found += [Path(name) for name in matching if not Path(name).name.startswith("~$")] or [path]
    return found


def _tell_of(report: "ImportReport") -> None:
    for line in map(
        str,
        (
            *filter(None, [report.summary]),
            *report.notes,
            *report.corrections[:_MOST_CORRECTIONS_PRINTED],
            *report.gone_rows[:_MOST_CORRECTIONS_PRINTED],
            *report.faults,
        ),
    ):
        print_note(labelled(report.file, line))
    if report.rejected > len(report.faults):
        print_note(Message("{file}: --rejects FILE writes out every rejected row.", file=report.file))
    unknown = {word.field: word.word for word in reversed(report.words) if not word.meaning}
    for name, word in unknown.items():
        from fleetready.domain.kinds import KINDS
        from fleetready.importing.parsing.word_fields import meanings_of

        first, *others = meanings_of(KINDS[report.kind][name])
        print_note(
            Message(
                '{file}: say what each such word means, as in --word "{word}={first}" (or {others}), and '
                "import the file again.",
                file=report.file,
                word=word,
                first=first,
                others=", ".join(others),
            )
        )


def _write_rejects(path: Path, reports: list["ImportReport"]) -> None:
    from fleetready.importing.report import rejections_csv
    from fleetready.reporting.files.writing import write_file

    write_file(
        path, rejections_csv([row for report in reports for row in report.rejections], reports[0].separator)
    )
