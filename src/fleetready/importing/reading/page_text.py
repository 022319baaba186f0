"""The text of a web page as a browser shows it. No link is followed, and no script is run."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any

import tinycss2
from selectolax.lexbor import LexborHTMLParser, LexborNode, SelectolaxError

from fleetready.importing.vocabulary.quantities import currency_in

_NEVER_SHOWN = {"head", "script", "style", "template", "title", "noscript", "datalist", "svg", "iframe", "rp"}
_INLINE = {
    *("a", "abbr", "b", "bdi", "bdo", "big", "cite", "code", "data", "del", "em", "font", "i", "ins", "kbd"),
    *(
        "label",
        "mark",
        "nobr",
        "q",
        "s",
        "small",
        "span",
        "strike",
        "strong",
        "sub",
        "time",
        "tt",
        "u",
        "wbr",
    ),
}
_STRUCK = ("s", "del", "strike")
# Classes that common style sheets hide. A saved page only links to its style sheet, so we cannot read it.
_USUALLY_HIDDEN = ":is(td, th) :is(span, div):is(.sortkey, .hidden, .d-none, .sr-only, .visually-hidden)"
_WIDE_SCREEN = re.compile(r"\s*(only )?(all|screen)?\s*((and )?\(min-width[^)]*\))?\s*")
_HIDING = {
    "display": "none",
    "visibility": "hidden|collapse",
    "opacity": r"0(\.0*)?",
    "font-size": r"0(\.0*)?[a-z]*",
    "clip": r"rect\(([01](px)?[ ,]*){4}\)",
    "left": r"-\d{4,}[a-z]*",
}
_ORDINAL_ENDING = re.compile(r"st|nd|rd|th|er|re|[ºª°®™]", re.IGNORECASE)
_CURRENCY_SIGN = re.compile(r"[A-Z]{0,2}[$£¥₠-₿]")
_ENDS_IN_LENGTH = re.compile(r"(?<![^\W\d_])(?:[ckm]?m|ft|in|[скм]?м)$")
_WHOLE_SUM = re.compile(r"\D{0,5}(?P<number>\d+(?:[.,'’ ]\d{3})*)(?P<mark>[.,]?)")
BREAK = "\n"


class PageText:
    """Extracts the text that a browser would show from the nodes of one page.

    `set_aside` gathers the texts that were left out of cells: hidden, struck out or footnote marks.
    `with_cents` are the sums of money whose superscript digits were read as cents.
    """

    def __init__(self, page: LexborHTMLParser) -> None:
        self._hidden = _hidden_nodes(page)
        self.set_aside: list[str] = []
        self.with_cents: list[str] = []

    def is_hidden(self, node: LexborNode) -> bool:
        return node.mem_id in self._hidden

    def takes_no_room(self, node: LexborNode) -> bool:
        """Whether an HTML node has `display: none`. A merely invisible cell still fills its column."""
        return self._hidden.get(node.mem_id, {}).get("display", False)

    def of_cell(self, cell: LexborNode, is_apart: Callable[[LexborNode], bool]) -> str:
        """Return an HTML cell's visible text, leaving out nested tables for which `is_apart` is true."""
        first = cell.first_child
        if first is None or (first.is_text_node and first.next is None):
            return " ".join(cell.text().split())
        text, struck = "", ""
        for piece in self.pieces(cell, lambda node: node.tag in ("sup", *_STRUCK) or is_apart(node)):
            if isinstance(piece, str):
                text += piece
            elif piece.tag == "table" and not self.is_hidden(piece):
                text += BREAK
            elif self.is_hidden(piece):
                self._note(piece.text())
            elif piece.tag == "sup" and (cents := _cents(piece, text, cell)):
                text = text.rstrip() + cents
                self.with_cents.append(text.strip())
            elif piece.tag == "sup":
                text += self._raised(piece.text().strip(), text)
            else:
                struck += f" {piece.text()}"
        if text.strip():
            self._note(struck)
        return " ".join((text.strip() or struck).split())

    def pieces(
        self, parent: LexborNode, stops_at: Callable[[LexborNode], bool]
    ) -> Iterator[str | LexborNode]:
        """Yield the pieces of visible text within an HTML node, in order.

        A descendant that is hidden, or for which `stops_at` is true, is yielded as a node in place of its
        text.
        """
        stack: list[str | LexborNode] = [*list(parent.iter(include_text=True))[::-1]]
        while stack:
            node = stack.pop()
            if isinstance(node, str):
                yield node
            elif node.is_text_node:
                yield re.sub(r"\s", " ", node.text_content or "")
            elif not node.is_element_node or node.tag in _NEVER_SHOWN:
                continue
            elif self.is_hidden(node) or stops_at(node):
                yield node
            elif node.tag in ("input", "select"):
                yield f" {_entered(node)} "
            else:
                edge = "" if node.tag in _INLINE or ":" in (node.tag or "") else BREAK
                stack += [edge, *list(node.iter(include_text=True))[::-1], edge]

    def _raised(self, text: str, before: str) -> str:
        """Return the text to keep for an HTML superscript, or "" if it seems to be a footnote mark.

        An ordinal's ending, the power in a unit such as m², and a leading currency sign are kept.
        """
        if text in ("2", "3") and _ENDS_IN_LENGTH.search(before):
            return "²" if text == "2" else "³"
        if _ORDINAL_ENDING.fullmatch(text) or (_CURRENCY_SIGN.fullmatch(text) and not before.strip()):
            return text
        self._note(text)
        return ""

    def _note(self, text: str) -> None:
        if text.strip():
            self.set_aside.append(" ".join(text.split()))


