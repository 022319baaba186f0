"""The commands that put data in, take it out, and change settings."""

import glob
import os
import sys
from collections.abc import Callable
from datetime import date, datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fleetready.cli.options import Db, Farm, Format, Output, Scope, app, day_option, fleet, scoped, workspace
from fleetready.cli.output import print_rows, tell
from fleetready.domain.errors import FleetError

if TYPE_CHECKING:
    from fleetready.importing.report import ImportReport
    from fleetready.importing.vocabulary.dates import DateOrder

_REPORT = (
    *("file", "kind", "import_id", "added", "updated", "duplicates", "rejected", "joined", "ignored"),
    *("rows", "already_stored", "repeated", "passed_over", "with_unread_cells"),
)
_REPORT_TABLE = (
    *("file", "kind", "import_id", "rows", "added", "updated", "already_stored", "repeated"),
    *("rejected", "ignored", "passed_over", "joined"),
)
_MOST_CORRECTIONS_PRINTED = 50

seasons = typer.Typer(
    help="Declare the seasons in which machines are expected to work.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
app.add_typer(seasons, name="season")


class Decimal(StrEnum):
    point = "point"
    comma = "comma"


def _pairs(
    texts: list[str] | None,
    option: str,
    form: str,
    split: Callable[[str, str], tuple[str, str, str]] = str.partition,
) -> list[tuple[str, str]]:
    if wrong := [text for text in texts or () if "=" not in text]:
        raise typer.BadParameter(f"“{wrong[0]}” is not of the form {form}", param_hint=option)
    return [(name.strip(), value.strip()) for name, _, value in (split(text, "=") for text in texts or ())]


@app.command("import")
def import_files(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="CSV, TSV, XLSX, XLS, ODS or Parquet.")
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
        typer.Option("--unit", metavar="FIELD=UNIT", help="The unit of a duration's plain numbers."),
    ] = None,
    words: Annotated[
        list[str] | None,
        typer.Option(
            "--word",
            metavar="WORD=MEANING",
            help="What a word means: failure, planned, yes, no, open, closed, ignore.",
        ),
    ] = None,
    similar: Annotated[
        list[str] | None,
        typer.Option(metavar="[CASE=]same|new", help="Whether rows that look like stored records are those."),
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
    mapped: dict[str, tuple[str, ...]] = {}
    for name, header in _pairs(columns, "--map", "FIELD=HEADER"):
        mapped[name] = (*mapped.get(name, ()), header)
    stated_units, meanings = (
        dict(_pairs(units, "--unit", "FIELD=UNIT")),
        dict(_pairs(words, "--word", "WORD=MEANING", str.rpartition)),
    )

    from fleetready.importing.importer import import_file
    from fleetready.importing.recognition.mapping import Mapping

    constants = {"farm": farm, "machine": machine, "component": component, "parameter": parameter}
    options = Mapping(
        kind,
        mapped,
        {name: value for name, value in constants.items() if value},
        meanings,
        stated_units,
        next(iter(orders), None),
        decimal=decimal and {Decimal.point: ".", Decimal.comma: ","}[decimal],
        similar={case: answer for case, _, answer in (text.rpartition("=") for text in similar or ())},
    )
    reports, refused = list["ImportReport"](), False
    for path in _expand(files):
        try:
            found = import_file(
                workspace(db), path, options, encoding, dry_run, _progress if sys.stderr.isatty() else None
            )
        except FleetError as refusal:
            tell(refusal)
            refused = True
            continue
        for report in found:
            _tell_of(report)
        reports += found
        if not any(report.kept for report in found):
            tell(f"{path.name}: no row could be imported, and nothing was changed.")
            refused = True
    if reports:
        print_rows(
            _REPORT_TABLE if output is Format.table else _REPORT, [vars(report) for report in reports], output
        )
        if rejects:
            _write_rejects(rejects, reports)
    if dry_run:
        tell("This was a dry run: nothing was stored.")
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
    for line in (*report.notes, *report.corrections[:_MOST_CORRECTIONS_PRINTED], *report.faults):
        tell(f"{report.file}: {line}")
    if report.rejected > len(report.faults):
        tell(f"{report.file}: --rejects FILE writes out every rejected row.")
    unknown = {word.field: word.word for word in reversed(report.words) if not word.meaning}
    for name, word in unknown.items():
        from fleetready.domain.kinds import KINDS
        from fleetready.importing.parsing.word_fields import meanings_of

        first, *others = meanings_of(KINDS[report.kind][name])
        tell(
            f'{report.file}: say what each such word means, as in --word "{word}={first}" '
            f"(or {', '.join(others)}), and import the file again."
        )


def _write_rejects(path: Path, reports: list["ImportReport"]) -> None:
    from fleetready.api.exports import write_file
    from fleetready.importing.report import rejections_csv

    write_file(
        path, rejections_csv([row for report in reports for row in report.rejections], reports[0].separator)
    )


@app.command()
def history(db: Db = None, output: Output = Format.table) -> None:
    """List the imports and other changes, newest first."""
    from fleetready.store.changes import list_changes

    rows = [
        {**change, "import_id": change["id"], "undone": bool(change["undone_at"])}
        for change in list_changes(workspace(db))
    ]
    print_rows(("import_id", "made_at", "made_by", "description", "added", "updated", "undone"), rows, output)


@app.command()
def undo(
    import_id: Annotated[int, typer.Argument(help="From `import` or `history`.")],
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Take back an import, its updates included, or any other change."""
    from fleetready.store import changes

    change = changes.undo(workspace(db), import_id)
    print_rows(
        ("import_id", "description", "undone"), [{**change, "import_id": import_id, "undone": True}], output
    )


@seasons.command("add")
def add_season(
    name: str,
    first: Annotated[date, day_option("--from", "The first day.")],
    last: Annotated[date, day_option("--to", "The last day, included.")],
    farm: Farm = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Declare a season, or change its dates."""
    from fleetready.store import settings

    settings.add_season(workspace(db), name, first, last, farm)
    row = {"season": name, "farm": farm, "first_day": first, "last_day": last}
    print_rows(list(row), [row], output)


@seasons.command("list")
def list_seasons(db: Db = None, output: Output = Format.table) -> None:
    """List the seasons."""
    from fleetready.store import settings

    print_rows(("season", "farm", "first_day", "last_day"), settings.list_seasons(workspace(db)), output)


@seasons.command("remove")
def remove_season(name: str, farm: Farm = None, db: Db = None) -> None:
    """Remove a season."""
    from fleetready.store import settings

    settings.remove_season(workspace(db), name, farm)


@app.command()
def target(
    value: Annotated[float, typer.Argument(help="Between 0 and 1, such as 0.98.")],
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Set the workspace's target availability."""
    from fleetready.store import settings

    settings.set_target(workspace(db), value)
    print_rows(("target",), [{"target": value}], output)


@app.command()
@scoped
def export(
    scope: Scope,
    out: Annotated[Path, typer.Option(help="A .csv, .xlsx or .parquet file.")],
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Write the records in a form that `import` reads back."""
    print_rows(("file", "records"), [{"file": str(out), "records": fleet(db).export(out, **scope)}], output)


@app.command()
def backup(
    file: Annotated[
        Path | None, typer.Argument(help="Where to write it. [default: beside the workspace, dated]")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="The same as FILE.")] = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Write a copy of the whole workspace."""
    from fleetready.store.backups import back_up

    source = workspace(db)
    path = out or file or source.path.with_name(f"{source.path.name}.{datetime.now():%Y%m%d-%H%M%S}.backup")
    back_up(source, path.resolve())
    print_rows(("file",), [{"file": str(path)}], output)


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(help="A backup.")], db: Db = None, output: Output = Format.table
) -> None:
    """Put a backup in the workspace's place. What was there is kept beside it."""
    from fleetready.store import backups

    if kept := backups.restore(workspace(db), file.resolve()):
        tell(f"The workspace as it was is kept in {kept}.")
    print_rows(("file",), [{"file": str(workspace(db).path)}], output)
