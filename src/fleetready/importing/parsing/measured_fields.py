"""Parsing areas, depths, flows and the like in whichever unit they are given."""

import re

from fleetready.domain.errors import AmbiguityError
from fleetready.domain.kinds import Field
from fleetready.domain.text.messages import Message
from fleetready.domain.text.phrases import listing
from fleetready.domain.units.measures import MEASURES
from fleetready.importing.parsing.cells import Cells
from fleetready.importing.parsing.number_fields import read_number
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.vocabulary.quantities import coins_in_one
from fleetready.importing.vocabulary.water_words import unit_in
from fleetready.store.file.sql import literal, scalar

# A bushel is one of 60 lb, as for wheat and soybeans, but for these crops.
_POUNDS_A_BUSHEL = {"maize|corn|sorghum|milo|rye|flax": 56, "canola|rape": 50, "barley": 48, "oat": 32}


def stated_unit(field: Field, header: str, mapping: ColumnMapping) -> str | None:
    return (
        mapping.units.get(field.name)
        or unit_in(header, str(field.measure))
        or mapping.usual_units.get(field.name)
    )


def read_measured(cells: Cells, field: Field, header: str, mapping: ColumnMapping) -> None:
    """Add to `cells` the SQL that parses an uploaded column of areas, flows or the like into metric units.

    A unit in the cell outranks the column's. If neither has one, raise an `AmbiguityError` that asks for it.
    """
    read_amount(cells, field, header, mapping)
    column, unit = cells.column(header), stated_unit(field, header, mapping)
    own = {
        text: unit_in(text, str(field.measure))
        for text, _ in cells.distinct([column], f"{column} ~ '.*\\d.*'")
    }
    if not unit and (plain := [text for text, named in own.items() if not named]):
        raise ask_unit(
            field,
            Message(
                "The column “{header}” does not say what unit its numbers, such as {example}, are in.",
                header=header,
                example=plain[0].strip(),
            ),
        )
    if header == field.name and not any(own.values()) and field.name not in mapping.units:
        return
    units = {text: str(named or unit) for text, named in own.items()}
    coins = {text: _coins(f"{header} {text}") if field.measure == "price" else 1 for text in units}
    sizes = (
        (text, MEASURES[str(field.measure)][name].size / coins[text], "bushel" in name)
        for text, name in units.items()
    )
    found = cells.look_up([column], {"size": "DOUBLE", "is_bushel": "BOOLEAN"}, sizes)
    crop = f"lower({cells.column(mapping.columns['crop'][0])})" if "crop" in mapping.columns else "''"
    cases = (
        f"WHEN regexp_matches({crop}, {literal(names)}) THEN {lb}" for names, lb in _POUNDS_A_BUSHEL.items()
    )
    weight = f"if({found}.is_bushel, CASE {' '.join(cases)} ELSE 60 END / 60, 1)"
    cells.values[field.name] = (
        f"{cells.values[field.name]} * {found}.size {'/' if field.measure == 'price' else '*'} {weight}"
    )
    if unit:
        note_unit(cells, field, header, unit)
    if max(coins.values(), default=1) > 1:
        cells.notes.append(Message("Prices in cents under “{header}” are divided by 100.", header=header))


def _coins(text: str) -> int:
    return 100 if re.search(r"¢|(?<![a-z])c\s*/", text.lower()) else coins_in_one(text)


def read_amount(cells: Cells, field: Field, header: str, mapping: ColumnMapping) -> None:
    """Add to `cells` the SQL that parses an uploaded column's numbers, ignoring any unit after them."""
    bare = rf"""regexp_replace({cells.column(header)}, '(\d)\s*[°"/]?(?:[^\d\s.,eE].*)?$', '\1')"""
    read_number(cells, field, header, mapping, bare)
    cells.answers_used.add(f"unit:{field.name}")


def largest(cells: Cells, name: str) -> float | None:
    """Return an uploaded column's largest value bar outliers: the 98th percentile over its valid rows."""
    query = f"SELECT quantile_disc({name}, 0.98) FROM ({cells.query()}) WHERE fault = 0"
    found: float | None = scalar(cells.db, query)
    return found


def note_unit(cells: Cells, field: Field, header: str, unit: str) -> None:
    sign = MEASURES[str(field.measure)][unit].sign
    cells.notes.append(Message("The unit of “{header}” is taken to be {unit}.", header=header, unit=sign))


def ask_unit(field: Field, problem: Message) -> AmbiguityError:
    units = MEASURES[str(field.measure)]
    return AmbiguityError(
        problem,
        Message(
            "Say which with --unit {field}=UNIT: {units}.", field=field.name, units=listing(units, 9, "or")
        ),
        f"unit:{field.name}",
        {name: unit.sign for name, unit in units.items()},
    )
