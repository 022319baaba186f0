"""Describing each column's values, such as the share that are dates, from a sample of the whole file."""

import re
from collections import Counter
from collections.abc import Callable
from datetime import datetime, time, timedelta
from functools import cache, cached_property
from typing import TypeVar

from fleetready.domain.kinds import LATEST_YEAR
from fleetready.domain.text.names import name_key
from fleetready.importing.table import Table
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.concepts import concepts_of
from fleetready.importing.vocabulary.dates import (
    DateOrder,
    epoch_moment,
    looks_like_clock,
    looks_like_date,
    looks_like_serial,
    parse_clock,
    parse_day_without_year,
    split_moment,
)
from fleetready.importing.vocabulary.quantities import is_number, parse_duration, parse_number

# Shares of a column's cells. Real columns have typing errors, so no rule asks for all the cells.
FEW, SOME, HALF, MOST, NEARLY_ALL = 0.1, 0.3, 0.5, 0.8, 0.95
ROWS_FOR_A_RULE = 5  # fewer rows show no pattern
_VALUES_TRIED = 60  # at most this many of a column's distinct values are tested to estimate a share
LONGEST_NAME = 60  # characters
_EXCEL_EPOCH = datetime(1899, 12, 30)
_CODE = re.compile(r"(?=.*\d)(?=.*[^\W\d_])\S+(?: \S+){0,4}")  # such as EX-12, or Pivot 3
Value = TypeVar("Value")


class Profile:
    """Statistics of a sample of one column's values, such as the share that are dates or numbers.

    `cells`, and the parsed lists such as `numbers`, have a value or None for each row.
    """

    def __init__(self, table: Table, header: str, month_first: Callable[[], bool]) -> None:
        self.header, self.place, self._month_first = header, table.headers.index(header), month_first
        self.concepts = concepts_of(header)
        texts = (row[self.place].strip() for row in table.sample)
        self.cells = [None if lexicon.is_empty(text) else text for text in texts]
        self.counts = Counter(filter(None, self.cells))
        self.size = self.counts.total()

    def share(self, test: Callable[[str], object]) -> float:
        """Return the share of the column's filled cells that pass `test`, estimated from a sample."""
        values = list(self.counts)
        tried = values[:: len(values) // _VALUES_TRIED + 1]
        return sum(self.counts[value] for value in tried if test(value)) / max(
            sum(map(self.counts.__getitem__, tried)), 1
        )

    def _parsed(self, parse: Callable[[str], Value | None]) -> list[Value | None]:
        values = {text: parse(text) for text in self.counts}
        return [values[cell] if cell else None for cell in self.cells]

    @property
    def filled(self) -> float:
        return self.size / max(len(self.cells), 1)

    @cached_property
    def keys(self) -> list[str | None]:
        """Each cell of the column as its `name_key`, the normalised form in which names are compared."""
        return self._parsed(name_key)

    @cached_property
    def distinct(self) -> int:
        return len(set(self.keys) - {None})

    @cached_property
    def mean_length(self) -> float:
        return sum(len(text) * rows for text, rows in self.counts.items()) / max(self.size, 1)

    @cached_property
    def date_share(self) -> float:
        return self.share(looks_like_date)

    @cached_property
    def yearless_share(self) -> float:
        return self.share(lambda text: parse_day_without_year(text.lower()))

    @cached_property
    def serial_share(self) -> float:
        return self.share(looks_like_serial)

    @cached_property
    def clock_share(self) -> float:
        """The share of cells that are times of day, such as 8:05 or 8 PM, and cannot be plain numbers."""
        return self.share(
            lambda text: not is_number(text) and looks_like_clock(text) and not re.fullmatch(r"\d+ ?h", text)
        )

    @cached_property
    def number_share(self) -> float:
        return self.share(is_number)

    @cached_property
    def duration_share(self) -> float:
        return self.share(lambda text: is_number(text) or _hours(text) is not None)

    @cached_property
    def code_share(self) -> float:
        return self.share(_CODE.fullmatch)

    @cached_property
    def is_whole_numbers(self) -> bool:
        return self.size > 0 and self.share(lambda text: re.fullmatch(r"\d+([.,]0+)?", text)) > 0.95

    @cached_property
    def could_be_names(self) -> bool:
        is_measured = (
            self.number_share > 0.5
            and self.share(lambda text: re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", text)) > 0.2
        )
        return (
            self.date_share < 0.5
            and self.clock_share < 0.5
            and not is_measured
            and self.mean_length < LONGEST_NAME
        )

    @cached_property
    def has_times(self) -> bool:
        """Whether any of the column's dates has a time of day other than midnight."""
        return any(found and found.time() != time() for found in self.moments)

    @cached_property
    def moments(self) -> list[datetime | None]:
        order: DateOrder = "month" if self._month_first() else "day"
        return self._parsed(lambda text: _moment(text, order))

    @cached_property
    def clocks(self) -> list[timedelta | None]:
        return self._parsed(
            lambda text: timedelta(seconds=found.seconds) if (found := parse_clock(text)) else None
        )

    @cached_property
    def numbers(self) -> list[float | None]:
        """Each cell as a number, where a duration such as "1 d 2 h" gives its hours."""
        return self._parsed(lambda text: parse_number(text, ".") if is_number(text) else _hours(text))

    @cached_property
    def meanings(self) -> Counter[str | None]:
        """How many cells name each kind of work, such as "planned". The key None counts the other cells."""
        rows: Counter[str | None] = Counter()
        for text, count in self.counts.items():
            rows[lexicon.understand_work(self.header, text) if len(text) < LONGEST_NAME else None] += count
        return rows


def profile_columns(table: Table) -> list[Profile]:
    if Profile not in table.remembered:
        table.remembered[Profile] = _profiles(table)
    return table.remembered[Profile]


def _profiles(table: Table) -> list[Profile]:
    @cache
    def month_first() -> bool:
        """Whether more of the table's dates can only be month first than can only be day first.

        This guess serves only to recognise columns. The order is decided properly when cells are parsed.
        """
        days = [
            split_moment(text)[0] for column in columns if column.date_share > 0.5 for text in column.counts
        ]
        return sum(bool(day.read("month")) - bool(day.read("day")) for day in days if day) > 0

    columns = [Profile(table, header, month_first) for header in table.headers]
    return columns


def _hours(text: str) -> float | None:
    return parse_duration(text, ".") if len(text) < LONGEST_NAME else None


def _moment(text: str, order: DateOrder) -> datetime | None:
    if moment := epoch_moment(text):
        return moment
    if looks_like_serial(text):
        return _EXCEL_EPOCH + timedelta(days=float(text.replace(",", ".")))
    day, clock = split_moment(text)
    found = day and (day.read(order) or day.read("day") or day.read("month"))
    return (
        datetime.combine(found, time()) + timedelta(seconds=clock.seconds if clock else 0)
        if found and found.year < LATEST_YEAR
        else None
    )


def is_yes_or_no(text: str) -> bool:
    return lexicon.compact(text) in lexicon.meanings("yes_no")
