"""Reading the tables of a web page, which many programs save under the name of a spreadsheet."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from selectolax.lexbor import LexborHTMLParser, LexborNode

from fleetready.domain.errors import FleetError
from fleetready.domain.messages import Message, Plural, Text
from fleetready.domain.phrases import QUOTED_CHARACTERS, quoted_list
from fleetready.importing.reading.grids import Grid
from fleetready.importing.reading.limits import require_nesting
from fleetready.importing.reading.page_text import BREAK, PageText
from fleetready.importing.reading.sheets import RawFile, Sheet
from fleetready.importing.vocabulary.dates import looks_like_date
from fleetready.importing.vocabulary.headers import is_known_header

_END_MARK = "end of the file"
_GROUP_ORDER = {"thead": 0, "tbody": 1, "tfoot": 2}
_DATE_IN_TEXT = re.compile(r"\b\d{1,4}[-./]\d\d?[-./]\d{2,4}\b")
_MOST_DATED_REMARKS = 2  # such as a report's period and the day of its printing
_LONGEST_TITLE = 200


@dataclass
class _Table:
    """One that `is_stacked` is made of tables of one row each."""

    title: str
    is_hidden: bool
    grid: Grid = field(default_factory=Grid)
    is_stacked: bool = False


def read_html(text: str) -> RawFile:
    """Hidden tables and rows become sheets that are read only if the owner asks for them."""
    page = LexborHTMLParser(f"{text}<!--{_END_MARK}-->")
    _require_whole(page, text)
    reader = _Reader(PageText(page))
    reader.look_through(page.root, "", is_hidden=False, depth=0)
    tables = [table for table in reader.tables if _holds_rows(table.grid)]
    if not tables:
        raise FleetError(
            Message("It is a web page with no table in it. Open it in a spreadsheet and save it as XLSX.")
        )
    return RawFile(Message("Web page"), _sheets(tables), unread=list(reader.unread()))


def _sheets(tables: list[_Table]) -> list[Sheet]:
    """Tables of one row get the last numbers, so that the others keep theirs whatever a page's frame has."""
    by_number = sorted(tables, key=lambda table: len(table.grid.lines) == 1 or table.is_hidden)
    names = {id(table): str(number) * (len(tables) > 1) for number, table in enumerate(by_number, start=1)}
    shows_any = not all(table.is_hidden for table in tables)  # else a script was to show them
    return [
        replace(table.grid.sheet(names[id(table)]), title=table.title, is_spare=table.is_hidden and shows_any)
        for table in tables
    ]


def _require_whole(page: LexborHTMLParser, text: str) -> None:
    """The mark that was added to the text lies within whatever the file left open."""
    if re.search(r"</(body|html)>", text[-1000:], re.IGNORECASE) or not page.css_first("table"):
        return
    node, is_in_table = page.root, False
    while node is not None and node.last_child is not None:
        node, is_in_table = node.last_child, is_in_table or node.tag == "table"
    if is_in_table or node is None or node.comment_content != _END_MARK:
        raise FleetError(
            Message("The page ends in the middle of a table, so rows may be missing. Save it again.")
        )


def _holds_rows(grid: Grid) -> bool:
    """A table of one row counts if it may be the last of a list, or the header of the next table."""
    rows = [filled for _, cells in grid.lines if (filled := list(filter(None, cells)))]
    if len(rows) != 1 or len(rows[0]) == 1:
        return len(rows) > 1
    return any(map(looks_like_date, rows[0])) or sum(map(is_known_header, rows[0])) > 1


