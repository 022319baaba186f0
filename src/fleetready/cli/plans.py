"""The commands that help to plan: actions, failure risks, services, overhauls and the season review."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from fleetready.cli.options import (
    Db,
    Farm,
    Filters,
    Format,
    Method,
    Model,
    NewAtStart,
    Output,
    Settings,
    app,
    fleet,
    scoped,
)
from fleetready.cli.output import print_frame, print_note, print_paragraph, print_rows

Number = float | None
_SHOWN = {
    "interval": ["group", "criterion", "interval_hours", "availability", "cost_per_unit", "advice"],
    "overhaul": [
        "overhaul_years",
        "interval_years",
        "overhauls",
        "fewer_overhauls",
        "more_overhauls",
        "shop_copes",
        "reliable_enough",
    ],
}


@app.command()
@scoped
def review(
    scope: Filters,
    out: Annotated[Path | None, typer.Option(help="A .pdf, .xlsx or .html file.")] = None,
    send: Annotated[
        bool, typer.Option("--send", help="Send each recipient the latest review of their farms instead.")
    ] = False,
    settings: Settings = None,
    method: Method = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Write the season review, a report on how the machines did. By default it covers the latest season."""
    if send == bool(out) or (send and (method or any(scope.values()))):
        raise typer.BadParameter("give --out, or else --send with no farm, model, method or period")
    if not out:
        print_rows(
            ("summary",), [{"summary": said} for said in fleet(db).send_review(settings=settings)], output
        )
        return
    summary = fleet(db).review(out, method=method, **scope)
    print_rows(("file", "summary"), [{"file": str(out), "summary": summary}], output)


@app.command()
@scoped
def actions(scope: Filters, method: Method = None, db: Db = None, output: Output = Format.table) -> None:
    """List the recommended actions, best first, each with its expected gain and the evidence for it."""
    found = fleet(db).actions(method=method, **scope)
    if output is not Format.table:
        print_frame(found, output)
        return
    for note in found.attrs["notes"]:
        print_note(note)
    for number, row in enumerate(found.itertuples(), start=1):
        print_paragraph(f"{number}. {row.action}", row.evidence)


