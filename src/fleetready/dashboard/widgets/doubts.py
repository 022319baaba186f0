"""The "Is that meant?" questions, asked before saving an entry that is valid but is probably a mistake."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, time
from typing import Any

import numpy as np
import pandas as pd

from fleetready.analysis.study import Study
from fleetready.analysis.timeline.meters import Readings
from fleetready.domain.data.records import Stops
from fleetready.domain.data.subjects import Subject, rows_about
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import machine_name, name_key
from fleetready.domain.text.phrases import day, exact, hours, moment, paragraph, weekday_name
from fleetready.domain.units.ages import UNITS, factor
from fleetready.domain.units.time import DAY, HOUR, to_day, to_moments, to_seconds
from fleetready.store.tables import Row

_LONGEST_SEASON_DAYS = 366
_SAME_REPORT_SECONDS = 3600
_REPLACES = Message("This replaces the season {season}, {first} to {last}.")
_OVERLAPS = Message("This overlaps the season {season}, {first} to {last}.")


def doubt_on_hours(week: Mapping[int, tuple[time, time]]) -> Text | None:
    """Return an "Is that meant?" question if working hours pass midnight: 05:00 is often typed for 17:00."""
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
    """Return a warning if a season lasts over a year, overlaps another, or reuses a name for other days."""
    if last < first:
        return None  # that is refused
    doubts: list[Text] = []
    for row in stored:
        since, until = row["first_day"].date(), row["last_day"].date()
        if name_key(row["season"]) == name_key(name):
            said, is_odd = _REPLACES, row["farm"] == farm and (until < first or last < since)
        else:
            is_same_farm = row["farm"] == farm or None in (row["farm"], farm)
            said, is_odd = _OVERLAPS, is_same_farm and since <= last and first <= until
        if is_odd:
            doubts.append(said.filled(season=row["season"], first=day(since), last=day(until)))
    if (last - first).days >= _LONGEST_SEASON_DAYS:
        doubts.append(Message("This season lasts over a year."))
    return paragraph(*doubts, Message("Is that meant?")) if doubts else None


def doubt_on_report(study: Study, subject: Subject, start: date, is_open: bool) -> Text | None:
    """Return a question to confirm a newly reported breakdown that looks like a mistake, or else None.

    Either the breakdown seems to be reported already, or it has no end although the machine has run since.
    """
    data, began, own = study.data, to_seconds(start), _stops_of(study, subject)
    own, name = own.take(own.failure), machine_name(subject.farm or "", subject.machine or "")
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
    return None


def doubt_on_closing(stop: Any, end: date | None) -> Text | None:
    """Return a question to confirm a repair's end that is a date with no time, or else None.

    Such an end counts as 00:00 on that date. Only dates after the day that the repair began are questioned.
    """
    if end is None or isinstance(end, datetime) or end <= stop.start.date():
        return None
    return Message(
        "With no time, the repair counts as ended when {day} began, after {length}. Is that meant?",
        day=day(end),
        length=hours((to_seconds(end) - to_seconds(stop.start)) / HOUR),
    )


def doubt_on_reading(
    study: Study, subject: Subject, shown: float | None, when: date, unit: str | None = None
) -> Text | None:
    """Return a warning if a new meter reading fell, rose too fast, or would end an open repair."""
    if shown is None:
        return None
    read, now = Readings.of(_stops_of(study, subject)), to_seconds(when)
    earlier = np.flatnonzero(read.moment <= (now if isinstance(when, datetime) else now + DAY))
    if not len(earlier):
        return None
    last, own_unit = earlier[-1], UNITS[read.unit[earlier[-1]]]
    rise = shown * factor(unit or own_unit, own_unit) - read.shown[last]
    if not 0 <= rise <= read.most_in(now - read.moment[last])[last]:
        return Message(
            "The meter showed {value} on {day}, so it can hardly show {typed}. Is that meant?",
            value=exact(read.shown[last], 12),
            day=day(to_day(read.moment[last])),
            typed=exact(shown, 12),
        )
    return _ends_a_guessed_repair(study, subject, min(now, read.moment[last] + 1)) if rise else None


def unconfirmed_open_repairs(study: Study, subject: Subject, before: float) -> list[datetime]:
    """Return the start times of a machine's open repairs that came from an uploaded file.

    Only repairs begun before the moment `before` count, and only if no one has confirmed that they are still
    going on. Any sign that the machine ran again would end such a repair.
    """
    own, log = _stops_of(study, subject), study.data.log
    ids = own.id[own.is_open & ~np.isin(own.id, study.data.held_open) & (own.start < before)]
    return list(to_moments(np.unique(log.start[np.isin(log.id, ids)])).to_pydatetime())


def _ends_a_guessed_repair(study: Study, subject: Subject, before: float) -> Text | None:
    for start in unconfirmed_open_repairs(study, subject, before):
        return Message(
            "Your file has {machine} down since {start}. This shows that it ran again, so the length of that "
            "repair would count as unknown. Close it first, if you know when it ended.",
            machine=machine_name(subject.farm or "", subject.machine or ""),
            start=moment(start),
        )
    return None


def _stops_of(study: Study, subject: Subject) -> Stops:
    data, stops = study.data, study.settled.whole_stops
    places = rows_about(data.machines, subject._replace(component=None)).index
    return stops.take(np.isin(stops.machine, data.latest_rows[places]))


def _moment(seconds: float) -> Text:
    return moment(pd.Timestamp(seconds, unit="s"))
