"""Time zones: their names, their local time, and the moments when their clocks go forward or back.

The rules come from the pinned `tzdata` package, and never from the system, so every computer gives the same
figures.
"""

import re
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from importlib.resources import files
from itertools import pairwise
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message
from fleetready.domain.text.names import name_key

_FIRST, _LAST = 0, 4_102_444_800  # the years 1970 and 2100, in seconds
_WEEK = 7 * 86400  # no zone changes twice in less
_OFFSET = re.compile(r"(?:utc|gmt)?\s*([+−–-])\s*(\d\d?)(?::?([0-5]\d))?", re.IGNORECASE)
_WESTMOST, _EASTMOST = -12, 14  # hours


class ClockChange(NamedTuple):
    """A moment when a time zone's clocks go forward or back.

    At `instant`, in seconds of UTC, the zone's offset goes from `before` to `after` seconds.
    """

    instant: int
    before: int
    after: int


@cache
def _known_names() -> list[str]:
    return sorted(files("tzdata").joinpath("zones").read_text("utf-8").split())


def zone_names() -> list[str]:
    """Return the time zones that a user can pick, without names like "Etc/GMT+3", whose sign misleads."""
    places = [name for name in _known_names() if "/" in name and not name.startswith("Etc/")]
    return [*places, *(_fixed_zone(3600 * hours) for hours in range(_WESTMOST, _EASTMOST + 1))]


def written_offset(text: str) -> int | None:
    """Return the seconds by which a text like "+02:00" or "GMT+2" is ahead of UTC; None for other text."""
    if not (found := _OFFSET.fullmatch(text.strip())):
        return None
    seconds = (1 if found[1] == "+" else -1) * (3600 * int(found[2]) + 60 * int(found[3] or 0))
    return seconds if 3600 * _WESTMOST <= seconds <= 3600 * _EASTMOST else None


def _fixed_zone(seconds: int) -> str:
    return str(timezone(timedelta(seconds=seconds)))


@cache
def rules_of(zone: str) -> tzinfo:
    if (seconds := written_offset(zone)) is not None:
        return timezone(timedelta(seconds=seconds))
    with files("tzdata").joinpath("zoneinfo", *zone.split("/")).open("rb") as file:
        return ZoneInfo.from_file(file, zone)


def find_zone(typed: str) -> str:
    """Return the time zone for a typed name, offset or city. Raise an error unless exactly one matches."""
    if (seconds := written_offset(typed)) is not None:
        return _fixed_zone(seconds)
    key, names = (
        "_".join(typed.lower().split()),
        [name for name in _known_names() if "/" in name or name == "UTC"],
    )
    found = [name for name in names if name.lower() == key]
    found = found or [name for name in names if name.lower().endswith(f"/{key}")]
    if len(found) != 1:
        raise FleetError(
            Message(
                "“{zone}” is not one time zone. Write it like Europe/Berlin, America/Sao_Paulo or UTC+3.",
                zone=typed,
            )
        )
    return found[0]


def zones_by_farm(rows: Iterable[Sequence[Any]]) -> dict[str | None, str]:
    """Turn (farm, time zone) pairs into a dict of time zones, keyed by each farm's `name_key`.

    A pair with no farm gives the default zone, under the key None.
    """
    return {name_key(farm) if isinstance(farm, str) else None: zone for farm, zone in rows}


def zone_of(zones: Mapping[str | None, str], farm: str | None) -> str | None:
    return zones.get(farm and name_key(farm), zones.get(None))


def local_now(zone: str | None, now: datetime | None = None) -> datetime:
    """Return the time in a zone when this computer's clock shows `now`. With no zone, that is `now`."""
    now = now or datetime.now()
    return now.astimezone(rules_of(zone)).replace(tzinfo=None) if zone else now


def offset_at(zone: str, instant: int) -> int:
    offset = datetime.fromtimestamp(instant, UTC).astimezone(rules_of(zone)).utcoffset()
    return int(offset.total_seconds()) if offset else 0


@cache
def clock_changes(zone: str) -> list[ClockChange]:
    offsets = {week: offset_at(zone, week) for week in range(_FIRST, _LAST, _WEEK)}
    return [
        ClockChange(_first_second(zone, week, after), before, after)
        for (week, before), (_, after) in pairwise(offsets.items())
        if before != after
    ]


def _first_second(zone: str, week: int, offset: int) -> int:
    return week + bisect_left(range(week, week + _WEEK), True, key=lambda at: offset_at(zone, at) == offset)


def repeated_hours(zone: str) -> list[tuple[int, int]]:
    """Return the start and end, in local seconds, of each hour that repeats when a zone's clocks go back."""
    return [(at + after, at + before) for at, before, after in clock_changes(zone) if after < before]
