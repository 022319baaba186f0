"""Giving a year to dates that were written without one."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise

from fleetready.domain.errors import OptionError
from fleetready.domain.text.messages import Message, Plural
from fleetready.importing.parsing.cells import Cells
from fleetready.importing.parsing.date_fields import DateColumn
from fleetready.importing.vocabulary.dates import DateOrder, Day
from fleetready.store.file.sql import stage_rows

_IN_ORDER = 0.85  # the share of neighbouring dates that must run one way for the rows to count as in order
_FURTHEST = timedelta(days=100)  # from a neighbour; any year would fit between dates much further apart


def complete_years(cells: Cells, source: DateColumn, header: str, order: DateOrder, year: int | None) -> None:
    """Give a year to a column's dates that lack one: the user's `year`, or else that of nearby rows.

    A date that gets no year either way stays as it is, and is unreadable.
    """
    if not source.yearless:
        return
    if year is None and not source.days:
        raise OptionError(
            Message(
                "The dates under “{header}”, such as {date}, have no year.",
                header=header,
                date=next(iter(source.yearless)),
            ),
            Message("Give it with --year."),
            "year",
        )
    rows = cells.db.execute(f"SELECT rowid, {source.column}_day FROM {cells.name} ORDER BY rowid").fetchall()
    known = [source.days[text].read(order) if text in source.days else None for _, text in rows]
    steps = [later > earlier for earlier, later in pairwise(filter(None, known)) if later != earlier]
    if year is None and max(sum(steps), len(steps) - sum(steps)) < _IN_ORDER * len(steps):
        return
    before, after = _carried_on(known), reversed(list(_carried_on(known[::-1])))
    found = {}
    for (row, text), *neighbours in zip(rows, before, after, strict=True):
        written = source.yearless[text].read(order) if text in source.yearless else None
        if written and (
            full := _in_year(written, year) if year else _near(written, list(filter(None, neighbours)))
        ):
            found[row] = full
    if not found:
        return
    stage_rows(cells.db, "years", {"row": "BIGINT", "day": "VARCHAR"}, found.items())
    cells.db.execute(
        f"UPDATE {cells.name} SET {source.column}_day = day FROM years WHERE {cells.name}.rowid = row"
    )
    source.days.update({str(day): Day((day.year, day.month, day.day), "year") for day in found.values()})
    cells.answers_used.add("year")
    cells.notes.append(
        Plural(
            "Under “{header}”, {count} date has no year, and {year} was taken.",
            "Under “{header}”, {count} dates have no year, and {year} was taken.",
            len(found),
            header=header,
            year=year,
        )
        if year
        else Plural(
            "Under “{header}”, {count} date has no year, which was taken from the rows round them.",
            "Under “{header}”, {count} dates have no year, which was taken from the rows round them.",
            len(found),
            header=header,
        )
    )


def _carried_on(days: list[date | None]) -> Iterator[date | None]:
    last = None
    for day in days:
        yield (last := day or last)


def _in_year(written: date, year: int) -> date | None:
    return Day((year, written.month, written.day), "year").read("year")


def _near(written: date, neighbours: list[date]) -> date | None:
    years = {neighbour.year + step for neighbour in neighbours for step in (-1, 0, 1)}
    candidates = filter(None, (_in_year(written, year) for year in years))
    return next(
        (day for day in candidates if all(abs(day - neighbour) <= _FURTHEST for neighbour in neighbours)),
        None,
    )