@app.command()
@scoped
def risk(
    scope: Filters,
    days: Annotated[int, typer.Option(min=1, max=365, help="Calendar days from the end of the log.")] = 7,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Forecast each machine's chance of failing soon, and show how well such forecasts did on your log."""
    print_frame(fleet(db).risk(days=days, **scope), output)


@app.command()
@scoped
def interval(
    scope: Filters,
    component: Annotated[
        str | None, typer.Option(help="Find the interval from this component's lives.")
    ] = None,
    weibull: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="SHAPE SCALE", help="Find the interval from a Weibull distribution."),
    ] = None,
    parameter: Annotated[
        str | None, typer.Option(help="Find the interval from this parameter's readings and a limit.")
    ] = None,
    upper_limit: Annotated[Number, typer.Option(help="The reading must stay below this.")] = None,
    lower_limit: Annotated[Number, typer.Option(help="The reading must stay above this.")] = None,
    group: Annotated[str | None, typer.Option(help="One group of readings. [default: each, apart]")] = None,
    form: Annotated[
        Literal["line", "quadratic", "exponential"],
        typer.Option(help="The curve that is fitted to each unit's readings."),
    ] = "line",
    life_hours: Annotated[
        Number, typer.Option(help="With --parameter, the part's service life. [default: three median lives]")
    ] = None,
    criterion: Annotated[
        Literal["reliability", "cost", "max-availability", "min-cost", "ideal-point", "all"] | None,
        typer.Option(help="What the interval should achieve. [default: what the other options suggest]"),
    ] = None,
    level: Annotated[
        Number, typer.Option(help="The share of parts that must last until the service. [default: 0.9]")
    ] = None,
    service_cost: Annotated[Number, typer.Option(help="The cost of one service.")] = None,
    repair_cost: Annotated[Number, typer.Option(help="The cost of one repair after a failure.")] = None,
    service_hours: Annotated[Number, typer.Option(help="Downtime of one service.")] = None,
    repair_hours: Annotated[Number, typer.Option(help="Downtime of one repair.")] = None,
    hour_value: Annotated[Number, typer.Option(help="The value of a working hour, for ideal-point.")] = None,
    max_cost: Annotated[
        Number, typer.Option(help="The most to spend a working hour, for max-availability.")
    ] = None,
    target: Annotated[Number, typer.Option(help="The least availability, for min-cost.")] = None,
    today_hours: Annotated[Number, typer.Option(help="Today's interval, to compare with.")] = None,
    today_distance: Annotated[
        Number, typer.Option(help="Today's interval, where ages are distances.")
    ] = None,
    unit: Annotated[
        Literal["hours", "km", "miles"] | None,
        typer.Option(help="The unit of the Weibull scale, or of the component's lives to use."),
    ] = None,
    season_hours: Annotated[
        float, typer.Option(help="A machine's working hours in a season, to work out a season's saving.")
    ] = 2000,
    new_at_start: NewAtStart = False,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Find the best interval between services, from part lives or from readings that drift to a limit."""
    if sum(source is not None for source in (component, weibull, parameter)) != 1:
        raise typer.BadParameter("give one of --component, --weibull and --parameter")
    if parameter is not None and (upper_limit is None) == (lower_limit is None):
        raise typer.BadParameter("--parameter takes either --upper-limit or --lower-limit")
    found = fleet(db).interval(
        component=component,
        weibull=weibull,
        parameter=parameter,
        upper_limit=upper_limit,
        lower_limit=lower_limit,
        group=group,
        form=form,
        life_hours=life_hours,
        criterion=criterion,
        level=level,
        service_cost=service_cost,
        repair_cost=repair_cost,
        service_hours=service_hours,
        repair_hours=repair_hours,
        hour_value=hour_value,
        max_cost=max_cost,
        target=target,
        today_hours=today_hours,
        today_distance=today_distance,
        unit=unit,
        season_hours=season_hours,
        new_at_start=new_at_start,
        **scope,
    )
    print_frame(found, output, _SHOWN["interval"])


@app.command()
def plan(
    out: Annotated[Path | None, typer.Option(help="Also write the plan as .xlsx or .ics.")] = None,
    days: Annotated[
        int,
        typer.Option(min=1, max=3650, help="How far ahead to repeat tasks; each is listed at least once."),
    ] = 365,
    farm: Farm = None,
    model: Model = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """List each machine's coming service visits, scheduled from its service tasks."""
    print_frame(fleet(db).plan(out, days=days, farm=farm, model=model), output)


@app.command()
def overhaul(
    life_years: Annotated[float, typer.Option(help="The machine's service life.")],
    utilisation: Annotated[
        float, typer.Option(help="The share of its life that the machine must be in use.")
    ],
    capacity: Annotated[Number, typer.Option(help="Overhauls a year that the shop can do.")] = None,
    overhaul_years: Annotated[Number, typer.Option(help="An overhaul's duration, if it is known.")] = None,
    labour: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="YEARLY EACH", help="The shop's hours of work in a year, and in one overhaul."),
    ] = None,
    machines: Annotated[
        int | None,
        typer.Option(min=0, help="How many machines the shop serves. [default: all in the workspace]"),
    ] = None,
    component: Annotated[
        str | None, typer.Option(help="Check that this component lasts the interval.")
    ] = None,
    level: Annotated[float, typer.Option(help="The share of that component that must last.")] = 0.9,
    farm: Farm = None,
    model: Model = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Work out how long an overhaul takes, how far apart they must be, and how many a machine can have."""
    if capacity is None and overhaul_years is None and labour is None:
        raise typer.BadParameter("give --capacity, --labour or --overhaul-years")
    found = fleet(db).overhaul(
        life_years,
        utilisation,
        capacity=capacity,
        overhaul_years=overhaul_years,
        labour=labour,
        machines=machines,
        component=component,
        level=level,
        farm=farm,
        model=model,
    )
    print_frame(found, output, _SHOWN["overhaul"])


@app.command()
def maintainability(
    base: Annotated[
        str | None, typer.Option(metavar="MODEL", help="The model to compare with. [default: the first]")
    ] = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Compare machine models by the labour that their service and repair take, relative to a base model."""
    print_frame(fleet(db).maintainability(base), output)


@app.command()
def design(
    model: Annotated[str, typer.Option(help="A model with predicted lives.")],
    target: Annotated[Number, typer.Option(help="Target availability. [default: the workspace's]")] = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Check whether a machine model's predicted part lives and repair times meet an availability target."""
    print_frame(fleet(db).design_check(model, target=target), output)
