"""The commands that report on machines' status, availability, repair times, part lives and failure trends."""

from typing import Annotated, Literal

import typer

from fleetready.cli.options import (
    Component,
    Db,
    Farm,
    Filters,
    Format,
    Method,
    Model,
    NewAtStart,
    Output,
    app,
    fleet,
    scoped,
)
from fleetready.cli.output import print_frame
from fleetready.reporting.tables.cells import without_unit_fields

_SHOWN = {
    "machine": [
        "farm",
        "machine",
        "availability",
        "availability_low",
        "availability_high",
        "series_availability",
        "up_hours",
        "down_hours",
        "failures",
        "mtbf_hours",
        "mttr_hours",
        "utilisation",
    ],
    "farm": [
        "rank",
        "farm",
        "machines",
        "arithmetic",
        "geometric",
        "pooled",
        "down_hours",
        "budget_hours",
        "ranked_by",
    ],
    "flags": [
        "farm",
        "machine",
        "component",
        "repairs",
        "mean_repair_hours",
        "allowed_hours",
        "excess_hours",
        "waiting_hours",
        "needed_life_hours",
        "flagged",
    ],
    "fit": [
        "component",
        "law",
        "shape",
        "scale",
        "mu",
        "sigma",
        "mean_hours",
        "b10_hours",
        "b10_low",
        "b10_high",
        "aicc",
        "best",
        "beyond_data",
    ],
}


@app.command()
def status(farm: Farm = None, model: Model = None, db: Db = None, output: Output = Format.table) -> None:
    """Show each machine's state now: down, without water, overdue for service, or ready."""
    shown = ["farm", "machine", "state", "since", "component", "waiting_for", "next_service", "before_season"]
    found = fleet(db).status(farm=farm, model=model)
    if output is Format.table:
        found["state"] = found.state.where(found.known, "unknown")
    print_frame(found, output, shown)


@app.command()
@scoped
def availability(
    scope: Filters,
    by: Annotated[
        Literal["machine", "farm", "month"], typer.Option(help="One row for each machine, farm or month.")
    ] = "machine",
    method: Method = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Show availability with its 90% interval, mean time between failures and mean time to repair."""
    from fleetready.analysis.availability.machines import MACHINE_COLUMNS

    found = fleet(db).availability(by, method=method, **scope)
    shown = _SHOWN.get(by, [])
    if by == "machine":
        overlapping = ("stops", "mean_stop_hours") if (found.stops != found.failures).any() else ()
        supply = [
            name for name in ("starved_hours", "caused_hours") if name in found and found[name].sum() > 0
        ]
        shown = list(MACHINE_COLUMNS.pick(found, *shown, *overlapping, *supply, "cost", "between_failures"))
    print_frame(found, output, shown)


@app.command()
@scoped
def flags(
    scope: Filters,
    target: Annotated[
        float | None, typer.Option(help="Target availability. [default: the workspace's]")
    ] = None,
    include_all: Annotated[
        bool, typer.Option("--all", help="Also the components that are within their time.")
    ] = False,
    method: Method = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """List the components whose repairs take longer than the availability target allows, worst first."""
    found = fleet(db).flags(target=target, method=method, include_all=include_all, **scope)
    print_frame(found, output, _SHOWN["flags"])


@app.command()
@scoped
def survival(
    scope: Filters,
    component: Component = None,
    new_at_start: NewAtStart = False,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Show the share of parts that still work at each age, with its 90% confidence band."""
    curve = fleet(db).survival(component, new_at_start=new_at_start, **scope)
    if output is Format.table:  # so that the band reads in percent, as the curve does
        curve = curve.rename(columns={"low": "survival_low", "high": "survival_high"})
    print_frame(curve, output)


@app.command()
@scoped
def fit(
    scope: Filters,
    component: Component = None,
    new_at_start: NewAtStart = False,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Estimate how long a component lasts, by fitting four statistical distributions. The best is first."""
    from fleetready.reporting.tables.life_tables import within_reach

    found = fleet(db).fit(component, new_at_start=new_at_start, **scope)
    print_frame(
        within_reach(without_unit_fields(found)) if output is Format.table else found, output, _SHOWN["fit"]
    )


@app.command()
@scoped
def trend(
    scope: Filters,
    component: Component = None,
    by: Annotated[
        Literal["fleet", "machine"], typer.Option(help="The fleet's curve, or each machine's test.")
    ] = "fleet",
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Show an average machine's failures over time, or which machines are failing more and more often."""
    print_frame(fleet(db).trend(component, by=by, **scope), output)
