"""The command that imports files."""

import glob
import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from fleetready.cli.options import Db, Format, Output, app, pairs, workspace
from fleetready.cli.output import print_note, print_rows
from fleetready.domain.errors import FleetError
from fleetready.domain.messages import Message
from fleetready.domain.phrases import labelled

if TYPE_CHECKING:
    from fleetready.importing.report import ImportReport
    from fleetready.importing.vocabulary.dates import DateOrder

_REPORT = (
    *("file", "kind", "import_id", "added", "updated", "duplicates", "rejected", "joined", "ignored"),
    *("rows", "already_stored", "repeated", "passed_over", "with_unread_cells", "columns", "summary"),
)

_REPORT_TABLE = (
    *("file", "kind", "import_id", "rows", "added", "updated", "already_stored", "repeated"),
    *("rejected", "ignored", "passed_over", "joined"),
)

_MOST_CORRECTIONS_PRINTED = 50


class Decimal(StrEnum):
    point = "point"
    comma = "comma"


def _grouped(pairs: list[tuple[str, str]]) -> dict[str, tuple[str, ...]]:
    return {name: tuple(value for other, value in pairs if other == name) for name, _ in pairs}


@app.command("import")
def import_files(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="CSV, a workbook, Parquet, JSON, or a ZIP of one.")
    ],
    columns: Annotated[
        list[str] | None,
        typer.Option(
            "--map",
            metavar="FIELD=HEADER",
            help="A field's column; A+B joins two, and nothing leaves the field out.",
        ),
    ] = None,
    farm: Annotated[str | None, typer.Option(help="The farm, where the file names none.")] = None,
    machine: Annotated[str | None, typer.Option(help="The machine, where the file names none.")] = None,
    component: Annotated[str | None, typer.Option(help="The component, where the file names none.")] = None,
    parameter: Annotated[
        str | None, typer.Option(help="What readings measure, where the file does not say.")
    ] = None,
    dayfirst: Annotated[bool, typer.Option("--dayfirst", help="03/04/2024 is 3 April.")] = False,
    monthfirst: Annotated[bool, typer.Option("--monthfirst", help="03/04/2024 is 4 March.")] = False,
    yearfirst: Annotated[bool, typer.Option("--yearfirst", help="24-03-04 is 4 March 2024.")] = False,
    units: Annotated[
        list[str] | None,
        typer.Option(
            "--unit",
            metavar="FIELD=UNIT",
            help="The unit of a duration's, a meter's or a life's plain numbers.",
        ),
    ] = None,
    words: Annotated[
        list[str] | None,
        typer.Option(
            "--word",
            metavar="WORD=MEANING",
            help="What a word means: failure, planned, outside, running, yes, no, open, closed, ignore.",
        ),
    ] = None,
    similar: Annotated[
        list[str] | None,
        typer.Option(metavar="[CASE=]same|new", help="Whether rows that look like stored records are those."),
    ] = None,
    sheets: Annotated[
        list[str] | None,
        typer.Option("--sheet", metavar="NAME", help="Read only this sheet; may be repeated."),
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADER=VALUE", help="Keep only the rows with this value; may be repeated."),
    ] = None,
    year: Annotated[
        int | None, typer.Option(min=1950, max=2200, help="The year of dates that have none.")
    ] = None,
    all_rows: Annotated[
        Literal["failure", "planned", "outside", "reading"] | None,
        typer.Option(help="What every row is, where no column says."),
    ] = None,
    decimal: Annotated[Decimal | None, typer.Option(help="The file's decimal mark.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The encoding of a text file, such as cp1251.")] = None,
    kind: Annotated[str | None, typer.Option(help="The kind of file, if it is not recognised.")] = None,
    rejects: Annotated[
        Path | None, typer.Option(help="Write the rejected rows, with reasons, to this CSV file.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Report what would happen, and store nothing.")
    ] = False,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Import logs and other tables. Each file is stored whole or not at all."""
    flags: dict[DateOrder, bool] = {"day": dayfirst, "month": monthfirst, "year": yearfirst}
    orders = [order for order, given in flags.items() if given]
    if len(orders) > 1:
        raise typer.BadParameter("give only one of --dayfirst, --monthfirst and --yearfirst")
    stated_units, meanings = (
        dict(pairs(units, "--unit", "FIELD=UNIT")),
        dict(pairs(words, "--word", "WORD=MEANING", str.rpartition)),
    )

    from fleetready.importing.importer import import_file
    from fleetready.importing.recognition.mapping import ColumnMapping

    constants = {"farm": farm, "machine": machine, "component": component, "parameter": parameter}
    options = ColumnMapping(
        kind,
        _grouped(pairs(columns, "--map", "FIELD=HEADER")),
        {name: value for name, value in constants.items() if value},
        meanings,
        stated_units,
        next(iter(orders), None),
        decimal=decimal and {Decimal.point: ".", Decimal.comma: ","}[decimal],
        similar={case: answer for case, _, answer in (text.rpartition("=") for text in similar or ())},
        sheets=tuple(sheets or ()),
        only=_grouped(pairs(only, "--only", "HEADER=VALUE")),
        year=year,
        all_rows=all_rows,
    )
    reports, refused = list["ImportReport"](), False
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
        reports += found
        if not any(report.kept for report in found):
            print_note(Message("{file}: no row could be imported, and nothing was changed.", file=path.name))
            refused = True
    if reports:
        print_rows(
            _REPORT_TABLE if output is Format.table else _REPORT, [vars(report) for report in reports], output
        )
        if rejects:
            _write_rejects(rejects, reports)
    if not dry_run and any(report.kind == "log" and report.added for report in reports):
        print_note(
            Message("`fleetready setup` shows the components, seasons and more that the log suggests.")
        )
    if dry_run:
        print_note(Message("This was a dry run: nothing was stored."))
    raise typer.Exit(int(refused))


def _progress(share: float, step: str) -> None:
    print(f"{step}…".ljust(40), end="\r", file=sys.stderr)


def _expand(files: list[Path]) -> list[Path]:
    """Expand * and ?, which Windows shells leave to the program."""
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
