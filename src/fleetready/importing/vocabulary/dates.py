"""Parsing the date and the time of day in a cell.

A file has few distinct days and times of day, however long it is. So each is parsed once, here, and DuckDB
joins the results to the rows.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Literal

from fleetready.domain.errors import AmbiguityError, OptionError
from fleetready.domain.text.messages import Message
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.zone_words import ZONE, ZONE_WITHIN_DATE, first_zone

DateOrder = Literal["day", "month", "year"]

_HALF_DAY = r"[ap]\.?\s?m\.?"
# For a date followed by a time. Groups: the date, the time, and what follows the time's fraction of a
# second. Python and DuckDB both read it.
SPLIT = (
    r"^([^:]*?\d[^\d:]*?)(?:[\s,_]+|t)"
    rf"(\d\d?(?:[:h]\d\d(?::\d\d)?|\.\d\d(?:\.\d\d)?|\s?{_HALF_DAY}))(?:[.,]\d+)?"
    rf"(\s?(?:{_HALF_DAY}|uhr|h|hs)?\s?(?:{ZONE})?)$"
)
_CLOCK = re.compile(
    rf"(\d\d?)(?:[:.h](\d\d)(?:[:.](\d\d)(?:[.,]\d+)?)?)?\s?({_HALF_DAY})?\s?(?:uhr|h|hs)?\s?({ZONE})?"
)
_CLOCK_WITHIN = re.compile(rf"(?<![\d:])\d\d?:\d\d(?::\d\d)?(?:\s?{_HALF_DAY})?(?:{ZONE_WITHIN_DATE})?")
_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T]([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[t _]?(\d\d):?(\d\d):?(\d\d)?(z|[+-]\d\d:?\d\d)?)?")
SERIAL = r"[1-7]\d{4}(?:[.,]\d+)?"  # Excel's count of days; these are the years 1927 to 2118
# Seconds since 1970, from 1989 to 2033, or their thousandths or finer parts. Groups: the seconds, and the
# offset that OData's /Date(…)/ may have.
EPOCH = r"(?:\\?/date\()?([6-9]\d{8}|1\d{9})(?:\d{3}){0,3}(?:\.\d+)?([+-]\d{4})?(?:\)\\?/)?"
_MOST_WORDS = 2  # in a date: a weekday and a month
LEAP_YEAR = 2000
_YEARS_AHEAD = 20  # a two-digit year further ahead than this lies in the last century
_TIGHTER = 3  # the user is asked about year first only if it puts the dates this many times closer together
_USUAL_ORDERS: tuple[DateOrder, DateOrder] = ("day", "month")
_ORDERS = {"day": Message("Day first"), "month": Message("Month first")}


@dataclass(frozen=True)
class Clock:
    seconds: int
    zone: str | None = None  # as it is written


@dataclass(frozen=True)
class Day:
    """A date's three numbers as written. `order` is set if the spelling shows which is the day."""

    numbers: tuple[int, int, int]
    order: DateOrder | None
    dotted: bool = False
    clock: Clock | None = None

    def read(self, order: DateOrder) -> date | None:
        first, second, third = self.numbers
        year, month, day = {
            "day": (third, second, first),
            "month": (third, first, second),
            "year": (first, second, third),
        }[self.order or order]
        if year < 100:
            year += 2000 if year <= date.today().year % 100 + _YEARS_AHEAD else 1900
        try:
            return date(year, month, day)
        except (ValueError, OverflowError):
            return None


def parse_clock(text: str) -> Clock | None:
    """Read a time of day: 8:05, 08.05, 8 PM, 0805, 24:00, or a spreadsheet's fraction of a day."""
    text = " ".join(text.lower().split())
    if re.fullmatch(r"0|0[.,](\d|[6-9]\d|\d{3,})", text):  # but 0.25 is 25 minutes past midnight
        return Clock(round(float(text.replace(",", ".")) * 86400))
    text = re.sub(r"^(1899-12-3[01]|1900-01-01|1970-01-01)[ t]", "", text)
    found = _CLOCK.fullmatch(re.sub(r"^(\d\d?)(\d\d)(?=\s?(z|h|hs)?$)", r"\1:\2", text))
    if not found:
        return None
    hour, minute, second = (int(part or 0) for part in found.groups()[:3])
    if found[4]:
        if hour > 12 and found[4][0] == "a":
            return None
        hour = hour % 12 + 12 * (found[4][0] == "p") if hour < 24 else 25
    seconds = hour * 3600 + minute * 60 + second
    return (
        Clock(seconds, found[5] and first_zone(found[5]))
        if minute < 60 and second < 60 and seconds <= 86400
        else None
    )


