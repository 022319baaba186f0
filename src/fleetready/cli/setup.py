"""The commands that propose settings from a log, such as seasons, and that list the log's records."""

from typing import Annotated, Literal

import typer

from fleetready.cli.options import Db, Filters, Format, Output, app, fleet, pairs, scoped
from fleetready.cli.output import print_frame, print_note, print_paragraph
from fleetready.domain.installation.locations import command
from fleetready.domain.text.messages import Message


@app.command()
def setup(
    accept: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Accept a proposal, or `all` that wait.")
    ] = None,
    decline: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Decline a proposal, or `all`.")
    ] = None,
    pauses_down: Annotated[
        bool, typer.Option("--pauses-down", help="With `jobs`: the machine stood still in the pauses.")
    ] = False,
    still_down: Annotated[
        list[str] | None,
        typer.Option(metavar="MACHINE", help="With `open-repairs`: this one really is still down."),
    ] = None,
    rules: Annotated[
        list[str] | None,
        typer.Option(
            "--rule",
            metavar="WORDS=COMPONENT",
            help="What some words in a text mean: a component, planned, outside or failure.",
        ),
    ] = None,
    all_machines: Annotated[
        bool, typer.Option("--all-machines", help="The log names every machine that there is.")
    ] = False,
    meters: Annotated[
        list[str] | None,
        typer.Option(
            "--meter", metavar="MACHINE=ANSWER", help="Why a meter fell: rolled-over, changed or mistyped."
        ),
    ] = None,
    odometer_unit: Annotated[
        Literal["km", "miles"] | None, typer.Option(help="With `odometers`: what they count.")
    ] = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """List, accept or decline the components, seasons and other settings that your log suggests."""
    meanings = dict(pairs(rules, "--rule", "WORDS=COMPONENT"))
    found = fleet(db).setup(
        accept or (),
        decline or (),
        pauses_down=pauses_down,
        still_down=still_down or (),
        rules=meanings,
        all_machines=all_machines,
        meters=dict(pairs(meters, "--meter", "MACHINE=ANSWER")),
        odometer_unit=odometer_unit,
    )
    if output is not Format.table or found.empty:
        print_frame(found, output, ["proposal", "description", "state"])
        return
    for note in found.attrs["notes"]:
        print_note(note)
    for row in found.astype(object).fillna({"evidence": "", "effect": ""}).itertuples():
        print_paragraph(f"{row.proposal}: {row.state}", f"{row.description} {row.evidence} {row.effect}")
    if (found.state == "waiting").any():
        print_note(Message("Answer with --accept all, --accept NAME or --decline NAME."))
    if (accept or decline) and found.import_id.notna().any():
        print_note(
            Message(
                "`{command}` takes the last answer back.", command=command(f"undo {found.import_id.max()}")
            )
        )


@app.command()
@scoped
def records(
    scope: Filters,
    machine: Annotated[str | None, typer.Option(help="One machine only.")] = None,
    cells: Annotated[bool, typer.Option("--cells", help="Add every kept column, as cell:HEADER.")] = False,
    search: Annotated[
        str, typer.Option(metavar="WORDS", help="Only records with these words in any cell.")
    ] = "",
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADER=VALUE", help="Only records with this value in a kept column."),
    ] = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """List the log's records as the analyses use them, with the components found in their text."""
    shown = ["farm", "machine", "start", "end", "kind", "component", "position", "cause", "note"]
    wanted = dict(pairs(where, "--where", "HEADER=VALUE"))
    found = fleet(db).records(machine, cells=cells, search=search, where=wanted, **scope)
    print_frame(found, output, [*shown, *(name for name in found if name.startswith("cell:"))])
