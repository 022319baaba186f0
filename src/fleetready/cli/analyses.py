"""The commands that report what happened."""

from typing import Annotated, Literal

import typer

from fleetready.cli.options import (
    Component,
    Db,
    Farm,
    Format,
    From,
    MethodOption,
    Output,
    Season,
    To,
    app,
    fleet,
    scope,
)
from fleetready.cli.output import print_frame

NewAtStart = Annotated[bool, typer.Option("--new-at-start", help="All parts were new when the period began.")]
_SHOWN = {
    "machine": (
        "farm machine availability availability_low availability_high series_availability up_hours "
        "down_hours failures mtbf_hours mttr_hours utilisation"
    ),
    "farm": "rank farm machines arithmetic geometric pooled down_hours budget_hours ranked_by",
    "flags": (
        "farm machine component repairs mean_repair_hours allowed_hours excess_hours waiting_hours "
        "needed_life_hours flagged"
    ),
    "fit": "component law shape scale mu sigma mean_hours b10_hours b10_low b10_high aicc best",
}


@app.command()
def availability(
    by: Annotated[
        Literal["machine", "farm"], typer.Option(help="One row for each machine, or each farm.")
    ] = "machine",
    method: MethodOption = None,
    first: From = None,
    last: To = None,
    season: Season = None,
    farm: Farm = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Availability, with its 90% interval, MTBF and MTTR."""
    chosen = scope(farm, season, first, last)
    print_frame(
        fleet(db).availability(by, method=method and method.value, **chosen), output, _SHOWN[by].split()
    )


@app.command()
def flags(
    target: Annotated[
        float | None, typer.Option(help="Target availability. [default: the workspace's]")
    ] = None,
    include_all: Annotated[
        bool, typer.Option("--all", help="Also the components that are within their time.")
    ] = False,
    method: MethodOption = None,
    first: From = None,
    last: To = None,
    season: Season = None,
    farm: Farm = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Components whose repairs take longer than the target allows, most hours first."""
    chosen = scope(farm, season, first, last)
    found = fleet(db).flags(target=target, method=method and method.value, include_all=include_all, **chosen)
    print_frame(found, output, _SHOWN["flags"].split())


@app.command()
def survival(
    component: Component = None,
    new_at_start: NewAtStart = False,
    first: From = None,
    last: To = None,
    season: Season = None,
    farm: Farm = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """The share of parts still working, by age, with its 90% band."""
    chosen = scope(farm, season, first, last)
    print_frame(fleet(db).survival(component, new_at_start=new_at_start, **chosen), output)


@app.command()
def fit(
    component: Component = None,
    new_at_start: NewAtStart = False,
    first: From = None,
    last: To = None,
    season: Season = None,
    farm: Farm = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Four laws fitted to a component's lives, best first."""
    chosen = scope(farm, season, first, last)
    print_frame(fleet(db).fit(component, new_at_start=new_at_start, **chosen), output, _SHOWN["fit"].split())


@app.command()
def trend(
    component: Component = None,
    by: Annotated[
        Literal["fleet", "machine"], typer.Option(help="The fleet's curve, or each machine's test.")
    ] = "fleet",
    first: From = None,
    last: To = None,
    season: Season = None,
    farm: Farm = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Failures of an average machine over time, and which machines are getting worse."""
    chosen = scope(farm, season, first, last)
    print_frame(fleet(db).trend(component, by=by, **chosen), output)
