"""The Typer application, and the options that commands share."""

import functools
import inspect
from collections.abc import Callable
from datetime import date, datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

import typer
from typer.core import TyperCommand, TyperOption

from fleetready.domain.installation.locations import workspace_path
from fleetready.domain.text.languages import LANGUAGE_NAMES, code_and_region, language_for
from fleetready.domain.text.messages import ENGLISH, use_language

if TYPE_CHECKING:
    from fleetready.api.fleet import Fleet
    from fleetready.store.file.workspace import Workspace


def _speak(context: Any, option: Any, code: str | None) -> None:
    if code is not None and code_and_region(code)[0] not in LANGUAGE_NAMES:
        raise typer.BadParameter(f"“{code}” is not one of {', '.join(LANGUAGE_NAMES)}")
    use_language(language_for([code]) if code else ENGLISH)


class _Command(TyperCommand):
    """A Typer command with the `--language` option added."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.params.append(
            TyperOption(
                param_decls=["--language"],
                metavar="|".join(LANGUAGE_NAMES),
                help="The language of notes, tables and files; es-MX adds a region. [default: English]",
                callback=_speak,
                expose_value=False,
            )
        )


Function = TypeVar("Function", bound=Callable[..., Any])


class Commands(typer.Typer):
    def command(self, *arguments: Any, **keywords: Any) -> Callable[[Function], Function]:
        return super().command(*arguments, cls=_Command, **keywords)


app = Commands(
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


Filters = dict[str, Any]  # the keywords of `Fleet`'s analyses that choose the machines and the period


def _parse_day(text: str) -> date:
    try:
        return datetime.strptime(text, "%Y-%m-%d").date()
    except ValueError:
        raise typer.BadParameter(f"“{text}” is not a date. Write it as 2024-06-30.") from None


def day_option(flag: str, about: str) -> Any:
    return typer.Option(flag, parser=_parse_day, metavar="YYYY-MM-DD", help=about)


Db = Annotated[
    Path | None,
    typer.Option("--db", help="The workspace file. [default: FLEETREADY_DB, or your data folder]"),
]
Settings = Annotated[
    Path | None,
    typer.Option(
        "--settings", help="Sign-in, folders and messages. [default: fleetready.toml beside the workspace]"
    ),
]
Output = Annotated[Format, typer.Option("--format", help="How to print the result.")]
From = Annotated[date | None, day_option("--from", "The first day.")]
To = Annotated[date | None, day_option("--to", "The last day, included.")]
Season = Annotated[str | None, typer.Option("--season", help="A season's name, in place of dates.")]
Farm = Annotated[str | None, typer.Option("--farm", help="One farm only.")]
Model = Annotated[str | None, typer.Option("--model", help="One model or type of machine only.")]
Component = Annotated[str | None, typer.Option("--component", help="One component only.")]
NewAtStart = Annotated[bool, typer.Option("--new-at-start", help="All parts were new when the period began.")]
Method = Annotated[
    Literal["observed", "component-table"] | None,
    typer.Option("--method", help="[default: observed, where there is a log]"),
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


def sharing(gather: Callable[..., Any]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Return a decorator that adds the parameters of `gather` to a command as command-line options.

    `gather` is called with those options, and its result is passed to the command as the first argument.
    """

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        shared, own = (inspect.signature(function).parameters for function in (gather, command))

        @functools.wraps(command)
        def run(**options: Any) -> None:
            command(gather(**{name: options.pop(name) for name in shared}), **options)

        parameters = [*list(own.values())[1:], *shared.values()]
        vars(run)["__signature__"] = inspect.Signature(parameters)
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


def _scope(
    first: From = None, last: To = None, season: Season = None, farm: Farm = None, model: Model = None
) -> Filters:
    if season and (first or last):
        raise typer.BadParameter("give --season or --from and --to, not both")
    return {"farm": farm, "model": model, "season": season, "first_day": first, "last_day": last}


scoped = sharing(_scope)  # the options of period, farm and model


def fleet(db: Path | None) -> "Fleet":
    from fleetready.api.fleet import Fleet

    return Fleet(db)


def workspace(db: Path | None) -> "Workspace":
    from fleetready.store.file.workspace import Workspace

    return Workspace(workspace_path(db))


def pairs(
    texts: list[str] | None,
    option: str,
    form: str,
    split: Callable[[str, str], tuple[str, str, str]] = str.partition,
) -> list[tuple[str, str]]:
    if wrong := [text for text in texts or () if "=" not in text]:
        raise typer.BadParameter(f"“{wrong[0]}” is not of the form {form}", param_hint=option)
    return [(name.strip(), value.strip()) for name, _, value in (split(text, "=") for text in texts or ())]
