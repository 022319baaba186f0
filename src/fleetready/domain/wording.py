"""Numbers and lists as they read in a sentence."""

import math
from collections.abc import Iterable
from datetime import date

MISSING = "–"


def percent(share: float) -> str:
    """Return a share as a percentage, with enough digits that less than all never reads as 100%."""
    if math.isnan(share):
        return MISSING
    if share in (0, 1):
        return f"{share:.0%}"
    digits = 1 if not 0.99 < share < 1 else min(6, 1 - math.floor(math.log10(100 * (1 - share))))
    return f"{share:.{digits}%}"


def round_percent(share: float) -> str:
    """Return a rough share or a setting: 98%, 99.9%."""
    return MISSING if math.isnan(share) else f"{round(100 * share, 4):g}%"


def chance(share: float) -> str:
    """Return an estimated share to the whole percent, never claiming certainty."""
    if math.isnan(share):
        return MISSING
    return "over 99%" if 0.995 <= share < 1 else "under 1%" if 0 < share < 0.005 else f"{share:.0%}"


def number(value: float) -> str:
    """Return about three significant digits, and every digit before the point."""
    if not math.isfinite(value):
        return MISSING
    if abs(value) >= 100 or value == 0:
        return f"{value:,.0f}"
    digits = min(8, 2 - math.floor(math.log10(abs(value))))
    return f"{value:.{digits}f}".rstrip("0").rstrip(".")


def hours(value: float) -> str:
    return f"{number(value)} h" if math.isfinite(value) else MISSING


def day(value: date) -> str:
    return f"{value.day} {value:%b %Y}"


def count(how_many: float, noun: str, plural: str | None = None) -> str:
    return f"{how_many:,.0f} {noun if how_many == 1 else plural or noun + 's'}"


def on_average(repairs: int, verb: str, mean_hours: float) -> str:
    return f"{count(repairs, 'repair')} {verb} {hours(mean_hours)}{' on average' if repairs > 1 else ''}"


def listing(items: Iterable[str], most: int = 4, last: str = "and") -> str:
    """Return "a, b and c", cut short after `most` items."""
    words = list(items)
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)
