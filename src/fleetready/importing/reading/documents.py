"""Detecting and parsing the text files that are not lines of cells: JSON, XML and web pages."""

import json
import re
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message
from fleetready.importing.reading.cell_details import attributes_of, tag_of
from fleetready.importing.reading.encodings import as_browsers_read
from fleetready.importing.reading.excel_xml import WORKSHEET, read_excel_xml
from fleetready.importing.reading.limits import MAX_NESTING, require_nesting
from fleetready.importing.reading.records import read_records
from fleetready.importing.reading.sheets import RawFile
from fleetready.importing.reading.siblings import under_headings
from fleetready.importing.reading.trees import Tree, by_name, is_time
from fleetready.importing.vocabulary.quantities import EITHER_WAY

_JSON = re.compile(r'\s*(?:\[\s*[{\[\]"]|\{\s*["}])')
_MARKUP = re.compile(r"\s*(?:<[?!]|<[^\W\d][\w:.-]*(\s[^<>]*)?>\s*<)")
_TAG_IN_FIRST_LINE = re.compile(r"\s*[^\n\"]*?<[A-Za-z][^<>]*>")
_WEB_TABLE = re.compile(r"<html[\s>]|<tr[\s>].*?<t[dh][\s>]", re.IGNORECASE | re.DOTALL)
_WEB_ARCHIVE = re.compile(r"(?:[\w-]+:.*\n(?:[ \t].*\n)*)*Content-Type: multipart/related", re.IGNORECASE)
_SPACE = re.compile(r"\s*")
_BLOCKS = {"p", "div", "br", "ul", "ol", "li", "html", "body"}
_INLINE = {"b", "i", "u", "em", "strong", "span", "font", "a", "sub", "sup"}


def is_document(head: str) -> bool:
    return bool(
        _JSON.match(head)
        or _MARKUP.match(head)
        or _WEB_ARCHIVE.match(head)
        or (_TAG_IN_FIRST_LINE.match(head) and _WEB_TABLE.search(head))
    )


def read_document(text: str) -> RawFile:
    if _JSON.match(text):
        return read_records(parse_json(text), "JSON")
    if _WEB_ARCHIVE.match(text):
        text = _pages_of_archive(text)
    if "<Worksheet" not in text and _WEB_TABLE.search(
        re.sub(r"<!\[CDATA\[.*?]]>", "", text, flags=re.DOTALL)
    ):
        from fleetready.importing.reading.web_pages import read_html

        return read_html(text)
    root = _parse_xml(text)
    if root.find(WORKSHEET) is not None:
        return read_excel_xml(root)
    return read_records({tag_of(root): _tree(root, 0)}, "XML")


def _pages_of_archive(text: str) -> str:
    """Return the HTML pages in a “single file web page” (MHTML), which is packed like an e-mail."""
    from email import message_from_string

    pages = []
    for part in message_from_string(text).walk():
        if part.get_content_type() == "text/html" and isinstance(
            page := part.get_payload(decode=True), bytes
        ):
            declared = re.search(rb"charset=[\"']?([\w-]+)", page)
            pages.append(_decoded(page, part.get_content_charset() or (declared and declared[1].decode())))
    return "<html>" + "".join(pages)


def _decoded(page: bytes, encoding: str | None) -> str:
    try:
        return page.decode(as_browsers_read(encoding or "utf-8"))
    except (UnicodeError, LookupError):
        raise FleetError(Message("The web page is damaged and cannot be read.")) from None


def parse_json(text: str) -> Any:
    """Return the content of a JSON text. Several values in a row, as in JSON Lines, make a list."""
    decoder = json.JSONDecoder(
        object_pairs_hook=by_name, parse_float=_plain_float, parse_int=str, parse_constant=lambda _: ""
    )
    values, at = [], 0
    try:
        while (at := _SPACE.match(text, at).end()) < len(text):  # type: ignore[union-attr]
            value, at = decoder.raw_decode(text, at)
            values.append(value)
    except RecursionError:
        require_nesting(MAX_NESTING + 1)
    except json.JSONDecodeError as error:
        raise FleetError(
            Message(
                "The JSON is damaged at line {line}, column {column}.", line=error.lineno, column=error.colno
            )
        ) from None
    return values[0] if len(values) == 1 else values


def _plain_float(text: str) -> str:
    """Return a JSON number as text, with a 0 added where needed, so that 1.250 is not taken for 1250."""
    return text + "0" if re.fullmatch(EITHER_WAY, text) else text


def _parse_xml(text: str) -> Element:
    if "<!ENTITY" in text:
        raise FleetError(
            Message("The XML declares entities of its own, which are not read. Save it as XLSX or CSV.")
        )
    try:
        return ElementTree.fromstring(re.sub(r"^(\s*)<\?xml[^>]*>", r"\1", text))
    except ElementTree.ParseError as error:
        raise FleetError(Message("The XML is damaged at line {line}.", line=error.position[0])) from None


def _tree(element: Element, depth: int) -> Tree:
    """Return an XML element as plain text, or as a dict of its attributes and children.

    In the dict, any text of the element itself is under the key "".
    """
    require_nesting(depth)
    fields: list[tuple[str, Tree]] = list(attributes_of(element).items())
    text = element.text or ""
    if len(element) and _is_prose(element):
        text = " ".join(_prose(element, depth).split())
    elif len(element):
        fields += ((tag_of(child), _tree(child, depth + 1)) for child in element if tag_of(child) != "schema")
        text = " ".join(" ".join([text, *(child.tail or "" for child in element)]).split())
    fields = [(name, value) for name, value in fields if name not in ("nil", "space", "schemaLocation")]
    fields = list(under_headings(fields))
    return by_name([*fields, ("", text)] if text.strip() else fields) if fields else text


def _is_prose(element: Element) -> bool:
    """Whether an XML element is one text whose children, such as <b> or <p>, only format it."""
    tags = {tag_of(child).lower() for child in element}
    if (element.text or "").strip() or any((child.tail or "").strip() for child in element):
        return tags <= _BLOCKS | _INLINE or not any(
            len(child) or is_time(child.text or "") for child in element
        )
    return tags <= (_BLOCKS | _INLINE if len(element) == 1 else _BLOCKS) and not any(
        child.attrib for child in element
    )


def _prose(element: Element, depth: int) -> str:
    require_nesting(depth)
    pieces = [element.text or ""]
    for child in element:
        edge = " " * (tag_of(child).lower() not in _INLINE - {"sup"})
        pieces += [edge, _prose(child, depth + 1), edge, child.tail or ""]
    return "".join(pieces)
