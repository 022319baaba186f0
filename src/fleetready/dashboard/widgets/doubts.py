"""Entries that are allowed but more often a slip, each with the question to put before it is saved."""

from collections.abc import Mapping, Sequence
from datetime import date, time

import numpy as np
import pandas as pd

from fleetready.analysis.study import Study
from fleetready.domain.messages import Message, Text
from fleetready.domain.names import machine_name, name_key
from fleetready.domain.phrases import day, hours, moment, paragraph, weekday_name
from fleetready.domain.subjects import Subject, rows_about
from fleetready.domain.units import to_seconds
from fleetready.store.tables import Row

_LONGEST_SEASON_DAYS = 366
_SAME_REPORT_SECONDS = 3600


def doubt_on_hours(week: Mapping[int, tuple[time, time]]) -> Text | None:
    """Ask about the first day that runs past midnight. 05:00 is often typed for five in the afternoon."""
    for weekday, (start, end) in week.items():
        if time(0) < end <= start:
            minutes = 24 * 60 + (end.hour - start.hour) * 60 + end.minute - start.minute
            return Message(
                "{day} runs from {start} to {end} on the next day, which is {length}. Is that meant?",
                day=weekday_name(weekday),
                start=start.isoformat("minutes"),
                end=end.isoformat("minutes"),
                length=hours(minutes / 60),
            )
    return None


def doubt_on_season(
    stored: Sequence[Row], name: str, first: date, last: date, farm: str | None
) -> Text | None:
    """Ask about a season that overlaps another, takes another's name, or lasts over a year."""
    if last < first:
        return None  # that is refused
    doubts: list[Text] = []
    for row in stored:
        since, until = row["first_day"].date(), row["last_day"].date()
        dates = {"season": row["season"], "first": day(since), "last": day(until)}
        if name_key(row["season"]) == name_key(name):
            if row["farm"] == farm and (until < first or last < since):
                doubts.append(Message("This replaces the season {season}, {first} to {last}.", **dates))
        elif since <= last and first <= until and (row["farm"] == farm or None in (row["farm"], farm)):
            doubts.append(Message("This overlaps the season {season}, {first} to {last}.", **dates))
    if (last - first).days >= _LONGEST_SEASON_DAYS:
        doubts.append(Message("This season lasts over a year."))
    return paragraph(*doubts, Message("Is that meant?")) if doubts else None


def doubt_on_report(study: Study, subject: Subject, start: date, is_open: bool) -> Text | None:
    """Ask about a breakdown that seems to be reported already, or is at odds with the machine's others."""
    data, stops, began = study.data, study.settled.whole_stops, to_seconds(start)
    places = rows_about(data.machines, subject._replace(component=None)).index
    own = stops.take(np.isin(stops.machine, data.latest_rows[places]) & stops.failure)
    name = machine_name(subject.farm or "", subject.machine or "")
    is_its_part = np.array([part == subject.component for part in data.components], bool)[own.component]
    for like in own.start[own.is_open & is_its_part & (abs(own.start - began) <= _SAME_REPORT_SECONDS)]:
        return Message(
            "{machine} is already reported as down since {start}. Is this another breakdown?",
            machine=name,
            start=_moment(like),
        )
    if is_open and (ran := own.end[np.isfinite(own.end)].max(initial=-np.inf)) > began:
        return Message(
            "{machine} ran again after a repair on {end}. If this breakdown is over too, fill in “Running "
            "again”. Or has the machine been down ever since it?",
            machine=name,
            end=_moment(ran),
        )
    for guessed in own.start[own.is_open & ~np.isin(own.id, data.held_open) & (own.start < began)]:
        return Message(
            "Your file has {machine} down since {start}. A later breakdown shows that it ran again, so the "
            "length of that repair would count as unknown. Close it first, if you know when it ended.",
            machine=name,
            start=_moment(guessed),
        )
    return None


def _moment(seconds: float) -> Text:
    return moment(pd.Timestamp(seconds, unit="s"))
