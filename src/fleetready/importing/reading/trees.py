"""Converting the many ways in which JSON and XML can write a table into one form, a list of records."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, zip_longest
from typing import Any, TypeAlias

from fleetready.importing.reading.limits import require_columns, require_nesting
from fleetready.importing.reading.wrappers import length_with_unit, type_key
from fleetready.importing.table import unique_headers
from fleetready.importing.vocabulary.dates import looks_like_clock, looks_like_date, looks_like_epoch

Tree: TypeAlias = "dict[str, Tree] | list[Tree] | str"

_NAME_KEYS = ("name", "key", "label", "title", "column", "field", "fieldname", "n", "id")
_VALUE_KEYS = ("", "value", "val", "v", "text", "data")
# Generic tags and keys, which do not say what their values mean.
_FIELD_TAGS = {
    *("field", "column", "col", "cell", "value", "property", "properties", "attribute", "param", "parameter"),
    *("entry", "entries", "element", "data", "f", "c", "s", "customfield"),
}
_HEADER_KEYS = ("columns", "column", "cols", "fields", "field", "headers", "header", "columnnames", "names")
_VALUES_TRIED = 20


class Repeated(list[Any]):
    """The list of values of a key or tag that occurs more than once in one JSON or XML record."""


def by_name(pairs: Sequence[tuple[str, Any]]) -> dict[str, Any]:
    """Return (name, value) pairs as a dict, in which a repeated name has all its values in a list."""
    fields = dict(pairs)
    if len(fields) == len(pairs):
        return fields
    values: dict[str, list[Any]] = {}
    for name, value in pairs:
        values.setdefault(name, []).append(value)
    return {name: Repeated(own) if len(own) > 1 else own[0] for name, own in values.items()}


def is_time(text: str) -> bool:
    return looks_like_date(text) or looks_like_epoch(text) or (":" in text and looks_like_clock(text))


def holds_times(values: Iterable[Any]) -> bool:
    texts = list(islice((value for value in values if value and isinstance(value, str)), _VALUES_TRIED))
    return 2 * sum(map(is_time, texts)) > len(texts)


def tidy(value: Any, name: str = "", depth: int = 0) -> Tree:
    """Return parsed JSON or XML as a tree of texts, with its tables turned into records.

    A table may be written as rows of cells, as columns of cells, or as name-and-value entries.
    """
    if isinstance(value, str):
        return value
    if not isinstance(value, dict | list):
        return "" if value is None else str(value).lower()
    require_nesting(depth)
    if isinstance(value, list):
        return _tidy_list(value, name, depth, ())
    if key := type_key(value):
        return tidy(value[key], name, depth + 1)
    if length := length_with_unit(value, name):
        return length
    if all(isinstance(inner, str) for inner in value.values()):
        return value
    fields: list[tuple[str, Tree]] = []
    for key, inner in value.items():
        names = _column_names(value, 0)
        own = (
            _tidy_list(inner, key, depth + 1, names)
            if isinstance(inner, list)
            else tidy(inner, key, depth + 1)
        )
        if named := _named_values(own, key):
            fields += named.items() if _is_generic_name(key) else [(key, named)]
        else:
            fields.append((key, own))
    return _columns_as_records(by_name(fields))


def _tidy_list(items: list[Any], name: str, depth: int, headers: Iterable[list[str]]) -> list[Tree]:
    tidied = [tidy(item, name, depth + 1) for item in items]
    rows = [_cells(item) for item in tidied]
    if all(row is not None for row in rows) and (records := _rows_as_records(rows, headers)):
        return records
    flat: list[Tree] = type(items)()
    for item in tidied:
        if isinstance(item, list) and (named := _named_values(item, "")):
            flat.append(named)
        else:
            flat += item if isinstance(item, list) else [item]
    return flat


def _cells(row: Tree) -> list[str] | None:
    """Return the cell texts of a JSON or XML row such as ["a", {"value": "b"}]; None for other shapes."""
    if isinstance(row, dict) and len(row) == 1 and _is_generic_name(next(iter(row))):
        (row,) = row.values()
    if not isinstance(row, list):
        return None
    cells = [
        next(iter(cell.values()), "")
        if isinstance(cell, dict) and len(cell) < 2 and all(key.lower() in _VALUE_KEYS for key in cell)
        else cell
        for cell in row
    ]
    texts = [cell for cell in cells if isinstance(cell, str)]
    return texts if len(texts) == len(cells) else None


def _rows_as_records(rows: list[Any], headers: Iterable[list[str]]) -> list[Tree]:
    """Return JSON or XML table rows as dicts, keyed by a same-width list in `headers` or a header row."""
    if (width := max(map(len, rows), default=0)) < 2:
        return []
    at, first = next(
        (at, row) for at, row in enumerate(rows) if 2 * sum(map(bool, row)) > width or row is rows[-1]
    )
    is_words = not any(is_time(cell) or cell[:1].isdigit() or cell[:1] == "-" for cell in first)
    names = next((each for each in headers if len(each) == width), None)
    title = ""
    if names is None and is_words and len(rows) > at + 1:
        names, title, rows = first, " ".join(cell for row in rows[:at] for cell in row), rows[at + 1 :]
    if names is None and not any(map(is_time, first)):  # such as a list of map coordinates
        return []
    require_columns(width)
    unique = unique_headers([*(names or ()), *[""] * width][:width])
    above = {"(title)": title} if title.strip() else {}
    return [{**dict(zip_longest(unique, row, fillvalue="")), **above} for row in rows if any(row)]


def _column_names(fields: dict[str, Any], depth: int) -> Iterator[list[str]]:
    for key, inner in fields.items():
        if isinstance(inner, dict) and depth < 3:
            yield from _column_names(inner, depth + 1)
        elif isinstance(inner, list) and key.lower().replace("_", "") in _HEADER_KEYS:
            names = [_first_of(item, _NAME_KEYS)[1] if isinstance(item, dict) else item for item in inner]
            if all(isinstance(name, str) for name in names):
                yield names


def _named_values(items: Tree, name: str) -> dict[str, Tree] | None:
    """Return entries like <field name="start">…</field> as one dict by name, or None for other content."""
    is_plain = _is_generic_name(name)
    if isinstance(items, str) or (isinstance(items, dict) and not is_plain):
        return None
    pairs = []
    for item in items if isinstance(items, list) else [items]:
        if not isinstance(item, dict):
            return None
        (name_key, own), (value_key, value) = _first_of(item, _NAME_KEYS), _first_of(item, _VALUE_KEYS)
        rest = {key.lower() for key in item if key not in (name_key, value_key)}
        if not (own and isinstance(own, str) and isinstance(value or "", str)) or rest - {
            "type",
            "nil",
            "id",
        }:
            return None
        pairs.append((own, value))
    values = [value for _, value in pairs if value is not None]
    times = sum(map(is_time, values))
    if not values or not (is_plain or 0 < times < len(values)):
        return None
    return by_name([(own, value or "") for own, value in pairs])


def _columns_as_records(fields: dict[str, Tree]) -> dict[str, Tree]:
    """Return a JSON or XML table that is written column by column as a list of records, under the key "".

    Each column may be a list, or a dict keyed by row number or date. Other content is returned unchanged.
    """
    columns: dict[str, dict[Any, Tree]] = {
        name: dict(enumerate(inner)) if isinstance(inner, list) else inner
        for name, inner in fields.items()
        if inner and not isinstance(inner, str)
    }
    rows = [list(column) for column in columns.values()]
    if (
        len(columns) < 2
        or any(own != rows[0] for own in rows)
        or not all(isinstance(cell, str) for column in columns.values() for cell in column.values())
        or {holds_times(column.values()) for column in columns.values()} != {True, False}
        or not all(str(row).isdigit() or is_time(str(row)) for row in rows[0])
    ):
        return fields
    is_dated = is_time(str(rows[0][0]))
    records: list[Tree] = [
        {**({"date": str(row)} if is_dated else {}), **{name: cells[row] for name, cells in columns.items()}}
        for row in rows[0]
    ]
    return {name: inner for name, inner in fields.items() if name not in columns} | {"": records}


def _first_of(item: dict[str, Any], keys: Sequence[str]) -> tuple[str | None, Any]:
    own = {key.lower(): key for key in item}
    return next(((own[key], item[own[key]]) for key in keys if key in own), (None, None))


def _is_generic_name(name: str) -> bool:
    word = name.lower().replace("_", "")
    return word in _FIELD_TAGS or word.removesuffix("s") in _FIELD_TAGS
