"""Parsing uploaded weather, daily or as twelve monthly means, into millimetres a day and degrees Celsius."""

import re

from fleetready.domain.errors import AmbiguityError, FleetError
from fleetready.domain.kinds import KINDS
from fleetready.domain.text.messages import Message
from fleetready.domain.text.phrases import number
from fleetready.domain.units.measures import MEASURES
from fleetready.importing.parsing.cells import Cells, shown
from fleetready.importing.parsing.measured_fields import (
    ask_unit,
    largest,
    note_unit,
    read_amount,
    stated_unit,
)
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.water_words import latitude_in, time_in
from fleetready.store.file.sql import one_row

_WEATHER = KINDS["weather"]
_FIGURES = ("tmax_c", "tmin_c", "eto_mm", "rain_mm")
_MISSING = r"(?i)-\s*99+([.,]\d+)?|999+([.,]\d+)?|m|nan|null|-+|\*+"
_TRACE = r"(?i)t|tr|trace|ip"
_DAYS_IN_MONTH = [31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
# The plausible range of a column's highest value, and the possible range of any day's, in °C and mm.
_HIGHEST = {"tmax_c": (-30, 55), "tmin_c": (-50, 42), "eto_mm": (0.7, 20), "rain_mm": (0, 250)}
_EVER = {"tmax_c": (-70, 60), "tmin_c": (-80, 50), "eto_mm": (0, 25), "rain_mm": (0, 1000)}
_WETTEST_MEAN_DAY = 12  # mm; a month with more is far likelier to be a total
_DEPTH_BESIDE = {"fahrenheit": "inches", "tenths-of-celsius": "tenths-of-mm", "celsius": "mm"}


def without_missing_marks(cells: Cells, mapping: ColumnMapping) -> None:
    """Empty the marks for missing weather data, such as -999 or M, and turn T (a trace of rain) into 0."""
    columns = [cells.column(mapping.columns[name][0]) for name in _FIGURES if name in mapping.columns]
    cleaned = (
        f"""CASE WHEN regexp_full_match(trim({column}), '{_MISSING}') THEN NULL
                 WHEN regexp_full_match(trim({column}), '{_TRACE}') THEN '0' ELSE {column} END AS {column}"""
        for column in columns
    )
    if columns:
        cells.rework(f"SELECT * REPLACE ({', '.join(cleaned)}) FROM {cells.name} ORDER BY rowid")


def read_weather(cells: Cells, mapping: ColumnMapping) -> None:
    """Parse an uploaded table's months, temperatures, rain and evapotranspiration as SQL in `cells.values`.

    The table's dates must be parsed already.
    """
    _read_days(cells, mapping)
    units: dict[str, str] = {}
    are_totals = False
    for name in (name for name in _FIGURES if name in mapping.columns):
        field, (header,) = _WEATHER[name], mapping.columns[name]
        read_amount(cells, field, header, mapping)
        if (highest := largest(cells, name)) is None:
            continue
        units[name] = unit = _unit(name, header, highest, mapping, units)
        given = MEASURES[str(field.measure)][unit]
        cells.values[name] = f"(({cells.values[name]}) - {given.zero}) * {given.size!r}::DOUBLE"
        if header != name or name in mapping.units:
            note_unit(cells, field, header, unit)
        if field.measure == "depth" and "date" not in mapping.columns:
            are_totals = _time_of(name, header, highest * given.size, unit, mapping, are_totals) == "month"
            _as_daily_means(cells, name, header, are_totals)
        cells.reject(
            f"{name} NOT BETWEEN {_EVER[name][0]} AND {_EVER[name][1]}",
            Message(
                "the {field} {cell} cannot be that of one day",
                field=field.noun,
                cell=shown(cells.column(header)),
            ),
        )
    if {"tmin_c", "tmax_c"} <= set(cells.values):
        cells.reject("tmin_c > tmax_c", Message("its lowest temperature is above its highest"))
    if "latitude" in cells.values:
        cells.reject("abs(latitude) > 90", Message("its latitude is not between -90 and 90"))
    elif (latitude := latitude_in(cells.table.origins[0].title)) is not None:
        cells.values["latitude"] = f"{latitude}::DOUBLE"


def _read_days(cells: Cells, mapping: ColumnMapping) -> None:
    if "date" in mapping.columns:
        name = "date"
        cells.amended["date"] = "date_trunc('day', date)::TIMESTAMP"
    elif "month" in mapping.columns:
        name, column = "month", cells.column(mapping.columns["month"][0])
        months = ((text, _month(text)) for text, _ in cells.distinct([column], f"{column} IS NOT NULL"))
        cells.values["month"] = f"{cells.look_up([column], {'month': 'DOUBLE'}, months)}.month"
    else:
        raise FleetError(Message("Weather needs a column of dates, or one of months."))
    cells.reject(f"{name} IS NULL", Message("it has no {field}", field=_WEATHER[name].noun))
    farm = "farm" if "farm" in cells.values else "NULL"
    rows, days = one_row(
        cells.db, f"SELECT count(), count(DISTINCT ({farm}, {name})) FROM ({cells.query()}) WHERE fault = 0"
    )
    if rows > 1.5 * days:
        raise FleetError(
            Message(
                "It has several rows for each day or month, as an export of hours, of years or of several "
                "stations does. Export one station's daily values, or add a column that names the farm."
            )
        )


def _month(text: str) -> int | None:
    if re.fullmatch(r"\s*(0?[1-9]|1[0-2])([.,]0+)?\s*", text):
        return int(float(text.replace(",", ".")))
    months = lexicon.calendar_words()[0] | lexicon.meanings("months")
    return int(months[word]) if (word := lexicon.compact(text)) in months else None


def _unit(name: str, header: str, highest: float, mapping: ColumnMapping, others: dict[str, str]) -> str:
    """Return a weather column's unit: the user's, or else one in which its values are plausible.

    A unit in the header is preferred, then that of the other columns, then (except for rain) any that fits.
    """
    field = _WEATHER[name]
    if name in mapping.units:
        return mapping.units[name].partition("/")[0]
    units, (least, most) = MEASURES[str(field.measure)], _HIGHEST[name]
    if field.measure == "depth" and "date" not in mapping.columns:
        most *= 31
    possible = [unit for unit, given in units.items() if least <= (highest - given.zero) * given.size <= most]
    if stated := stated_unit(field, header, mapping):
        if (stated := stated.partition("/")[0]) in possible:
            return stated
        raise ask_unit(
            field,
            Message(
                "The column “{header}” goes up to about {highest}, which is unlikely in {unit}. It may be in "
                "another unit.",
                header=header,
                highest=number(highest),
                unit=units[stated].sign,
            ),
        )
    beside = [
        unit if field.measure != "depth" else _DEPTH_BESIDE.get(unit, unit)
        for unit in reversed(others.values())
    ]
    likely = [unit for unit in (*beside, *([] if name == "rain_mm" else units)) if unit in possible]
    if likely:
        return likely[0]
    raise ask_unit(
        field,
        Message(
            "The column “{header}” does not say what unit its numbers, such as {example}, are in.",
            header=header,
            example=number(highest),
        ),
    )


def _time_of(
    name: str, header: str, highest_mm: float, unit: str, mapping: ColumnMapping, after_totals: bool
) -> str:
    """Return "day" if a column of monthly rain or evapotranspiration has daily means, "month" if totals."""
    said, usual = (units.get(name, "").partition("/")[2] for units in (mapping.units, mapping.usual_units))
    if said := said or time_in(header) or usual:
        return said
    if after_totals or highest_mm > (_WETTEST_MEAN_DAY if name == "rain_mm" else _HIGHEST[name][1]):
        return "month"
    if name != "rain_mm" or header == name or not highest_mm:
        return "day"
    raise AmbiguityError(
        Message("The column “{header}” may hold each month's rain, or that of a mean day.", header=header),
        Message("Say which with --unit rain_mm={unit}/month or --unit rain_mm={unit}/day.", unit=unit),
        "unit:rain_mm",
        {f"{unit}/month": Message("The whole month's"), f"{unit}/day": Message("A mean day's")},
    )


def _as_daily_means(cells: Cells, name: str, header: str, are_totals: bool) -> None:
    if are_totals:
        cells.values[name] += f" / {_DAYS_IN_MONTH}[({cells.values['month']})::INTEGER]"
        said = Message("“{header}” is read as each month's total. If it is not, add “a day” to the header.")
    else:
        said = Message("“{header}” is read as the mean of a day. If it is not, add “a month” to the header.")
    cells.notes.append(said.filled(header=header))
