"""Placing cells that span rows and columns, as web pages and Excel's XML write them."""

from dataclasses import dataclass, field, replace

from fleetready.importing.reading.limits import require_cells, require_columns
from fleetready.importing.reading.sheets import Line, Sheet, sheet_of_lines


@dataclass(frozen=True)
class _Span:
    text: str
    first_line: int
    last_line: float
    is_first_column: bool


@dataclass
class Grid:
    """A table built up cell by cell, in which a cell may span rows and columns.

    A spanning cell's text is repeated in each of its rows, but only in its first column.
    """

    lines: list[Line] = field(default_factory=list)
    _width: int = 0
    _merged: list[tuple[int, int, int]] = field(default_factory=list)
    _spans: dict[int, _Span] = field(default_factory=dict)

    def add_row(self, number: int | None = None) -> None:
        self._end_row()
        self.lines.append((number or (self.lines[-1][0] + 1 if self.lines else 1), []))

    def add_cell(self, text: str, columns: int = 1, rows: float = 1, place: int = 0) -> None:
        """Add a cell to the table row being built, in the first free column at or after index `place`.

        The cell spans `columns` and `rows`. If `rows` is infinite, it lasts until `end_spans` is called.
        """
        line, row = self.lines[-1]
        require_columns(max(len(row), place) + columns)
        if not self._spans:
            row += [""] * (place - len(row))
        while len(row) < place or self._covering(len(row)):
            self._pass_column()
        if rows > 1:
            for column in range(columns):
                self._spans[len(row) + column] = _Span(text, line, line + rows - 1, column == 0)
        row += [text, *[""] * (columns - 1)]
        self._width = max(self._width, len(row))
        require_cells(self._width, len(self.lines))

    def end_spans(self) -> None:
        self._end_row()
        self._spans.clear()

    def sheet(self, name: str) -> Sheet:
        self._end_row()
        return replace(sheet_of_lines(name, self.lines), merged=self._merged)

    def _covering(self, column: int) -> _Span | None:
        span = self._spans.get(column)
        return span if span and span.first_line < self.lines[-1][0] <= span.last_line else None

    def _pass_column(self) -> None:
        line, row = self.lines[-1]
        span = self._covering(len(row))
        if span and span.is_first_column:
            self._merged.append((len(row), line, span.first_line))
        row.append(span.text if span and span.is_first_column else "")

    def _end_row(self) -> None:
        """Finish the table row being built, unless it is empty, by adding cells that span down into it."""
        if self.lines and self.lines[-1][1]:
            last = max(filter(self._covering, self._spans), default=-1)
            while len(self.lines[-1][1]) <= last:
                self._pass_column()
