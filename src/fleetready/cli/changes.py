"""The commands that find changes in failure rates, compare groups, and judge improvement campaigns."""

from datetime import date
from typing import Annotated, Any, Literal

import typer

from fleetready.cli.options import (
    Commands,
    Component,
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
)
from fleetready.cli.output import print_frame, print_note, print_paragraph
from fleetready.domain.text.names import name_key

campaign = Commands(
    help="Record work that was meant to cure a fault, and see whether it did.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
app.add_typer(campaign, name="campaign")
Name = Annotated[str, typer.Argument(help="The campaign's name.")]


def _print_sentences(rows: Any, output: Format, title: str, text: str) -> None:
    if output is not Format.table:
        print_frame(rows, output)
        return
    for note in rows.attrs["notes"]:
        print_note(note)
    for row in rows.to_dict("records"):
        print_paragraph(row[title], row[text])


@app.command()
@scoped
def changes(scope: Filters, db: Db = None, output: Output = Format.table) -> None:
    """Find components that began to fail more or less often, and groups that do unusually well or badly."""
    _print_sentences(fleet(db).changes(**scope), output, "description", "evidence")


@app.command()
@scoped
def compare(
    scope: Filters,
    by: Annotated[str, typer.Option(metavar="HEADER", help="A column of the log or of the register.")],
    measure: Annotated[
        Literal["failure-rate", "repair-hours", "cost", "life-after"] | None,
        typer.Option(help="What to compare. [default: what suits the column]"),
    ] = None,
    component: Component = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Compare the groups in one column of the log or the machine list, such as suppliers, like with like."""
    shown = ["component", "group", "count", "value", "ratio", "low", "high", "verdict"]
    print_frame(fleet(db).compare(by, measure=measure, component=component, **scope), output, shown)


@campaign.command("list")
def list_campaigns(
    farm: Farm = None, model: Model = None, db: Db = None, output: Output = Format.table
) -> None:
    """List the improvement campaigns: whether each worked, what it has saved, and when it pays back."""
    _print_sentences(fleet(db).campaigns(farm=farm, model=model), output, "name", "description")


@campaign.command("add")
def add_campaign(
    name: Name,
    day: Annotated[date, day_option("--on", "The day on which the work began.")],
    component: Component = None,
    machines: Annotated[
        list[str] | None, typer.Option("--machine", help="Repeat it for each machine. [default: all]")
    ] = None,
    cost: Annotated[float | None, typer.Option(help="What all of the work cost.")] = None,
    measure: Annotated[
        Literal["failure-rate", "repair-hours", "cost"],
        typer.Option(help="What the work was meant to lower."),
    ] = "failure-rate",
    farm: Farm = None,
    model: Model = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Record a campaign (one improvement made to several machines), and show whether it worked."""
    own = fleet(db)
    own.add_campaign(
        name,
        day,
        component=component,
        machines=machines or (),
        cost=cost,
        measure=measure,
        farm=farm,
        model=model,
    )
    rows = own.campaigns()
    _print_sentences(rows[rows["name"].map(name_key) == name_key(name)], output, "name", "description")


@campaign.command("accept")
def accept_campaigns(component: Component = None, db: Db = None, output: Output = Format.table) -> None:
    """Record the improvement campaigns that your log shows, and list all campaigns.

    The log shows one where the same component was replaced on several machines within weeks.
    """
    fleet(db).accept_campaigns(component)
    list_campaigns(db=db, output=output)


@campaign.command("remove")
def remove_campaign(name: Name, db: Db = None, output: Output = Format.table) -> None:
    """Remove an improvement campaign, and list those that are left. The log's records stay."""
    fleet(db).remove_campaign(name)
    list_campaigns(db=db, output=output)
