"""The commands about irrigation."""

from typing import Annotated, Literal

import typer

from fleetready.cli.options import Db, Farm, Filters, Format, Model, Output, app, fleet, scoped
from fleetready.cli.output import print_frame, print_rows

_SHOWN = {
    "machine": [
        *("farm", "machine", "stopped_hours", "not_applied_m3", "deficit_mm", "yield_loss", "yield_loss_low"),
        *("yield_loss_high", "loss", "caused_hours", "caused_loss"),
    ],
    "stop": [
        "farm",
        "machine",
        "start",
        "component",
        "no_supply",
        "waiting_for",
        "stopped_hours",
        "deficit_mm",
        "yield_loss",
        "loss",
    ],
}


@app.command()
def queue(farm: Farm = None, model: Model = None, db: Db = None, output: Output = Format.table) -> None:
    """List the machines that are down, in the order to mend them."""
    shown = [
        "rank",
        "farm",
        "machine",
        "machines_stopped",
        "hectares_stopped",
        "yield_loss_per_day",
        "loss_per_day",
        "ranked_by",
    ]
    print_frame(fleet(db).queue(farm=farm, model=model), output, shown)


@app.command()
@scoped
def water(
    scope: Filters,
    by: Annotated[
        Literal["machine", "stop"], typer.Option(help="One row for each machine, or each stop.")
    ] = "machine",
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Estimate what machine stops cost the irrigated crop: in water, in yield and in money."""
    print_frame(fleet(db).water(by, **scope), output, _SHOWN[by])


@app.command()
def site(
    latitude: Annotated[
        float | None, typer.Option(help="For weather with no ETo. South is below zero.")
    ] = None,
    units: Annotated[
        Literal["metric", "us"] | None, typer.Option(help="`us` shows acres, inches and gallons a minute.")
    ] = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Set your latitude, and whether results are shown in metric or US units. CSV and JSON stay metric."""
    if latitude is None and units is None:
        raise typer.BadParameter("give --latitude, --units or both")
    fleet(db).set_site(latitude=latitude, units=units)
    print_rows(("latitude", "units"), [{"latitude": latitude, "units": units}], output)
