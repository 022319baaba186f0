"""Choosing the columns of a log that only add detail to a record, such as its cost or its meter."""

import re
from collections.abc import Collection
from itertools import product

from fleetready.domain.kinds import LOG, Field
from fleetready.importing.recognition.evidence.clues import (
    FAIR,
    GOOD,
    HINT,
    LISTED_POINTS,
    OWN_NAME,
    header_points,
)
from fleetready.importing.recognition.evidence.doubts import FieldHeaders
from fleetready.importing.recognition.evidence.profiles import FEW, HALF, MOST, SOME, Profile, is_yes_or_no
from fleetready.importing.recognition.evidence.relations import share_determined, share_in_order, share_rising
from fleetready.importing.recognition.evidence.time_choices import TimeColumns
from fleetready.importing.recognition.log.durations import is_tally
from fleetready.importing.vocabulary.age_units import without_units
from fleetready.importing.vocabulary.concepts import UNKNOWN
from fleetready.importing.vocabulary.headers import LISTED, header_scores

RISING = 0.8  # the share of a meter's changes that must be upward; the rest may be new meters or typos
_VARIED = 8  # the fewest distinct values in a column of free text
_DECIDED = (
    "farm",
    "machine",
    "kind",
    "start",
    "start_time",
    "end",
    "end_time",
    "downtime_hours",
    "still_down",
    "model",
)
_OF_A_MODEL = {"type", "machine", "unit", "name", "text"}
_ALWAYS = 0.97


def choose_details(
    taken: Collection[str], free: list[Profile], machine: Profile | None, times: TimeColumns | None
) -> FieldHeaders:
    """Return the best unused column for each of a log's optional fields, such as the cost, by field.

    Fields in `taken` are skipped, and the surest matches are made first.
    """
    offers = []
    for item, column in product(LOG.fields, free):
        points = max(
            header_points(name, column.header) for name in (item.name, item.name.removesuffix("_time"))
        )
        if (
            item.name not in (*_DECIDED, *taken)
            and points > HINT
            and _fits(item, column, points, machine, times)
        ):
            emptiness = 1 - column.filled if points < LISTED_POINTS else 0
            offers.append((emptiness - points, column.place, item.name, column.header))
    columns: FieldHeaders = {}
    for *_, name, header in sorted(offers):
        if name not in columns and (header,) not in columns.values():
            columns[name] = (header,)
    if "work_start" not in (*taken, *columns) and not (times and (times.start_time or times.start.has_times)):
        columns.pop("work_start_time", None)
    if not {"note", "cause", "remedy"} & {*taken, *columns}:
        texts = [
            column for column in free if (column.header,) not in columns.values() and _is_free_text(column)
        ]
        if texts:
            columns["note"] = (max(texts, key=lambda column: column.filled * column.mean_length).header,)
    return columns


def choose_model(columns: list[Profile], machine: list[Profile]) -> FieldHeaders:
    """Return the log's column of machine models or types, if a header suggests one.

    Its value must differ between machines, and stay the same for each machine.
    """
    fitting = [
        column
        for column in columns
        if (header_points("model", column.header) > HINT or "type" in column.concepts)
        and column.concepts - {UNKNOWN} <= _OF_A_MODEL
        and column.filled > HALF
        and 1 < column.distinct <= HALF * column.size
        and share_determined(machine, column) >= _ALWAYS
    ]
    best = max(fitting, key=lambda column: header_points("model", column.header), default=None)
    return {"model": (best.header,)} if best else {}


def _is_free_text(column: Profile) -> bool:
    """Whether a column has varied sentences, under a header that names no people, places or machines."""
    return (
        column.concepts <= {UNKNOWN, "text", "failure", "repair", "work", "stop", "event", "order", "remedy"}
        and column.filled > SOME
        and column.distinct >= max(_VARIED, FEW * column.size)
        and column.share(lambda text: len(re.findall(r"[^\W\d_]{3,}", text)) > 1 and not text.istitle())
        > HALF
    )


def _fits(
    item: Field, column: Profile, points: float, machine: Profile | None, times: TimeColumns | None
) -> bool:
    listed = header_scores(column.header).get(item.name, 0)
    if not column.size:
        return points > GOOD and item.type != "time" and listed > 0
    if item.type in ("date", "time"):
        return _is_start_of_work(item, column, points, times)
    if column.date_share > HALF or (points <= GOOD and column.filled < FEW):
        return False
    match item.name:
        case "failure_count":
            is_no_id = "id" not in column.concepts or 0 in column.numbers
            # Under "Failure" and a word that we do not know, small numbers may be grades.
            is_varying_and_plain = column.distinct > 1 and UNKNOWN not in column.concepts
            return is_tally(column) and is_no_id and (is_varying_and_plain or "count" in column.concepts)
        case "meter":
            rising = share_rising(machine, times.starts, column) if times and machine else None
            # A distance that is not seen to rise may be a trip's.
            is_plausible = "distance" not in column.concepts if rising is None else rising > RISING
            is_named = listed > 0 or "meter" in header_scores(without_units(column.header))
            return column.number_share > HALF and (is_plausible or is_named)
        case "record_id":
            has_digits = column.share(lambda text: re.search(r"\d", text)) > HALF
            return column.distinct > (FEW if listed >= LISTED else MOST) * column.size and (
                has_digits or listed >= LISTED
            )
        case "shift":
            return bool(times and not times.start_time and not times.start.has_times)
        case "component" if column.share(is_yes_or_no) > MOST:
            return False  # it says whether a part was needed, and not which
        case "component" if (
            points < LISTED_POINTS and column.share(lambda text: "," in text or ";" in text) > SOME
        ):
            return False  # a list of the parts that were used
    return _values_are_of_type(item, column, points)


def _is_start_of_work(item: Field, column: Profile, points: float, times: TimeColumns | None) -> bool:
    if not column.concepts & {"repair", "work", "labour", "person", "wait"} and points < LISTED_POINTS:
        return False
    if item.type == "time":
        return column.clock_share > HALF and points >= GOOD
    in_order = share_in_order(times.start.moments, column.moments) if times else None
    return (
        column.date_share > HALF
        and points >= FAIR
        and (in_order is None or in_order > MOST or points >= OWN_NAME)
    )


def _values_are_of_type(item: Field, column: Profile, points: float) -> bool:
    is_listed = points >= LISTED_POINTS
    if item.type in ("number", "hours"):
        return is_listed or (column.duration_share if item.type == "hours" else column.number_share) > HALF
    if item.type == "flag":
        return points > GOOD
    is_words = column.clock_share < HALF and (points > GOOD or column.number_share < HALF)
    return is_words and (item.type == "text" or column.could_be_names or is_listed)
