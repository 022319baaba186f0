"""Parsing meter readings, part lives and service intervals, whose unit may be in the header or each cell."""

import re
from collections.abc import Callable
from dataclasses import replace

from fleetready.domain.errors import AmbiguityError
from fleetready.domain.kinds.fields import Field, Kind
from fleetready.domain.kinds.fleet import INTERVAL_FIELDS
from fleetready.domain.text.messages import Message
from fleetready.domain.units.ages import UNIT_TITLES
from fleetready.importing.parsing.cells import Cells, is_blank
from fleetready.importing.parsing.number_fields import read_number
from fleetready.importing.parsing.word_fields import read_words
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.vocabulary.age_units import INTERVAL_FIELD_OF, age_unit_in, interval_unit_in
from fleetready.importing.vocabulary.concepts import concepts_of
from fleetready.importing.vocabulary.quantities import EITHER_WAY
from fleetready.store.file.sql import literal, one_row, quoted

_WITH_THOUSANDS = 0.8  # of the readings; a spreadsheet has cut the last zeros off the others
_WORD_AT_END = r"(\pL+)\.?\s*$"


def read_age(cells: Cells, kind: Kind, field: Field, header: str, mapping: ColumnMapping) -> None:
    """Parse an uploaded column of meter readings or ages, with any unit named, as SQL in `cells.values`.

    For a distance with no unit, raise an `AmbiguityError` that asks whether it is in kilometres or miles.
    """
    in_cell = _read_with_unit(cells, field, header, mapping, age_unit_in)
    if field.name not in ("meter", "hours"):
        return
    unit_field = "meter_unit" if "meter_unit" in kind else "age_unit"
    cells.answers_used.add(f"unit:{field.name}")
    unit = mapping.units.get(field.name) or (None if header == field.name else age_unit_in(header))
    unit = unit or mapping.usual_units.get(field.name)
    sources = [in_cell, unit and literal(unit)]
    if unit_field in mapping.columns:
        read_words(cells, kind[unit_field], mapping.columns[unit_field][0], mapping)
        sources.insert(0, cells.values[unit_field])
    if any(sources):
        cells.values[unit_field] = (
            f"if({quoted(field.name)} IS NULL, NULL, coalesce({', '.join(filter(None, sources))}))"
        )
    elif "distance" in concepts_of(header):
        raise AmbiguityError(
            Message(
                "The column “{header}” does not say whether it is in kilometres or miles.", header=header
            ),
            Message("Say which with --unit {field}=km (or miles).", field=field.name),
            f"unit:{field.name}",
            {"km": Message("Kilometres"), "miles": Message("Miles")},
        )
    if unit in ("km", "miles"):
        cells.notes.append(
            Message("Plain numbers in “{header}” are read as {unit}.", header=header, unit=UNIT_TITLES[unit])
        )


def read_intervals(cells: Cells, kind: Kind, mapping: ColumnMapping) -> None:
    """Parse uploaded service intervals, such as "250 h" or "6 months", as SQL in `cells.values`.

    Each goes to the field for its unit. A unit in the cell outranks one in the header.
    """
    given: dict[str, list[str]] = {name: [] for name in INTERVAL_FIELDS}
    for name in (name for name in INTERVAL_FIELDS if name in mapping.columns):
        header, typed = mapping.columns[name][0], replace(kind[name], name=f"{name}_typed")
        in_cell = _read_with_unit(cells, typed, header, mapping, interval_unit_in)
        usual = literal(interval_unit_in(header) or name.removeprefix("interval_"))
        for unit, (field, size) in INTERVAL_FIELD_OF.items():
            given[field].append(
                f"if(coalesce({in_cell or 'NULL'}, {usual}) = '{unit}', {size} * {typed.name}, NULL)"
            )
    cells.values |= {name: f"coalesce({', '.join(values)})::DOUBLE" for name, values in given.items()}


def _read_with_unit(
    cells: Cells, field: Field, header: str, mapping: ColumnMapping, unit_in: Callable[[str], str | None]
) -> str | None:
    """Parse an uploaded column of numbers that may end in a unit, as in "250 h", as SQL in `cells.values`.

    Return SQL for each cell's unit, or None if no cell names one.
    """
    column = cells.column(header)
    word = f"regexp_extract({column}, '{_WORD_AT_END}', 1)"
    units = [(text, unit) for text, _ in cells.distinct([word]) if text and (unit := unit_in(text))]
    if not units:
        bare = _without_thousands_mark(cells, header, mapping) if field.name == "meter" else ""
        read_number(cells, field, header, mapping, bare)
        return None
    unit_of_cell = f"{cells.look_up([word], {'unit': 'VARCHAR'}, units)}.unit"
    bare = f"if({unit_of_cell} IS NULL, {column}, regexp_replace({column}, '{_WORD_AT_END}', ''))"
    read_number(cells, field, header, mapping, bare)
    return unit_of_cell


def _without_thousands_mark(cells: Cells, header: str, mapping: ColumnMapping) -> str:
    """Return SQL that reads a meter's 123.048 as 123048, since no meter shows thousandths.

    Return "" if the column is not written that way, or its decimal mark is known.
    """
    column = cells.column(header)
    if mapping.decimal or cells.table.decimal:
        return ""
    short = r"[1-9]\d{0,2}([.,]\d{1,3})?|0"
    share, all_short, example = one_row(
        cells.db,
        f"""SELECT avg(is_marked::INTEGER), bool_and(regexp_full_match({column}, '{short}')),
                   first({column}) FILTER (is_marked)
            FROM (SELECT {column}, regexp_full_match({column}, '{EITHER_WAY}') AS is_marked
                  FROM {cells.name} WHERE NOT {is_blank(column)})""",
    )
    if not (all_short and share >= _WITH_THOUSANDS):
        return ""
    cells.notes.append(
        Message(
            "In “{header}”, {example} is read as {whole}, since meters show no thousandths.",
            header=header,
            example=example,
            whole=re.sub("[.,]", "", example),
        )
    )
    whole = f"round(1000 * try_cast(replace({column}, ',', '.') AS DOUBLE))::BIGINT::VARCHAR"
    return f"if(regexp_matches({column}, '\\d[.,]\\d'), {whole}, {column})"