class _Reader:
    def __init__(self, text: PageText) -> None:
        self._text, self.tables, self._dated_lines = text, list[_Table](), list[str]()

    def look_through(self, parent: LexborNode | None, title: str, is_hidden: bool, depth: int) -> None:
        """Read the tables within a node. Each has as its title the last line of text before it."""
        require_nesting(depth)
        text = ""
        for piece in self._text.pieces(parent, lambda node: node.tag == "table") if parent else ():
            if isinstance(piece, str):
                text += piece
                continue
            if piece.tag == "table" or piece.css_first("table"):
                lines, text = self._lines(text, is_hidden or depth > 0), ""
                own, title = lines[-1][:_LONGEST_TITLE] if lines else title, ""
                hides = is_hidden or self._text.is_hidden(piece)
                if piece.tag != "table":
                    self.look_through(piece, own, hides, depth + 1)
                elif not depth or hides or self._is_apart(piece):
                    self._read(piece, own, hides, depth)
        self._lines(text, is_hidden or depth > 0)

    def unread(self) -> Iterator[Text]:
        if aside := self._text.set_aside:
            yield Plural(
                "{count} text in the cells is hidden, struck out or a footnote's mark, and was not read: "
                "{texts}.",
                "{count} texts in the cells are hidden, struck out or footnotes' marks, and were not read: "
                "{texts}.",
                len(aside),
                texts=_first(aside),
            )
        if len(self._dated_lines) > _MOST_DATED_REMARKS:
            yield Plural(
                "{count} line with a date stands outside the tables, and was not read: {texts}.",
                "{count} lines with a date stand outside the tables, and were not read: {texts}.",
                len(self._dated_lines),
                texts=_first(self._dated_lines),
            )

    def _lines(self, text: str, is_within: bool) -> list[str]:
        lines = [" ".join(line.split()) for line in text.split(BREAK) if line.strip()]
        self._dated_lines += () if is_within else filter(_DATE_IN_TEXT.search, lines)
        return lines

    def _read(self, node: LexborNode, title: str, is_hidden: bool, depth: int) -> None:
        groups = _row_groups(node)
        caption = next((child for child in node.iter() if child.tag == "caption"), None)
        title = self._text.of_cell(caption, self._is_apart) if caption else title
        table = self._table_for(groups, title, is_hidden)
        hidden = _Table(title, is_hidden=True)
        above = title
        for group, rows in groups:
            for row in rows:
                is_shown = not (self._text.is_hidden(group) or self._text.is_hidden(row))
                grid = (table if is_shown else hidden).grid
                grid.add_row()
                for cell in _cells(row):
                    if cell.css_first("table"):
                        beside = next(filter(None, grid.lines[-1][1]), above)[:_LONGEST_TITLE]
                        self.look_through(cell, beside, is_hidden or not is_shown, depth + 1)
                    self._add(grid, cell)
                above = next(filter(None, grid.lines[-1][1]), above)
            table.grid.end_spans()
            hidden.grid.end_spans()
        self.tables += [hidden] if hidden.grid.lines else []

    def _table_for(
        self, groups: list[tuple[LexborNode, list[LexborNode]]], title: str, hides: bool
    ) -> _Table:
        """Some reports make a table of every row. Those that follow each other are one."""
        rows = [row for _, own in groups for row in own]
        last = self.tables[-1] if self.tables else None
        if len(rows) == 1 and last and last.is_stacked and not title and last.is_hidden == hides:
            return last
        self.tables.append(_Table(title, hides, is_stacked=len(rows) == 1 and not rows[0].css_first("table")))
        return self.tables[-1]

    def _add(self, grid: Grid, cell: LexborNode) -> None:
        text = self._text.of_cell(cell, self._is_apart)
        if self._text.is_hidden(cell):
            self._text.set_aside += [text] if text else []
            if self._text.takes_no_room(cell):
                return
            text = ""
        about = cell.attributes
        rows = _span(about.get("rowspan"))
        grid.add_cell(text, _span(about.get("colspan")) or 1, rows or math.inf)

    def _is_apart(self, node: LexborNode) -> bool:
        """Whether a table within a cell lists rows of its own, and does not just arrange the cell's text."""
        if node.tag != "table":
            return False
        rows = [row for _, own in _row_groups(node) for row in own]
        filled = [[text for cell in _cells(row) if (text := cell.text(strip=True))] for row in rows]
        wide = [texts for texts in filled if len(texts) > 1]
        return (
            len(wide) > 1
            or any(len(texts) > 2 and any(map(looks_like_date, texts)) for texts in wide)
            or any(self._is_apart(inner) for row in rows for inner in row.css("table")[:1])
        )


def _row_groups(table: LexborNode) -> list[tuple[LexborNode, list[LexborNode]]]:
    groups = sorted(
        (child for child in table.iter() if child.tag in _GROUP_ORDER),
        key=lambda group: _GROUP_ORDER[group.tag or ""],
    )
    return [(group, [row for row in group.iter() if row.tag == "tr"]) for group in groups]


def _cells(row: LexborNode) -> list[LexborNode]:
    return [cell for cell in row.iter() if cell.tag in ("td", "th")]


def _span(text: str | None) -> int:
    found = re.match(r"\s*([0-9]{1,9})", text or "")
    return int(found[1]) if found else 1


def _first(texts: list[str]) -> Text:
    return quoted_list(dict.fromkeys(text[:QUOTED_CHARACTERS] for text in texts), 3)
