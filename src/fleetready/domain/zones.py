"""Time zones: their names, what their clocks show, and when those were put forward or back."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from fleetready.domain.errors import FleetError
from fleetready.domain.messages import Message
from fleetready.domain.names import name_key

_FIRST, _LAST = 0, 4_102_444_800  # the years 1970 and 2100, in seconds
_WEEK = 7 * 86400  # no zone changes twice in less


class ClockChange(NamedTuple):
    """At `instant`, in seconds of UTC, a zone's offset goes from `before` to `after` seconds."""

    instant: int
    before: int
    after: int


@cache
def zone_names() -> list[str]:
    return sorted(name for name in available_timezones() if "/" in name or name == "UTC")


def find_zone(typed: str) -> str:
    """Return the zone that a name means, in any case, or that of a city if only one has that name."""
    key = "_".join(typed.lower().split())
    found = [name for name in zone_names() if name.lower() == key]
    found = found or [name for name in zone_names() if name.lower().endswith(f"/{key}")]
    if len(found) != 1:
        raise FleetError(
            Message(
                "“{zone}” is not one time zone. Write it like Europe/Berlin or America/Sao_Paulo.", zone=typed
            )
        )
    return found[0]


def zones_by_farm(rows: Iterable[Sequence[Any]]) -> dict[str | None, str]:
    """Key pairs of a farm and a zone for `zone_of`. The zone of no farm is that of all others."""
    return {name_key(farm) if isinstance(farm, str) else None: zone for farm, zone in rows}


def zone_of(zones: Mapping[str | None, str], farm: str | None) -> str | None:
    return zones.get(farm and name_key(farm), zones.get(None))


def local_now(zone: str | None, now: datetime | None = None) -> datetime:
    """Return what a zone's clocks show when this computer's shows `now`. With no zone, they are one."""
    now = now or datetime.now()
    return now.astimezone(ZoneInfo(zone)).replace(tzinfo=None) if zone else now


def offset_at(zone: str, instant: int) -> int:
    offset = datetime.fromtimestamp(instant, UTC).astimezone(ZoneInfo(zone)).utcoffset()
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
    """Return the times that a zone's clocks show twice, from and until, in seconds by those clocks."""
    return [(at + after, at + before) for at, before, after in clock_changes(zone) if after < before]
