"""Reading the tables of a web page, which many programs export with a file name such as .xls."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from selectolax.lexbor import LexborHTMLParser, LexborNode

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import QUOTED_CHARACTERS, quoted_list
from fleetready.importing.reading.grids import Grid
from fleetready.importing.reading.headings import Headings
from fleetready.importing.reading.limits import require_nesting
from fleetready.importing.reading.page_text import BREAK, PageText
from fleetready.importing.reading.sheets import HEADER_SEARCH_ROWS, RawFile, Sheet
from fleetready.importing.vocabulary.dates import looks_like_date
from fleetready.importing.vocabulary.headers import is_known_header

_END_MARK = "end of the file"
_GROUP_ORDER = {"thead": 0, "tbody": 1, "tfoot": 2}
_DATE_IN_TEXT = re.compile(r"\b\d{1,4}[-./]\d\d?[-./]\d{2,4}\b")
_MOST_DATED_REMARKS = 2  # such as a report's period and the day of its printing
_LONGEST_TITLE = 200
_RANKS = {f"h{rank}": rank for rank in range(1, 7)}


@dataclass
class _Table:
    """One table of a web page. If `is_stacked`, it is joined from consecutive tables of one row each."""

    title: str
    is_hidden: bool
    headings: dict[str, str]
    grid: Grid = field(default_factory=Grid)
    is_stacked: bool = False


def read_html(text: str) -> RawFile:
    """Return a web page's tables as sheets. Hidden tables and rows become sheets imported only on request."""
    page = LexborHTMLParser(f"{text}<!--{_END_MARK}-->")
    _require_whole(page, text)
    reader = _Reader(PageText(page))
    reader.look_through(page.root, "", is_hidden=False, depth=0)
    tables = [table for table in reader.tables if _holds_rows(table.grid)]
    if not tables:
        raise FleetError(
            Message("It is a web page with no table in it. Open it in a spreadsheet and save it as XLSX.")
        )
    for table in tables:
        _drop_rulers(table.grid)
    sheets = _sheets(tables)
    notes: list[Text] = []
    if hidden := [sheet.name for sheet in sheets if sheet.is_spare]:
        notes.append(Message("The rows of {sheets} are hidden on the page.", sheets=quoted_list(hidden)))
    return RawFile(Message("Web page"), sheets, notes, unread=list(reader.unread()))


def _drop_rulers(grid: Grid) -> None:
    """Blank out the column letters and row numbers that a spreadsheet saved as HTML has around its cells."""
    top, *rows = (cells for _, cells in grid.lines)
    letters, numbers = list(filter(None, top)), [cells[0] for cells in rows if cells and cells[0]]
    if (
        top[:2] == ["", "A"]
        and all(re.fullmatch("[A-Z]{1,2}", letter) for letter in letters)
        and numbers[:2] == ["1", "2"]
        and all(map(str.isdigit, numbers))
        and any(is_known_header(cell) for cells in rows[:HEADER_SEARCH_ROWS] for cell in cells)
    ):
        top.clear()
        for cells in filter(None, rows):
            cells[0] = ""


def _sheets(tables: list[_Table]) -> list[Sheet]:
    """Return a web page's tables as sheets named "1", "2" and so on.

    Hidden and one-row tables are numbered last, so that banners and menus do not shift the others' numbers.
    """
    by_number = sorted(tables, key=lambda table: len(table.grid.lines) == 1 or table.is_hidden)
    names = {id(table): str(number) * (len(tables) > 1) for number, table in enumerate(by_number, start=1)}
    shows_any = not all(table.is_hidden for table in tables)  # if all are hidden, a script would show them
    return [
        replace(
            table.grid.sheet(names[id(table)]),
            title=table.title,
            is_spare=table.is_hidden and shows_any,
            headings=table.headings,
        )
        for table in tables
    ]


