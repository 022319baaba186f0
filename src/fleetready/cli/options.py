"""The application, and the options that commands share."""

from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fleetready.locations import workspace_path

if TYPE_CHECKING:
    from fleetready.fleet import Fleet, Scope
    from fleetready.store.workspace import Workspace

app = typer.Typer(
    help="Fleet reliability from your breakdown log. With no command, opens the dashboard.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"]},
)


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


class Method(StrEnum):
    observed = "observed"
    component_table = "component-table"


DAY = ["%Y-%m-%d"]
Db = Annotated[
    Path | None,
    typer.Option("--db", help="The workspace file. [default: FLEETREADY_DB, or your data folder]"),
]
Output = Annotated[Format, typer.Option("--format", help="How to print the result.")]
From = Annotated[datetime | None, typer.Option("--from", formats=DAY, help="The first day, as 2024-06-01.")]
To = Annotated[datetime | None, typer.Option("--to", formats=DAY, help="The last day, included.")]
Season = Annotated[str | None, typer.Option("--season", help="A season's name, in place of dates.")]
Farm = Annotated[str | None, typer.Option("--farm", help="One farm only.")]
Component = Annotated[str | None, typer.Option("--component", help="One component only.")]
MethodOption = Annotated[
    Method | None, typer.Option("--method", help="[default: observed, where there is a log]")
]


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"fleetready {version('fleetready')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def scope(farm: str | None, season: str | None, first: datetime | None, last: datetime | None) -> "Scope":
    if season and (first or last):
        raise typer.BadParameter("give --season or --from and --to, not both")
    return {"farm": farm, "season": season, "first_day": first, "last_day": last}


def fleet(db: Path | None) -> "Fleet":
    from fleetready.fleet import Fleet

    return Fleet(db)


def workspace(db: Path | None) -> "Workspace":
    from fleetready.store.workspace import Workspace

    return Workspace(workspace_path(db))