def _cents(raised: LexborNode, before: str, cell: LexborNode) -> str:
    """Return the cents, such as ".50", that two superscript digits add to the sum of money `before` them.

    The decimal mark is left out if the sum ends in one. Any other superscript gives "", and so does a link,
    which is a footnote.
    """
    digits, whole = raised.text().strip(), _WHOLE_SUM.fullmatch(before.strip())
    is_link = raised.css_first("a") or (raised.parent and raised.parent.tag == "a")
    if not (whole and re.fullmatch(r"\d\d", digits)) or is_link:
        return ""
    if whole["mark"]:
        return digits
    return ("," if "." in whole["number"] else ".") + digits if currency_in(cell.text()) else ""


def _entered(control: LexborNode) -> str:
    if control.tag == "select":
        chosen = control.css_first("option[selected]") or control.css_first("option")
        return chosen.text() if chosen else ""
    type_ = (control.attributes.get("type") or "").lower()
    if type_ in ("checkbox", "radio"):
        return "yes" if "checked" in control.attributes else "no"
    is_shown = type_ not in ("hidden", "button", "submit", "reset", "image", "password")
    return (control.attributes.get("value") or "") if is_shown else ""


def _hidden_nodes(page: LexborHTMLParser) -> dict[int, dict[str, bool]]:
    """Return the HTML nodes that attributes and CSS hide on a wide screen, by id, with the properties set.

    If two CSS rules conflict, the later wins.
    """
    rules = [("[hidden]", {"display": True})]
    if page.css_first("link[rel~=stylesheet]"):
        rules.append((_USUALLY_HIDDEN, {"display": True}))
    for style in page.css("style"):
        if _WIDE_SCREEN.fullmatch(style.attributes.get("media") or ""):
            rules += _rules(tinycss2.parse_stylesheet(style.text(), True, True))
    said: dict[int, dict[str, bool]] = {}
    for selector, hides in rules:
        with suppress(SelectolaxError):  # a browser, too, passes over a selector that it does not know
            for node in page.css(selector):
                said.setdefault(node.mem_id, {}).update(hides)
    for node in page.css("[style]"):
        if hides := _hiding(node.attributes.get("style") or ""):
            said.setdefault(node.mem_id, {}).update(hides)
    return {node: hides for node, hides in said.items() if any(hides.values())}


def _rules(rules: Iterable[Any]) -> Iterator[tuple[str, dict[str, bool]]]:
    for rule in rules:
        if rule.type == "qualified-rule" and (hides := _hiding(tinycss2.serialize(rule.content))):
            yield tinycss2.serialize(rule.prelude), hides
        elif (
            rule.type == "at-rule"
            and rule.lower_at_keyword == "media"
            and _WIDE_SCREEN.fullmatch(tinycss2.serialize(rule.prelude))
        ):
            yield from _rules(tinycss2.parse_rule_list(rule.content or [], True, True))


@lru_cache(maxsize=1000)
def _hiding(style: str) -> dict[str, bool]:
    """Return each property in a CSS style that can hide a node, with whether its value does so."""
    return {
        each.lower_name: bool(
            re.fullmatch(_HIDING[each.lower_name], tinycss2.serialize(each.value).strip().lower())
        )
        for each in tinycss2.parse_blocks_contents(style, True, True)
        if each.type == "declaration" and each.lower_name in _HIDING
    }
