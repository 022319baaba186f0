"""The commands that export and back up data, undo changes, and change settings."""

from datetime import date, datetime
from pathlib import Path
from typing import Annotated

import typer

from fleetready.cli.options import (
    Commands,
    Db,
    Farm,
    Filters,
    Format,
    Model,
    Output,
    app,
    day_option,
    fleet,
    scoped,
    workspace,
)
from fleetready.cli.output import print_note, print_rows
from fleetready.domain.text.messages import Message, Plural
from fleetready.domain.text.phrases import moment

MachineType = Annotated[str | None, typer.Option("--type", help="A type of machine from the register.")]
seasons = Commands(
    help="Declare the seasons in which machines are expected to work.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
app.add_typer(seasons, name="season")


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
    import_id: Annotated[int, typer.Argument(help="The number that `import` or `history` shows.")],
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Undo an import, including its updates to older records, or any other change listed by `history`."""
    from fleetready.importing import rereading
    from fleetready.store import changes
    from fleetready.store.entries import moves

    left = [tell(workspace(db), import_id) for tell in (changes.overwritten_warning, moves.undo_move_warning)]
    change = rereading.undo(workspace(db), import_id)
    for note in filter(None, left):
        print_note(note)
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
    machine_type: MachineType = None,
) -> None:
    """Add a season, the dates on which the machines are needed, or change its dates."""
    from fleetready.store.entries import settings

    if machine_type:
        fleet(db).add_season(name, first, last, farm=farm, machine_type=machine_type)
    else:
        settings.add_season(workspace(db), name, first, last, farm)
    row = {"season": name, "farm": farm, "first_day": first, "last_day": last, "type": machine_type}
    print_rows(list(row), [row], output)


@seasons.command("list")
def list_seasons(db: Db = None, output: Output = Format.table) -> None:
    """List the seasons."""
    from fleetready.store.entries import settings

    print_rows(
        ("season", "farm", "first_day", "last_day", "type"), settings.list_seasons(workspace(db)), output
    )


@seasons.command("remove")
def remove_season(name: str, farm: Farm = None, db: Db = None, machine_type: MachineType = None) -> None:
    """Remove a season."""
    from fleetready.store.entries import settings

    settings.remove_season(workspace(db), name, farm, machine_type)


@app.command()
def target(
    value: Annotated[float, typer.Argument(help="Between 0 and 1, such as 0.98.")],
    farm: Farm = None,
    model: Model = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Set the availability that you aim for: overall, or for one farm or one model of machine."""
    from fleetready.store.entries import settings

    if farm or model:
        fleet(db).set_target(value, farm=farm, model=model)
    else:
        settings.set_target(workspace(db), value)
    print_rows(("target",), [{"target": value}], output)


@app.command()
def money(
    currency: Annotated[str | None, typer.Option(help="A code or a sign, such as EUR or $.")] = None,
    hour_value: Annotated[
        float | None, typer.Option(help="What an hour of downtime costs; 0 for none.")
    ] = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Set the workspace's currency, and the value of an hour of downtime."""
    from fleetready.store.entries import settings

    if currency is None and hour_value is None:
        raise typer.BadParameter("give --currency, --hour-value or both")
    settings.set_money(workspace(db), currency, hour_value)
    print_rows(("currency", "hour_value"), [{"currency": currency, "hour_value": hour_value}], output)


@app.command()
def move(
    machine: str,
    to: Annotated[str, typer.Option(help="The farm that it moves to.")],
    on: Annotated[date, day_option("--on", "Its first day there.")],
    name: Annotated[str | None, typer.Option(help="Its name there, if that is another.")] = None,
    farm: Farm = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Move a machine to another farm. It keeps its history; each farm's figures count its time there."""
    fleet(db).move_machine(machine, to, on, farm=farm, new_name=name)
    row = {"machine": name or machine, "farm": to, "first_day": on}
    print_rows(list(row), [row], output)


@app.command()
def zone(
    name: Annotated[str, typer.Argument(help="Such as Europe/Berlin or UTC+3, or “none” to take it away.")],
    farm: Farm = None,
    db: Db = None,
) -> None:
    """Set the time zone of one farm, or of all."""
    from fleetready.domain.units.zones import find_zone, local_now
    from fleetready.importing.farm_clocks import set_time_zone

    found = None if name.lower() == "none" else find_zone(name)
    moved = set_time_zone(workspace(db), found, farm)
    if found:
        print_note(Message("The time there is {now}.", now=moment(local_now(found))))
    if moved:
        print_note(
            Plural("{count} record moves to that clock.", "{count} records move to that clock.", moved)
        )


@app.command()
@scoped
def export(
    scope: Filters,
    out: Annotated[Path, typer.Option(help="A .csv, .xlsx or .parquet file.")],
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Export the log's records to a file that `import` can read back."""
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
    from fleetready.store.file.backups import back_up

    if file and out and file != out:
        raise typer.BadParameter("give FILE or --out, not both")
    source = workspace(db)
    path = out or file or source.path.with_name(f"{source.path.name}.{datetime.now():%Y%m%d-%H%M%S}.backup")
    back_up(source, path.resolve())
    print_rows(("file",), [{"file": str(path)}], output)


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(help="A backup.")], db: Db = None, output: Output = Format.table
) -> None:
    """Replace the workspace with a backup. The replaced workspace is kept in a file beside it."""
    from fleetready.store.file import backups

    if kept := backups.restore(workspace(db), file.resolve()):
        print_note(Message("The workspace as it was is kept in {kept}.", kept=kept))
    print_rows(("file",), [{"file": str(workspace(db).path)}], output)
