"""Removing the wrappers that programs put around a value or a record, such as {"doubleValue": 2.5}."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.concepts import concepts_of
from fleetready.importing.vocabulary.dates import looks_like_date, looks_like_epoch

_PLAIN_TYPES = "string|int|integer|long|double|float|decimal|bool|boolean"
_TYPES = f"{_PLAIN_TYPES}|number|date|timestamp|null|map|array|oid"
# As in "$numberInt", "doubleValue" and "long". A bare "date" or "number" is the name of a field.
_TYPE_KEY = re.compile(rf"(?i:\$(?:{_TYPES})+|(?:{_TYPES})_?value)|{_PLAIN_TYPES}|S|N")
_STATED_TYPE = re.compile(rf"{_TYPES}|title|text|rich_text|select|formula")
_AMOUNT_KEYS, _UNIT_KEYS = {"", "value", "amount"}, {"unit", "units", "uom"}
_LENGTHS = {"duration", "stop", "time", "labour", "repair"}
_ENVELOPES = {"fields", "properties", "attributes", "_source", "node"}


def type_key(fields: Mapping[str, Any]) -> str | None:
    """Return the key of a JSON wrapper that only states its value's type, as in {"doubleValue": 2.5}."""
    if len(fields) == 1:
        return next(filter(_TYPE_KEY.fullmatch, fields), None)
    stated = fields.get("type")
    if isinstance(stated, str) and _STATED_TYPE.fullmatch(stated):
        return stated if fields.keys() - {"id"} == {"type", stated} else None
    return None


def length_with_unit(fields: Mapping[str, Any], name: str) -> str | None:
    """Return "150 min" for <Downtime unit="min">150</Downtime>, or None if the element is not a duration."""
    if len(fields) != 2:
        return None
    amount, unit = (
        next((value for key, value in fields.items() if key.lower() in keys), None)
        for keys in (_AMOUNT_KEYS, _UNIT_KEYS)
    )
    if not (isinstance(amount, str) and isinstance(unit, str) and concepts_of(name) & _LENGTHS):
        return None
    is_plain = re.fullmatch(r"\s*[\d.,]+\s*", amount) and lexicon.compact(unit) in lexicon.meanings("units")
    return f"{amount.strip()} {unit}" if is_plain else None


def without_envelope(rows: Sequence[dict[str, str]]) -> list[dict[str, str]]:
    """Return JSON or XML rows with a wrapper's prefix cut from their headers: "fields.cost" becomes "cost".

    This is done only if just one such wrapper holds dates, and only for headers whose short name is not
    taken.
    """
    names = {name for cells in rows for name in cells}
    envelopes = {
        outer
        for name in names
        if "." in name and (outer := name.partition(".")[0]).lower() in _ENVELOPES
        if looks_like_date(text := next((cells[name] for cells in rows if cells.get(name)), ""))
        or looks_like_epoch(text)
    }
    if len(envelopes) != 1:
        return list(rows)
    prefix = f"{envelopes.pop()}."
    short = {name: own for name in names if (own := name.removeprefix(prefix)) not in names}
    return [{short.get(name, name): text for name, text in cells.items()} for cells in rows]
