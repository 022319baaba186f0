"""The options that say how to read a file, which `import`, `inspect` and `reread` share."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from fleetready.cli.options import pairs, sharing

if TYPE_CHECKING:
    from fleetready.importing.recognition.options import ImportOptions
    from fleetready.importing.vocabulary.dates import DateOrder


class Decimal(StrEnum):
    point = "point"
    comma = "comma"


def _grouped(pairs: list[tuple[str, str]]) -> dict[str, tuple[str, ...]]:
    return {name: tuple(value for other, value in pairs if other == name) for name, _ in pairs}


def _reading(
    columns: Annotated[
        list[str] | None,
        typer.Option(
            "--map",
            metavar="FIELD=HEADER",
            help="The column for a field. A+B joins two names or texts, and FIELD= leaves the field out.",
        ),
    ] = None,
    farm: Annotated[str | None, typer.Option(help="The farm, where the file names none.")] = None,
    machine: Annotated[str | None, typer.Option(help="The machine, where the file names none.")] = None,
    component: Annotated[str | None, typer.Option(help="The component, where the file names none.")] = None,
    parameter: Annotated[
        str | None, typer.Option(help="What readings measure, where the file does not say.")
    ] = None,
    dayfirst: Annotated[bool, typer.Option("--dayfirst", help="03/04/2024 is 3 April.")] = False,
    monthfirst: Annotated[bool, typer.Option("--monthfirst", help="03/04/2024 is 4 March.")] = False,
    yearfirst: Annotated[bool, typer.Option("--yearfirst", help="24-03-04 is 4 March 2024.")] = False,
    units: Annotated[
        list[str] | None,
        typer.Option(
            "--unit",
            metavar="FIELD=UNIT",
            help="The unit of a duration's, a meter's or a life's plain numbers.",
        ),
    ] = None,
    words: Annotated[
        list[str] | None,
        typer.Option(
            "--word",
            metavar="WORD=MEANING",
            help="What a word means: failure, planned, outside, running, yes, no, open, closed, ignore.",
        ),
    ] = None,
    similar: Annotated[
        list[str] | None,
        typer.Option(metavar="[CASE=]same|new", help="Whether rows that look like stored records are those."),
    ] = None,
    sheets: Annotated[
        list[str] | None,
        typer.Option("--sheet", metavar="NAME", help="Read only this sheet; may be repeated."),
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADER=VALUE", help="Keep only the rows with this value; may be repeated."),
    ] = None,
    year: Annotated[
        int | None, typer.Option(min=1950, max=2200, help="The year of dates that have none.")
    ] = None,
    all_rows: Annotated[
        Literal["failure", "planned", "outside", "reading"] | None,
        typer.Option(help="What every row is, where no column says."),
    ] = None,
    decimal: Annotated[Decimal | None, typer.Option(help="The file's decimal mark.")] = None,
    kind: Annotated[str | None, typer.Option(help="The kind of file, if it is not recognised.")] = None,
    confirm: Annotated[
        bool, typer.Option("--confirm", help="The layout is read right; see `inspect`.")
    ] = False,
    zero: Annotated[
        Literal["no-stop", "unknown"] | None, typer.Option(help="What a downtime of 0 means.")
    ] = None,
    gone: Annotated[
        Literal["keep", "delete"] | None,
        typer.Option(help="What to do with stored rows that this copy of the sheet lacks."),
    ] = None,
    notes: Annotated[
        bool | None,
        typer.Option(
            "--notes/--no-notes", help="Let a row's text say that it is planned work or an outside stop."
        ),
    ] = None,
    queries: Annotated[
        list[str] | None,
        typer.Option(
            "--query",
            metavar="NAME=ANSWER",
            help="times=swapped|overnight|unknown, or meter=tenth|right|unknown.",
        ),
    ] = None,
    zone: Annotated[
        str | None,
        typer.Option(help="The time zone of farms that have none, for times in UTC; or as-written."),
    ] = None,
) -> "ImportOptions":
    flags: dict[DateOrder, bool] = {"day": dayfirst, "month": monthfirst, "year": yearfirst}
    orders = [order for order, given in flags.items() if given]
    if len(orders) > 1:
        raise typer.BadParameter("give only one of --dayfirst, --monthfirst and --yearfirst")
    return {
        "columns": _grouped(pairs(columns, "--map", "FIELD=HEADER")),
        "kind": kind,
        "farm": farm,
        "machine": machine,
        "component": component,
        "parameter": parameter,
        "date_order": next(iter(orders), None),
        "decimal": decimal and {Decimal.point: ".", Decimal.comma: ","}[decimal],
        "units": dict(pairs(units, "--unit", "FIELD=UNIT")),
        "kind_words": dict(pairs(words, "--word", "WORD=MEANING", str.rpartition)),
        "similar": {case: answer for case, _, answer in (text.rpartition("=") for text in similar or ())},
        "sheets": tuple(sheets or ()),
        "only": _grouped(pairs(only, "--only", "HEADER=VALUE")),
        "year": year,
        "all_rows": all_rows,
        "confirm": confirm,
        "zero": zero,
        "gone": gone,
        "notes": notes,
        "queries": dict(pairs(queries, "--query", "NAME=ANSWER")),
        "zone": zone,
    }


with_import_options = sharing(_reading)