def parse_day(text: str) -> Day | None:
    """Parse a date, together with any time of day that is written before it or within it."""
    text = lexicon.fold(text).strip()
    if compact := _COMPACT.fullmatch(text):
        clock = compact[4] and parse_clock(
            f"{compact[4]}:{compact[5]}:{compact[6] or '00'}{compact[7] or ''}"
        )
        if compact[4] and not clock:
            return None
        return Day((int(compact[1]), int(compact[2]), int(compact[3])), "year", clock=clock or None)
    within = None
    if found := _CLOCK_WITHIN.search(text):
        within, text = parse_clock(found[0]), text.replace(found[0], " ")
        if within is None:
            return None
    digits = re.findall(r"[0-9]+", text)
    months = lexicon.meanings("months")
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word not in lexicon.words("date_filler")]
    if (
        len(digits) not in (2, 3)
        or any(len(part) not in (1, 2, 4) for part in digits)
        or len(words) > _MOST_WORDS
    ):
        return None
    if any(word not in months for word in words):
        other_months, weekdays = lexicon.calendar_words()
        months = other_months | months
        words = [word for word in words if word in months or word not in weekdays]
        if any(word not in months for word in words):
            return None
    numbers = [int(part) for part in digits]
    if len(digits) == 2 and words:
        # Spanish "mar" is Tuesday as well as March, so the last such word is the month.
        day, year = reversed(numbers) if len(digits[0]) == 4 else numbers
        return (
            Day((year, int(months[words[-1]]), day), "year", clock=within)
            if max(map(len, digits)) > 1
            else None
        )
    if len(digits) != 3 or words or (len(digits[0]) < 4 and len(digits[2]) < 2):
        return None
    dotted = bool(re.search(r"\d\.\s?\d", text))
    return Day((numbers[0], numbers[1], numbers[2]), "year" if len(digits[0]) == 4 else None, dotted, within)


@lru_cache(maxsize=20_000)
def split_moment(cell: str) -> tuple[Day | None, Clock | None]:
    if _ISO.fullmatch(cell):  # the usual form in large files, at a tenth of the cost
        hour, minute, second = int(cell[11:13]), int(cell[14:16]), int(cell[17:] or 0)
        return Day((int(cell[:4]), int(cell[5:7]), int(cell[8:10])), "year"), Clock(
            3600 * hour + 60 * minute + second
        )
    text = " ".join(cell[:100].lower().split())
    if "/date(" in text and (moment := epoch_moment(text)):
        return split_moment(str(moment))
    parts = re.match(SPLIT, text)
    day = _parse_day_once(parts[1] if parts else text)
    if parts:
        return day, parse_clock(parts[2] + parts[3])
    return day, day.clock if day else None


_parse_day_once = lru_cache(maxsize=20_000)(parse_day)


def looks_like_date(cell: str) -> bool:
    day = split_moment(cell)[0]
    return day is not None and any(day.read(order) for order in _USUAL_ORDERS)


def looks_like_serial(cell: str) -> bool:
    """Whether a cell's number could be a date: a spreadsheet's count of days, or a Unix timestamp."""
    return re.fullmatch(SERIAL, cell.strip()) is not None or looks_like_epoch(cell)


def looks_like_epoch(cell: str) -> bool:
    return epoch_moment(cell) is not None


def epoch_moment(cell: str) -> datetime | None:
    found = re.fullmatch(EPOCH, cell.strip().lower())
    return datetime(1970, 1, 1) + timedelta(seconds=int(found[1])) if found else None


