"""Grouping a watched folder's files into recurring exports by name, and noticing when one is overdue."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import pairwise

from fleetready.domain.text.names import natural_order
from fleetready.store.bookkeeping.arrivals import Arrival, Outcome

_YEAR, _TWO = r"(?:19|20)\d\d", r"[0-3]\d"
_SORTING_DAY = re.compile(rf"(?<!\d)({_YEAR})[-_.]?([01]\d)[-_.]?({_TWO})")
_MOMENT = re.compile(
    rf"(?<!\d)(?:{_YEAR}[-_.]?[01]\d[-_.]?{_TWO}|[0-3]?\d[-_.][0-3]?\d[-_.]{_YEAR}|{_TWO}{_TWO}{_YEAR})"
    r"(?:[T_ -]?[0-2]\d[-_.:h]?[0-5]\d(?:[-_.:]?[0-5]\d)?Z?)?(?!\d)|(?<!\d)1\d{9}(?:\d{3})?(?!\d)"
)
_FEWEST_DAYS, _DAYS_OF_HABIT = 3, 28
_DAILY, _GRACE = timedelta(days=1.5), timedelta(hours=12)
_LONGEST_PAUSE = timedelta(days=4)  # a long weekend; a longer gap was a fault, and not the usual pattern
_NEWS_FOR = timedelta(days=14)  # after this long with no file, the season is taken to be over


def without_dates(file: str) -> str:
    """Return a file name in lower case, with "#" for its dates and times and no copy number such as "(2)".

    All files of one recurring export then have the same name, but "Pivot 3" and "Pivot 4" stay apart.
    """
    return _MOMENT.sub("#", re.sub(r" ?\(\d+\)(?=\.\w+$)", "", file)).casefold()


def without_numbers(file: str) -> str:
    return re.sub(r"\d+", "#", without_dates(file))


def series_of(arrival: Arrival) -> tuple[str, str]:
    return arrival.folder, without_dates(arrival.file)


def in_order(arrivals: Sequence[Arrival]) -> list[Arrival]:
    """Return a watched folder's files, the oldest first.

    A year-first date in a name outranks the modification time, which copying may reset.
    """

    def day(arrival: Arrival) -> date:
        with suppress(ValueError):
            if named := _SORTING_DAY.search(arrival.file):
                return date(*map(int, named.groups()))
        return arrival.modified.date()

    return sorted(arrivals, key=lambda each: (day(each), each.modified, natural_order(each.file)))


@dataclass(frozen=True)
class OverdueExport:
    """A daily export that has stopped arriving: the name of its last file, and when that was written."""

    file: str
    since: datetime


def overdue_exports(arrivals: Sequence[Arrival], now: datetime) -> Iterator[OverdueExport]:
    """Yield each daily export to a watched folder whose next file is overdue.

    A usual pause, as at weekends, does not count, nor does a gap of over 14 days.
    """
    for own in _by_sender([each for each in arrivals if each.outcome != Outcome.SKIPPED]):
        by_day = {each.modified.date(): each for each in sorted(own, key=lambda each: each.modified)}
        recent = list(by_day.values())[-_DAYS_OF_HABIT:]
        gaps = [later.modified - earlier.modified for earlier, later in pairwise(recent)]
        if len(recent) >= _FEWEST_DAYS and sorted(gaps)[len(gaps) // 2] <= _DAILY:
            allowed = max(_DAILY, max(gap for gap in gaps if gap <= _LONGEST_PAUSE) + _GRACE)
            if allowed < now - recent[-1].modified <= _NEWS_FOR:
                yield OverdueExport(recent[-1].file, recent[-1].modified)


def _by_sender(arrivals: Sequence[Arrival]) -> list[list[Arrival]]:
    """Group a watched folder's files by the system that exports them, judging by their names.

    Dates in names are ignored. So are other numbers, unless the same name arrives on several days.
    """
    series: dict[tuple[str, str], list[Arrival]] = {}
    for arrival in arrivals:
        series.setdefault(series_of(arrival), []).append(arrival)
    senders: dict[tuple[str, str, bool], list[Arrival]] = {}
    for (folder, name), own in series.items():
        is_lone = len({each.modified.date() for each in own}) == 1
        senders.setdefault((folder, without_numbers(name) if is_lone else name, is_lone), []).extend(own)
    return list(senders.values())
