"""The files that one sender writes day after day: which belong together, and when the next is overdue."""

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
_LONGEST_PAUSE = timedelta(days=4)  # a long weekend. A longer gap was a fault, and is no habit.
_NEWS_FOR = timedelta(days=14)  # after which the season is taken to be over


def without_dates(file: str) -> str:
    """Return what the names of one sender's files have in common. "Pivot 3" and "Pivot 4" stay apart."""
    return _MOMENT.sub("#", re.sub(r" ?\(\d+\)(?=\.\w+$)", "", file)).casefold()


def without_numbers(file: str) -> str:
    return re.sub(r"\d+", "#", without_dates(file))


def series_of(arrival: Arrival) -> tuple[str, str]:
    return arrival.folder, without_dates(arrival.file)


def in_order(arrivals: Sequence[Arrival]) -> list[Arrival]:
    """Return the oldest file first. A day in its name outranks the file's time, which copying may reset."""

    def day(arrival: Arrival) -> date:
        with suppress(ValueError):
            if named := _SORTING_DAY.search(arrival.file):
                return date(*map(int, named.groups()))
        return arrival.modified.date()

    return sorted(arrivals, key=lambda each: (day(each), each.modified, natural_order(each.file)))


@dataclass(frozen=True)
class Silence:
    """The last file of a sender that used to write daily, and when it was written."""

    file: str
    since: datetime


def silences(arrivals: Sequence[Arrival], now: datetime) -> Iterator[Silence]:
    """Yield the senders whose next file is overdue. One that rests at weekends is given its weekend."""
    for own in _by_sender([each for each in arrivals if each.outcome != Outcome.SKIPPED]):
        by_day = {each.modified.date(): each for each in sorted(own, key=lambda each: each.modified)}
        recent = list(by_day.values())[-_DAYS_OF_HABIT:]
        gaps = [later.modified - earlier.modified for earlier, later in pairwise(recent)]
        if len(recent) >= _FEWEST_DAYS and sorted(gaps)[len(gaps) // 2] <= _DAILY:
            allowed = max(_DAILY, max(gap for gap in gaps if gap <= _LONGEST_PAUSE) + _GRACE)
            if allowed < now - recent[-1].modified <= _NEWS_FOR:
                yield Silence(recent[-1].file, recent[-1].modified)


def _by_sender(arrivals: Sequence[Arrival]) -> list[list[Arrival]]:
    """A number in a name counts the files, unless the same name comes again."""
    series: dict[tuple[str, str], list[Arrival]] = {}
    for arrival in arrivals:
        series.setdefault(series_of(arrival), []).append(arrival)
    senders: dict[tuple[str, str, bool], list[Arrival]] = {}
    for (folder, name), own in series.items():
        is_lone = len({each.modified.date() for each in own}) == 1
        senders.setdefault((folder, without_numbers(name) if is_lone else name, is_lone), []).extend(own)
    return list(senders.values())
