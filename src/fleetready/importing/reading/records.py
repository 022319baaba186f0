"""Reading JSON, JSON Lines, and XML that is a list of records.

A nested field is named by its path, such as "fault.class".
"""

import json
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from fleetready.domain.errors import FleetError
from fleetready.domain.messages import Message
from fleetready.importing.reading.limits import MAX_NESTING, require_columns
from fleetready.importing.reading.sheets import Sheet, sheet_of_rows
from fleetready.importing.vocabulary.quantities import EITHER_WAY

Record = dict[str, str]


def read_json(text: str) -> Sheet:
    try:
        try:
            content = json.loads(text, parse_float=_plain_float)
        except json.JSONDecodeError as error:
            if not error.msg.startswith("Extra data"):
                raise
            content = [
                _json_line(number, line)
                for number, line in enumerate(text.split("\n"), start=1)
                if line.strip()
            ]
    except RecursionError:
        raise _too_deep() from None
    except json.JSONDecodeError as error:
        raise FleetError(
            Message(
                "The JSON is damaged at line {line}, column {column}.", line=error.lineno, column=error.colno
            )
        ) from None
    except ValueError:
        raise FleetError(
            Message("The JSON holds a number of thousands of digits, so it is damaged.")
        ) from None
    return _sheet([dict(_fields(record, "", 0)) for record in _longest_list(content, 0)])


def _plain_float(text: str) -> str:
    """JSON's 1.250 is never 1250, so write it in a way that cannot be read so."""
    return text + "0" if re.fullmatch(EITHER_WAY, text) else text


def _json_line(number: int, line: str) -> Any:
    try:
        return json.loads(line, parse_float=_plain_float)
    except json.JSONDecodeError as error:
        raise FleetError(
            Message("The JSON is damaged at line {line}, column {column}.", line=number, column=error.colno)
        ) from None


def _longest_list(content: Any, depth: int) -> list[Any]:
    """Return the longest list of objects, wherever an export has wrapped it."""
    if depth > MAX_NESTING:
        raise _too_deep()
    if isinstance(content, list):
        return [item for item in content if isinstance(item, dict)]
    if not isinstance(content, dict):
        return []
    lists = (_longest_list(value, depth + 1) for value in content.values())
    return max(lists, key=len, default=[]) or ([] if depth else [content])


def _fields(value: Any, name: str, depth: int) -> Iterator[tuple[str, str]]:
    if depth > MAX_NESTING:
        raise _too_deep()
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _fields(inner, f"{name}.{key}" if name else key, depth + 1)
    elif isinstance(value, list):
        yield name, ", ".join(text for item in value for _, text in _fields(item, name, depth + 1))
    else:
        yield name, "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def read_xml_records(root: Element) -> Sheet:
    """The records are the children of the element that has most children with fields of their own."""
    parent = max(root.iter(), key=lambda element: sum(bool(len(child) or child.attrib) for child in element))
    return _sheet([dict(_xml_fields(record, "", 0)) for record in parent if len(record) or record.attrib])


def _xml_fields(element: Element, name: str, depth: int) -> Iterator[tuple[str, str]]:
    if depth > MAX_NESTING:
        raise _too_deep()
    prefix = f"{name}." if name else ""
    yield from ((prefix + local_name(key), value) for key, value in element.attrib.items())
    for child in element:
        yield from _xml_fields(child, prefix + local_name(child.tag), depth + 1)
    if name and not len(element):
        yield name, element.text or ""


def local_name(tag: str) -> str:
    return tag.rpartition("}")[2]


def _sheet(records: list[Record]) -> Sheet:
    """Line 1 is the header, so a record's line is its number in the file plus one."""
    headers = list(dict.fromkeys(name for record in records for name in record))
    require_columns(len(headers))
    if not headers:
        raise FleetError(Message("It holds no list of records."))
    rows = [headers, *([record.get(name, "") for name in headers] for record in records)]
    return sheet_of_rows("", rows, starts_with_header=True)


def _too_deep() -> FleetError:
    return FleetError(Message("Its fields are nested over {limit} deep, the limit.", limit=MAX_NESTING))
