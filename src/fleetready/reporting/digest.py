"""The daily digest: machines down, slow repairs, services due and parts to order, in lines for a phone."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any
from urllib.parse import urlencode

import pandas as pd

from fleetready.analysis.study import Study
from fleetready.domain.text.messages import Message, Plural, Text, language, words
from fleetready.domain.text.names import machine_name
from fleetready.domain.text.phrases import day, labelled, paragraph
from fleetready.domain.units.time import to_day
from fleetready.planning.queue import repair_queue
from fleetready.planning.spares import usual_kit
from fleetready.planning.status import fleet_status, open_repairs
from fleetready.reporting.text.fleet import status_sentences, water_sentences
from fleetready.reporting.text.plans import stock_sentences

TOPICS = {
    "down": Message("Down, in the order to mend them"),
    "over-time": Message("Over their allowed time"),
    "service": Message("Service due"),
    "order": Message("Parts"),
    "files": Message("Files"),
    "review": Message("Season review"),
    "test": Message("A test"),
}
_MOST_LINES = 5  # of one topic
_SERVICE_AHEAD = timedelta(days=3)


@dataclass(frozen=True)
class Line:
    """One item of a digest or an alert, with the dashboard page that it links to.

    If the item is about a repair, `repair` has the keys that identify the repair, so that it is alerted once.
    """

    topic: str
    text: Text
    page: str = ""
    query: Mapping[str, str] = field(default_factory=dict)
    farm: str | None = None
    machine: str | None = None
    repair: Sequence[str] = ()


@dataclass(frozen=True)
class Letter:
    """A digest or an alert in the recipient's language: a subject, and (text, URL) pairs under headings."""

    subject: str
    sections: list[tuple[str, list[tuple[str, str]]]]


def fleet_lines(study: Study) -> Iterator[Line]:
    """Yield the digest's lines on machines that are down, slow repairs, services due and parts to order."""
    if not study.is_observed and study.data.machines.empty:
        return
    status, queue = fleet_status(study), repair_queue(study)
    if status.is_stale and len(queue):
        yield Line("down", status_sentences.ready_now(status))
    for row, now in zip(queue.itertuples(), status.machines.loc[queue.index].itertuples(), strict=True):
        why = None if status.is_stale else water_sentences.why_in_queue(row)
        yield _about(
            "down", study, row, paragraph(_with_full_stop(status_sentences.machine_now(now, status)[0]), why)
        )
    yield from late_repairs(study)
    today, machines = pd.Timestamp(to_day(study.now)), status.machines
    for row in (
        machines[machines.next_service <= today + _SERVICE_AHEAD].sort_values("next_service").itertuples()
    ):
        due = Message("{tasks}, due on {due}", tasks=row.tasks, due=day(row.next_service))
        yield _about("service", study, row, _with_full_stop(due))
    kit = usual_kit(study.whole) if len(study.data.tables["stock_moves"]) else None
    if kit and (order := stock_sentences.order_now(kit)):
        yield Line("order", order, "spares")


def late_repairs(study: Study) -> Iterator[Line]:
    """Yield a digest line for each unfinished repair that has taken longer than its allowed time.

    Yield nothing if the log is too out of date to show which machines are down today.
    """
    if not study.is_observed or fleet_status(study).is_stale:
        return
    repairs = open_repairs(study.over())
    for row in repairs[
        (repairs.allowed_hours > 0) & (repairs.down_hours > repairs.allowed_hours)
    ].itertuples():
        length = status_sentences.against_allowed(row.down_hours, row.allowed_hours)
        said = paragraph(words(row.component) if pd.notna(row.component) else None, length, separator=", ")
        # A correction may change a repair's start, and a new import its id, so either key identifies it.
        keys = [f"{row.farm} {row.machine} {key}" for key in (row.start, (row.id, row.start.date()))]
        yield _about("over-time", study, row, _with_full_stop(said), keys)


def _with_full_stop(text: Text) -> Text:
    return Message("{change}.", change=text)


def _about(topic: str, study: Study, row: Any, text: Text, repair: Sequence[str] = ()) -> Line:
    name = machine_name(row.farm, row.machine) if len(study.data.farms) > 1 else row.machine
    query = {"machine": row.machine, "on": row.farm}
    return Line(topic, labelled(name, text), "machines", query, row.farm, row.machine, repair)


def digest_subject(lines: Sequence[Line], today: Text) -> Text:
    """Return the digest's subject line, with the day and the number of machines that are down.

    It names no machine or farm, so that no text typed by a user reaches an email header.
    """
    if down := sum(line.topic == "down" and bool(line.machine) for line in lines):
        return Plural(
            "FleetReady, {day}: {count} machine is down",
            "FleetReady, {day}: {count} machines are down",
            down,
            day=today,
        )
    return Message("FleetReady, {day}", day=today)


def letter_of(subject: Text, lines: Sequence[Line], link: str, most: int = _MOST_LINES) -> Letter:
    """Return a digest or an alert ready to send, with `lines` translated and grouped by topic.

    A long topic is cut to its first `most` lines. `link` is the dashboard's URL.
    """

    def written(line: Line) -> tuple[str, str]:
        query = {**line.query, "workspace": "own", "lang": language().code or "en"}
        return " ".join(str(line.text).split()), f"{link}/{line.page}?{urlencode(query)}"

    sections = []
    for topic, title in TOPICS.items():
        own = [line for line in lines if line.topic == topic]
        if len(own) > most + 1:
            more = Plural("And {count} more.", "And {count} more.", len(own) - most)
            own = [*own[:most], Line(topic, more, "upload" if topic == "files" else "")]
        if own:
            sections.append((str(title), list(map(written, own))))
    return Letter(str(subject), sections)
