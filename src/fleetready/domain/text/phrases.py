"""Numbers, dates and lists formatted for use in a sentence. Babel writes them in the reader's language.

Babel is imported where it is used, so that a command that prints no such value does not wait for it.
"""

import decimal
import math
import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from functools import lru_cache
from typing import Literal

from fleetready.domain.text.messages import Message, Phrase, Plural, Text, deferred, language, words

MISSING = "–"
QUOTED_CHARACTERS = 60  # enough of a cell to find it again
_MOST_PERCENT_DECIMALS, _MOST_DECIMALS = 6, 8
_DIGITS_OF_THE_LARGEST_FLOAT = 330
_ROUNDS_TO_ALL, _ROUNDS_TO_NONE = 0.995, 0.005


@lru_cache(maxsize=50_000)
def _localised(digits: str, locale: str, is_percent: bool) -> str:
    """Format a rounded number, such as "1234.50", with the locale's decimal mark and digit grouping."""
    from babel import Locale, numbers

    known, value = Locale.parse(locale), decimal.Decimal(digits)
    pattern = (known.percent_formats if is_percent else known.decimal_formats)[None].pattern
    decimals = len(digits.partition(".")[2])
    pattern = re.sub(r"0(\.#+)?", "0." + "0" * decimals if decimals else "0", pattern)
    with decimal.localcontext(prec=_DIGITS_OF_THE_LARGEST_FLOAT):
        return numbers.format_decimal(value / 100 if is_percent else value, pattern, known)


@deferred
def fixed(value: float, decimals: int = 0, is_percent: bool = False) -> str:
    """Format a number with exactly this many `decimals`. With `is_percent`, 0.5 is shown as 50%."""
    if not math.isfinite(value):
        return MISSING
    return _localised(
        f"{100 * value if is_percent else value:.{decimals}f}", language().number_locale, is_percent
    )


@deferred
def exact(value: float, significant: int = 6) -> str:
    """Format a number that a user typed, with no more digits than it needs."""
    digits = f"{value:.{significant}g}"
    return (
        _localised(digits, language().number_locale, False) if re.fullmatch(r"-?[\d.]+", digits) else digits
    )


@deferred
def number(value: float) -> Text:
    """Format a number to about three significant digits, keeping every digit before the point."""
    if not 0 < abs(value) < 100:
        return fixed(value)
    decimals = min(_MOST_DECIMALS, 2 - math.floor(math.log10(abs(value))))
    return _localised(f"{value:.{decimals}f}".rstrip("0").rstrip("."), language().number_locale, False)


def about(value: float) -> float:
    """Round an estimate to two significant digits."""
    return float(f"{value:.2g}")


def hours(value: float) -> Text:
    return Message("{number} h", number=number(value)) if math.isfinite(value) else MISSING


def percent(share: float, beside: float = 0) -> Phrase:
    """Format a share as a percentage, with enough decimals that 0.9999 does not show as 100%.

    It gets at least as many decimals as the share `beside` would, such as the other end of its interval.
    """
    return fixed(share, max(_percent_decimals(share), _percent_decimals(beside)), is_percent=True)


def _percent_decimals(share: float) -> int:
    if 0.99 < share < 1:
        return min(_MOST_PERCENT_DECIMALS, 1 - math.floor(math.log10(100 * (1 - share))))
    return 0 if share in (0, 1) else 1


def round_percent(share: float) -> Phrase:
    """Format a share, such as a target, as a percentage with no trailing zeros: 98%, 99.9%."""
    return fixed(share, len(f"{round(100 * share, 4):g}".partition(".")[2]), is_percent=True)


def chance(share: float) -> Phrase:
    """Format an estimated share as a whole percentage, or as "over 99%" or "under 1%" near the ends."""
    if _ROUNDS_TO_ALL <= share < 1:
        return Message("over 99%")
    return Message("under 1%") if 0 < share < _ROUNDS_TO_NONE else fixed(share, is_percent=True)


@deferred
def _dated(value: date, pattern: Text) -> str:
    from babel.dates import format_datetime

    when = value if isinstance(value, datetime) else datetime(value.year, value.month, value.day)
    return format_datetime(when, str(pattern), locale=language().locale)


def day(value: date) -> Phrase:
    # Translators: this and the next four are CLDR date patterns.
    return _dated(value, Message("d MMM y"))


def moment(value: datetime, with_seconds: bool = False) -> Phrase:
    return _dated(value, Message("d MMM y HH:mm:ss") if with_seconds else Message("d MMM y HH:mm"))


def day_and_month(value: date) -> Phrase:
    return _dated(value, Message("d MMMM"))


def month(value: date) -> Phrase:
    return _dated(value, Message("LLLL y"))


def short_month(value: date) -> Phrase:
    return _dated(value, "LLL")


@deferred
def weekday_name(weekday: int) -> str:
    """Return the short name of a day of the week, in the reader's language; Monday is 0."""
    from babel.dates import get_day_names

    return get_day_names("abbreviated", locale=language().locale)[weekday]


def listing(items: Iterable[Text], most: int = 4, last: Literal["and", "or"] = "and") -> Phrase:
    """Join items into a list such as "a, b and c", cut short if there are more than `most`."""
    listed = list(items)
    if len(listed) > most:
        listed = [*listed[: most - 1], Plural("{count} more", "{count} more", len(listed) - most + 1)]
    return _listed(listed, last)


@deferred
def _listed(items: list[Text], last: str) -> str:
    from babel.lists import format_list

    return format_list(list(map(words, items)), "or" if last == "or" else "standard", language().list_locale)


def in_quotes(text: Text) -> Phrase:
    return Message("“{text}”", text=deferred(str)(text))  # what is quoted stays as it was typed


def quoted_list(texts: Iterable[Text], most: int = 4, last: Literal["and", "or"] = "and") -> Phrase:
    return listing(map(in_quotes, texts), most, last)


def quoted_names(names: Iterable[str]) -> Phrase:
    """Join names into a list, each in quotation marks, translating default names such as "My farm"."""
    return quoted_list(map(deferred(words), names))


@deferred
def paragraph(*sentences: Text | None, separator: str = " ") -> str:
    """Join whole sentences into one text, skipping any that are None or empty."""
    return separator.join(filter(None, (words(sentence or "") for sentence in sentences)))


def labelled(label: Text, text: Text) -> Phrase:
    return Message("{label}: {text}", label=label, text=text)


@deferred
def capitalised(text: Text) -> str:
    said = words(text)
    return said[:1].upper() + said[1:]


@deferred
def without_unit(label: Text) -> str:
    """Return a column's label without a one-letter unit: "Downtime (h)" becomes "Downtime"."""
    return re.sub(r" \(\w\)$", "", str(label))


@deferred
def within_sentence(label: Text) -> str:
    said = str(without_unit(label))
    is_abbreviation = said[:2].isupper() and said[1:2] != " "
    return said if is_abbreviation else said[:1].lower() + said[1:]


def distinct_texts(texts: Iterable[Text | None]) -> list[Text]:
    """Return the texts that are not empty, without duplicates."""
    return list({str(text): text for text in texts if text and str(text)}.values())


def number_with_unit() -> str:
    """Return a regular expression for a number and its unit, which a line break must not separate."""
    # Translators: the units that follow a number, with "|" between them.
    units = Message("h|km|mi|days|day")
    return r"\b\d[\d.,]* (" + str(units) + r")\b"


@deferred
def in_readers_language(by_code: Mapping[str, str], otherwise: str) -> str:
    """Return the text that `by_code` has for the reader's language code, or else `otherwise`."""
    return by_code.get(language().code, otherwise)
