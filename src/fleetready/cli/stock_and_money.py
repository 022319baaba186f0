"""The commands on spares, stock, costs and the budget."""

from datetime import date
from pathlib import Path
from typing import Annotated, Literal

import typer

from fleetready.cli.options import Db, Filters, Format, Method, Output, app, day_option, fleet, pairs, scoped
from fleetready.cli.output import print_frame
from fleetready.reporting.tables.glossary import RANGE_COLUMNS

Number = float | None
_SPARES = [
    "component",
    "part_number",
    "on_hand",
    "keep",
    "buy_now",
    "cost_now",
    "expected",
    "planned",
    "stock",
    "to_buy",
    "cost",
]


@app.command()
@scoped
def spares(
    scope: Filters,
    hours: Annotated[
        Number, typer.Option(help="Coming up hours of the whole selection. [default: next season's]")
    ] = None,
    distance: Annotated[Number, typer.Option(help="In place of hours, in the unit of the odometers.")] = None,
    service_level: Annotated[float, typer.Option(help="The chance that the stock is enough.")] = 0.95,
    budget: Annotated[
        Number, typer.Option(help="For the season's kit, buy what wins most hours within this sum.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="Write a purchase list (.xlsx); with --budget, of that kit.")
    ] = None,
    method: Method = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """List the spare parts to keep in stock and to buy now, and those for a season with no deliveries."""
    kit = fleet(db).spares(
        hours=hours,
        distance=distance,
        service_level=service_level,
        budget=budget,
        method=method,
        path=out,
        **scope,
    )
    print_frame(kit, output, _SPARES)


def _numbers(texts: list[str] | None, option: str) -> dict[str, int]:
    given = pairs(texts, option, "COMPONENT=N", str.rpartition)
    for name, number in given:
        if not (number.isascii() and number.isdigit()):
            raise typer.BadParameter(f"“{number}” is not a whole number of {name}", param_hint=option)
    if len(dict(given)) < len(given):
        raise typer.BadParameter("one part is named twice", param_hint=option)
    return {name: int(number) for name, number in given}


@app.command()
def stock(
    count: Annotated[
        list[str] | None,
        typer.Option(metavar="COMPONENT=N", help="Record a count of the parts on the shelf."),
    ] = None,
    received: Annotated[
        list[str] | None, typer.Option(metavar="COMPONENT=N", help="Record a delivery of parts.")
    ] = None,
    ordered: Annotated[
        list[str] | None, typer.Option(metavar="COMPONENT=N", help="Record an order of parts; 0 cancels it.")
    ] = None,
    day: Annotated[date | None, day_option("--on", "The day of these. [default: today]")] = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """List the spare parts in stock and what to order, after recording any counts, deliveries or orders.

    The stock allows for the parts used in repairs since it was last counted.
    """
    if day and not (count or received or ordered):
        raise typer.BadParameter("--on goes with --count, --received or --ordered")
    found = fleet(db).stock(
        count=_numbers(count, "--count"),
        received=_numbers(received, "--received"),
        ordered=_numbers(ordered, "--ordered"),
        day=day,
    )
    print_frame(found, output)


@app.command()
@scoped
def costs(
    scope: Filters,
    by: Annotated[
        Literal["year", "machine", "component"],
        typer.Option(help="Give a row to each year, machine or component."),
    ] = "year",
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Add up the costs in the log: of failures, of planned work, and how much fell outside the season."""
    names = ["farm", "machine"] if by == "machine" else [by]
    print_frame(
        fleet(db).costs(by, **scope),
        output,
        [*names, "cost", "failure_cost", "planned_cost", "off_season_cost"],
    )


@app.command()
@scoped
def budget(scope: Filters, db: Db = None, output: Output = Format.table) -> None:
    """Forecast next year's cost of failures, planned work and spare parts, with an 80% range."""
    found = fleet(db).budget(**scope)
    print_frame(found.rename(columns=RANGE_COLUMNS) if output is Format.table else found, output)