def _require_whole(page: LexborHTMLParser, text: str) -> None:
    """Refuse a web page that is cut off in the middle of a table.

    `page` is parsed from `text` with a marker comment appended, which lands in any element left open.
    """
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
    """Whether an HTML table may hold data: it has several rows, or one with a date or known headers."""
    rows = [filled for _, cells in grid.lines if (filled := list(filter(None, cells)))]
    if len(rows) != 1 or len(rows[0]) == 1:
        return len(rows) > 1
    return any(map(looks_like_date, rows[0])) or sum(map(is_known_header, rows[0])) > 1


class _Reader:
    def __init__(self, text: PageText) -> None:
        self._text, self.tables, self._dated_lines = text, list[_Table](), list[str]()
        self._headings = Headings()

    def look_through(self, parent: LexborNode | None, title: str, is_hidden: bool, depth: int) -> None:
        """Collect the tables within an HTML node, each with the last line of text before it as its title."""
        require_nesting(depth)
        text = ""
        for piece in self._text.pieces(parent, lambda node: node.tag in ("table", *_RANKS)) if parent else ():
            if isinstance(piece, str):
                text += piece
                continue
            if piece.tag == "table" or piece.css_first("table"):
                own, title, text = self._last_line(text, is_hidden, depth) or title, "", ""
                hides = is_hidden or self._text.is_hidden(piece)
                if piece.tag != "table":
                    self.look_through(piece, own, hides, depth + 1)
                elif not depth or hides or self._is_apart(piece):
                    self._read(piece, own, hides, depth)
            elif not self._text.is_hidden(piece):
                title, text = self._last_line(text, is_hidden, depth) or title, ""
                shown = (each for each in self._text.pieces(piece, lambda _: False) if isinstance(each, str))
                title = self._last_line("".join(shown), is_hidden, depth, _RANKS[piece.tag or ""]) or title
        self._last_line(text, is_hidden, depth)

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
        if cents := self._text.with_cents:
            yield Message("Raised digits after a sum are read as its cents: {texts}.", texts=_first(cents))
        if len(self._dated_lines) > _MOST_DATED_REMARKS:
            yield Plural(
                "{count} line with a date stands outside the tables, and was not read: {texts}.",
                "{count} lines with a date stand outside the tables, and were not read: {texts}.",
                len(self._dated_lines),
                texts=_first(self._dated_lines),
            )

    def _last_line(self, text: str, is_hidden: bool, depth: int, rank: int | None = None) -> str:
        """Return the last line of the text between two HTML tables, as a title for the next table.

        Visible headings and lines with a date are also remembered.
        """
        lines = [" ".join(line.split()) for line in text.split(BREAK) if line.strip()]
        self._dated_lines += () if is_hidden or depth else filter(_DATE_IN_TEXT.search, lines)
        for line in () if is_hidden else lines:
            self._headings.read(line, rank)
        return lines[-1][:_LONGEST_TITLE] if lines else ""

    def _read(self, node: LexborNode, title: str, is_hidden: bool, depth: int) -> None:
        groups = _row_groups(node)
        caption = next((child for child in node.iter() if child.tag == "caption"), None)
        title = self._text.of_cell(caption, self._is_apart) if caption else title
        table = self._table_for(groups, title, is_hidden)
        hidden = _Table(title, is_hidden=True, headings=table.headings)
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
        """Return the table that an HTML table's rows are added to, which is usually a new one.

        Consecutive one-row tables are joined into one, since some reports make a table of every row.
        """
        rows = [row for _, own in groups for row in own]
        last = self.tables[-1] if self.tables else None
        if len(rows) == 1 and last and last.is_stacked and not title and last.is_hidden == hides:
            return last
        is_stacked = len(rows) == 1 and not rows[0].css_first("table")
        self.tables.append(_Table(title, hides, self._headings.for_table(title), is_stacked=is_stacked))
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
        """Whether an HTML node is a nested table with data rows of its own, and not one used for layout."""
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