def looks_like_clock(cell: str) -> bool:
    return not cell.strip().isdigit() and parse_clock(cell) is not None


def decide_order(days: dict[str, Day], given: DateOrder | None, usual: DateOrder | None) -> DateOrder | None:
    """Return whether a file's dates put the "day", "month" or "year" first, or None if it does not matter.

    `given` is what the user said, and `usual` the order in earlier files with the same headers. Raise an
    `AmbiguityError` if the user must be asked.
    """
    open_days = {text: day for text, day in days.items() if day.order is None}
    if not open_days:
        return None
    only = {
        order: [text for text, day in open_days.items() if day.read(order) and not day.read(other)]
        for order, other in (_USUAL_ORDERS, _USUAL_ORDERS[::-1])
    }
    if given:
        against: DateOrder = "month" if given == "day" else "day"
        if given != "year" and only[against] and not only[given]:
            raise OptionError(
                Message("The date {date} cannot be read day first.", date=only[against][0])
                if given == "day"
                else Message("The date {date} cannot be read month first.", date=only[against][0]),
                Message("Leave out {option}.", option="--" + given + "first"),
                "date_order",
            )
        return given
    hint = Message("Say which with --dayfirst or --monthfirst.")
    if _could_be_year_first(list(open_days.values())):
        if usual and all(day.read(usual) for day in open_days.values()):
            return usual
        question = Message(
            "The date {date} may begin with the day, the month or the year.", date=next(iter(open_days))
        )
        hint = Message("Say which with --dayfirst, --monthfirst or --yearfirst.")
        raise AmbiguityError(question, hint, "date_order", {**_ORDERS, "year": Message("Year first")})
    if usual == "year":
        if all((found := day.read("year")) and found <= date.today() for day in open_days.values()):
            return usual
        usual = None
    if _all_dotted(open_days.values()):
        if only["month"] and not only["day"] and usual != "month":
            question = Message(
                "Dotted dates are read day first, but {date} can only be month first.", date=only["month"][0]
            )
            raise AmbiguityError(question, hint, "date_order", _ORDERS)
        return "month" if only["month"] and not only["day"] else "day"
    if only["day"] and only["month"]:
        question = Message(
            "The dates are mixed: {one} is day first and {other} is month first.",
            one=only["day"][0],
            other=only["month"][0],
        )
        raise AmbiguityError(question, hint, "date_order", _ORDERS)
    if only["day"] or only["month"]:
        return "day" if only["day"] else "month"
    differing = [
        text for text, day in open_days.items() if day.read("day") != day.read("month") and not day.dotted
    ]
    if differing and not usual:
        question = Message(
            "Every date, such as {date}, reads both day first and month first.", date=min(differing)
        )
        raise AmbiguityError(question, hint, "date_order", _ORDERS)
    return usual


def _all_dotted(days: Iterable[Day]) -> bool:
    return all(day.dotted for day in days)


def _could_be_year_first(days: list[Day]) -> bool:
    """Whether dates such as 24-06-05 and 24-06-20 may be year first: they then lie far closer together."""
    as_years = [day.read("year") for day in days]
    dates = [found for found in as_years if found and found <= date.today()]
    last_numbers = [day.numbers[2] for day in days]
    if len(dates) < len(days) or max(last_numbers) > 31 or _all_dotted(days):
        return False
    return _TIGHTER * (max(dates) - min(dates)) < timedelta(days=365) * (
        max(last_numbers) - min(last_numbers) - 1
    )


def parse_day_without_year(text: str) -> Day | None:
    """Parse a date with no year, such as "19/03" or "25-Mar", in a leap year so that 29 February exists."""
    if not re.fullmatch(
        r"\d\d?[/-]\d\d?|\d\d?\.\d\d?\.|\d\d?[ ./-]*[^\W\d_]{3,}\.?|[^\W\d_]{3,}[ ./-]*\d\d?", text
    ):
        return None
    day = parse_day(f"{text} {LEAP_YEAR}")
    return day if day and any(day.read(order) for order in _USUAL_ORDERS) else None
