"""Sentences on which machines are ready, down or due for service today."""

import math
import textwrap
from typing import Any

import pandas as pd

from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import (
    QUOTED_CHARACTERS,
    capitalised,
    day,
    fixed,
    hours,
    moment,
    paragraph,
)
from fleetready.domain.units.time import DAY, to_day
from fleetready.planning.status import FleetStatus

_DAYS_FROM_HOURS = 96


def ready_now(status: FleetStatus) -> Text:
    total, down, overdue = len(status.machines), status.count("down"), status.count("service-overdue")
    if not total:
        return Message("No machine is in service.")
    if not math.isfinite(status.last_record):
        return Message("There is no record of these machines, so the log cannot tell what is ready.")
    if status.is_stale:
        said = Message(
            "The log ends on {last}, so it cannot tell what is ready today.",
            last=day(to_day(status.last_record)),
        )
        left_open = Plural("It leaves {count} machine down.", "It leaves {count} machines down.", down)
        return paragraph(said, left_open if down else None)
    return paragraph(
        Message("{ready} of {total} ready.", ready=fixed(status.count("ready")), total=fixed(total))
        if status.is_timed
        else Message("The log gives no ends of repairs, so it cannot tell what is down."),
        Plural("{count} is down.", "{count} are down.", down) if down else None,
        Plural("{count} has no water.", "{count} have no water.", dry)
        if (dry := status.count("no-supply"))
        else None,
        Plural("{count} is overdue for service.", "{count} are overdue for service.", overdue)
        if overdue
        else None,
    )


def freshness(status: FleetStatus) -> Text | None:
    if status.is_stale or not math.isfinite(status.last_record):
        return None
    if not (days := status.now // DAY - status.last_record // DAY):
        return Message("The last record is from today.")
    return Plural(
        "The last record is from {last}, {count} day ago.",
        "The last record is from {last}, {count} days ago.",
        days,
        last=day(to_day(status.last_record)),
    )


def coming_season(status: FleetStatus) -> Text | None:
    if status.season is None or status.is_stale:
        return None
    waiting = len(status.most_urgent())
    return paragraph(
        Message(
            "Season {season} starts on {start}.",
            season=status.season.season,
            start=day(to_day(status.season.start)),
        ),
        Plural("{count} machine needs work before it.", "{count} machines need work before it.", waiting)
        if waiting
        else Message("No repair or service is waiting for it."),
    )


def ready_on_farm(status: FleetStatus, farm: str) -> Text:
    own = status.machines[status.machines.farm == farm]
    if not own.known.all():
        return Plural("{count} machine", "{count} machines", len(own))
    return Message(
        "{ready} of {total} ready", ready=fixed((own.state == "ready").sum()), total=fixed(len(own))
    )


def not_on_board(status: FleetStatus, shown: pd.DataFrame) -> Text:
    others = status.machines.drop(shown.index)
    waiting = int(others.index.isin(status.most_urgent().index).sum())
    ready = int(((others.state == "ready") & others.known & others.before_season.isna()).sum())
    return paragraph(
        Plural(
            "{count} more machine waits for work; choose a farm to see it.",
            "{count} more machines wait for work; choose a farm to see them.",
            waiting,
        )
        if waiting
        else None,
        Plural("{count} other machine is ready.", "{count} other machines are ready.", ready)
        if ready
        else None,
    )


def machine_now(row: Any, status: FleetStatus) -> list[Text]:
    """Return short lines that explain a machine's present state, such as since when it has been down."""
    lines: list[Text] = []
    if row.state == "down":
        since = Message("since {start}", start=moment(row.since))
        what = row.component if pd.notna(row.component) else row.note
        lines.append(
            capitalised(since)
            if pd.isna(what)
            else Message(
                "{what}, {since}",
                what=textwrap.shorten(what, QUOTED_CHARACTERS, placeholder="…"),
                since=since,
            )
        )
        if row.down_hours >= 1 and not status.is_stale:
            lines.append(against_allowed(row.down_hours, row.allowed_hours))
    elif row.state == "no-supply":
        lines.append(_waits_for(row, status))
    elif row.state == "service-overdue":
        lines.append(Message("{tasks}, due on {due}", tasks=row.tasks, due=day(row.next_service)))
    if pd.notna(row.before_season) and not (
        row.state == "service-overdue" and row.before_season == row.tasks
    ):
        lines.append(Message("Before the season: {tasks}", tasks=row.before_season))
    elif row.state == "ready" and pd.notna(row.next_service):
        lines.append(Message("Service on {due}", due=day(row.next_service)))
    return lines


def _waits_for(row: Any, status: FleetStatus) -> Text:
    if not (feeders := row.feeder_indices):
        return Message("The supply is off")
    if status.down.issuperset(feeders):
        said = Message("{feeder} is down") if len(feeders) == 1 else Message("{feeder} are down")
    else:
        said = Message("{feeder} is stopped") if len(feeders) == 1 else Message("{feeder} are stopped")
    return said.filled(feeder=row.waiting_for)


def against_allowed(down_hours: float, allowed_hours: float) -> Text:
    down = (
        hours(round(down_hours))
        if down_hours < _DAYS_FROM_HOURS
        else Plural("{count} day", "{count} days", down_hours / 24)
    )
    if not allowed_hours > 0:
        return Message("{down} so far", down=down)
    return Message(
        "{down} so far; {allowed} allowed", down=down, allowed=hours(float(f"{allowed_hours:.2g}"))
    )
