"""Finding the irrigation and weather columns in a list of machines, a list of plantings or a weather file."""

from collections.abc import Iterator

from fleetready.domain.kinds import Kind
from fleetready.importing.recognition.evidence.doubts import FieldHeaders
from fleetready.importing.table import Table
from fleetready.importing.vocabulary.dates import looks_like_date
from fleetready.importing.vocabulary.water_words import NEED_COMPANY, unit_in, water_field

_SURE_SIGNS = {"fed_by", "crop", "planted", "soil", "soil_water_mm"}
_MONTHS = 12


def water_columns(table: Table, kind: Kind) -> Iterator[tuple[str, str]]:
    """Yield (field, header) for each irrigation or weather column of an upload, such as a machine list."""
    found = [(name, header) for header in table.headers if (name := water_field(header)) and name in kind]

    def has_unit(name: str, header: str) -> bool:
        measure = kind[name].measure
        return bool(measure and any(unit_in(text, measure) for text in (header, *table.values(header)[:1])))

    has_company = any(
        name in _SURE_SIGNS or (name in NEED_COMPANY and has_unit(name, h)) for name, h in found
    )
    has_crop = any(name == "crop" for name, _ in found)
    for name, header in found:
        if (
            name not in NEED_COMPANY
            or has_unit(name, header)
            or (has_crop if name == "price_per_t" else has_company)
        ):
            yield name, header


def with_days_of_weather(table: Table, columns: FieldHeaders, chosen: FieldHeaders) -> FieldHeaders:
    """Return a weather table's `columns` (headers by field), adding the headers of its dates if found.

    A date may be one column, a year with a month and a day, or a year with the day's number in it.
    """
    parts = {water_field(header): header for header in reversed(table.headers)}
    if "date" in chosen or chosen.get("month"):
        return {name: own for name, own in columns.items() if name in chosen or name not in ("date", "month")}
    dated = (
        (header,)
        for header in table.headers
        if len(table.sample) > _MONTHS or "month" not in parts
        if (cells := table.values(header)[:_MONTHS]) and all(map(looks_like_date, cells))
    )
    apart = (
        tuple(parts[name] for name in names)
        for names in (("year", "month", "day"), ("year", "day_of_year"), ("year", "day"))
        if all(name in parts for name in names)
    )
    date = columns.get("date") or next(apart, None) or next(dated, None)
    return (
        {name: own for name, own in columns.items() if name != "month"} | {"date": date} if date else columns
    )
