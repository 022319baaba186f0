"""Scoring a column's header as each field of a log, such as the machine or the start, by its words.

Scores are in points. About 2 is a hint, 4 a good reason, and 6 as sure as a header alone can be.
"""

from dataclasses import dataclass, field
from functools import lru_cache

from fleetready.importing.vocabulary import headers
from fleetready.importing.vocabulary.concepts import UNKNOWN, concepts_of

SLIGHT, HINT, FAIR, GOOD, STRONG, SURE = 1.0, 2.0, 3.0, 4.0, 5.0, 6.0
TIE_BREAK = 0.01  # subtracted for each place further right, so that the first of two equal columns wins
LISTED_POINTS = 5.5  # for a header that is listed in full in the vocabulary
OWN_NAME = 12.0  # the field's own name, as the template and the export write it
CLOSE = 0.75  # the user is asked if two choices of time columns differ by fewer points than this
TIME_WORDS = {"date", "time", "time_unit", "machine"}  # in a header, they do not say which moment is meant
_UNKNOWN_WORD = 0.5
_STRANGE_CONCEPT = 2.5


@dataclass(frozen=True)
class Clue:
    """The rules for scoring a column's header as one field of a log.

    A concept is the meaning of a word in any language, such as "start" or "machine". `points` scores
    combinations of concepts, such as "start+failure", and the header gets the best that it has. Each other
    concept in the header subtracts its value in `costs`, nothing if it is `harmless`, and else a default.
    """

    points: dict[str, float]
    harmless: str = ""
    costs: dict[str, float] = field(default_factory=dict)


_WHEN = "date time time_unit"
_NEVER = dict.fromkeys(("forecast", "other_day", "statistic", "mean_repair", "limit"), 8.0)
CLUES = {
    "machine": Clue(
        {
            "machine+id": 6.5,
            "machine+name": 5.5,
            "machine": 5.5,
            "machine+text": 4,
            "machine+plate": 6,
            "machine+count": 5,  # in many languages, "number of the machine"
            "unit+count": 4.5,
            "unit+id": 5.5,
            "unit+name": 4.5,
            "unit": 3.5,
            "plate": 4.5,
            "plate+count": 4.5,
            "unit+plate": 5,
            "site+id": 1.5,
            "place+technical": 3.5,
            "unit+technical": 4,
            "system+id": 2.5,
            "component+id": 2,
            "system+name": 2,
            "component": 1,
            "system": 1,
            "name": 1,
            "id": 0.5,
            "place": 0.5,
        },
        "machine unit plate id name technical",
        {
            "type": 3.5,
            "text": 1.5,
            "place": 1,
            "site": 1,
            "failure": 1.5,
            "stop": 1.5,
            "person": 6,
            "status": 6,
            "order": 4,
            "priority": 4,
        },
    ),
    "start": Clue(
        {
            "start+failure": 6.5,
            "start+stop": 6.5,
            "start+event": 6,
            "start": 5,
            "failure": 5,
            "stop": 4.5,
            "start+repair": 4,
            "start+work": 4,
            "start+labour": 2,
            "event": 4,
            "reported": 3.5,
            "order": 3,
            "into": 3,
            "out": 1.5,
            "repair": 2.5,
            "work": 2.5,
            "date": 2.5,
            "time": 2,
        },
        f"{_WHEN} start failure stop event reported order into machine unit",
        {
            **_NEVER,
            "end": 6,
            "restored": 6,
            "closed": 6,
            "edited": 4,
            "repair": 0.5,
            "work": 0.5,
            "operating": 1,
        },
    ),
    "end": Clue(
        {
            "end+failure": 6.5,
            "end+stop": 6.5,
            "restored": 5.5,
            "end": 5,
            "closed+repair": 4.5,
            "closed+work": 4.5,
            "closed": 3.5,
            "out": 3,
            "repair": 2,
            "stop": 2,
            "into": 1.5,
            "remedy": 2,
            "operating": 2,
        },
        f"{_WHEN} end restored closed failure stop event order out machine unit",
        {**_NEVER, "start": 5, "reported": 4, "edited": 4, "repair": 0, "work": 0.5, "operating": 0},
    ),
    "work_start": Clue(
        {"start+repair": 5, "start+work": 5, "start+labour": 5, "start+person": 4, "wait": 3, "start": 2.5},
        f"{_WHEN} start repair work labour person",
        {**_NEVER, "failure": 4, "stop": 4},
    ),
    "downtime_hours": Clue(
        {
            "stop+duration": 6.5,
            "stop+time": 6.5,
            "stop+time_unit": 6.5,
            "out+time_unit": 4.5,
            "stop": 5,
            "failure+duration": 6,
            "failure+time_unit": 5,
            "failure+time": 4.5,
            "duration": 4.5,
            "repair+duration": 4,
            "repair+time": 3.5,
            "repair+time_unit": 3.5,
            "restored+time": 3.5,
            "restored+duration": 4.5,
            "workshop+time_unit": 3.5,
            "workshop+time": 3.5,
            "total+time": 3.5,
            "total+time_unit": 2.5,
            "delay": 2.5,
            "time_unit": 2,
            "time": 1.5,
            "work+time": 2,
            "work+duration": 3,
        },
        "stop duration time time_unit failure total event machine unit into date",
        {
            **_NEVER,
            "workshop": 1.5,
            "repair": 0.5,
            "work": 0.5,
            "person": 0,
            "end": 1.5,
            "delay": 2,
            "operating": 5,
            "wait": 5,
            "cost": 8,
            "count": 5,
            "meter": 8,
            "labour": 4,
            "id": 4,
            "start": 4,
            "reported": 4,
        },
    ),
    "hands_on_hours": Clue(
        {
            "labour+time_unit": 5,
            "labour+time": 5,
            "labour+duration": 5,
            "work+time": 3,
            "work+time_unit": 3,
            "repair+time": 3,
            "repair+duration": 3,
            "repair+time_unit": 3,
        },
        "labour time time_unit duration total",
        {**_NEVER, "cost": 8, "operating": 5},
    ),
    "failure_count": Clue(
        {
            "count+failure": 6,
            "count+stop": 6,
            "count+event": 4,
            "failure": 4,
            "stop": 4,
            "failure+id": 3.5,
            "stop+id": 3.5,
            "count+repair": 3,
        },
        "count failure stop total machine",
        {**_NEVER, "time": 6, "time_unit": 6, "duration": 6, "type": 6},
    ),
    "kind": Clue(
        {
            "type+repair": 5.5,
            "type+work": 5,
            "type+order": 5,
            "type+stop": 4,
            "type+event": 4,
            "type+delay": 4,
            "type+failure": 2.5,
            "type": 2,
            "repair": 2.5,
            "forecast": 2,
            "status": 1,
            "event": 2,
            "cause": 1,
            "stop": 1,
        },
        "type repair work order stop event id name text forecast",
        {"machine": 2, "unit": 2, "component": 4, "priority": 4, "person": 4, "cost": 4, "place": 4},
    ),
    "farm": Clue(
        {"site": 5, "unit+site": 4},
        "site id name",
        {"repair": 5, "workshop": 5, "order": 5, "type": 4, "machine": 1},
    ),
    "component": Clue(
        {"component": 5, "component+failure": 5.5, "system": 3.5, "system+failure": 4.5},
        "component system failure name",
        {"id": 1.5, "type": 0.5, "text": 1, "machine": 1, "cost": 8, "count": 8, "status": 8},
    ),
    "cause": Clue(
        {
            "cause": 5,
            "cause+failure": 5.5,
            "cause+stop": 5.5,
            "failure+type": 4,
            "failure": 3,
            "stop+type": 2.5,
            "stop+name": 3,
        },
        "cause failure stop type repair name",
        {"id": 1, "text": 0.2},
    ),
    "remedy": Clue(
        {"remedy": 5, "restored": 3, "work+closed": 4, "repair+closed": 4},
        "remedy repair work text restored closed event",
        {"id": 1.5},
    ),
    "note": Clue(
        {"text": 4, "text+failure": 5, "text+work": 4.5, "text+event": 4.5, "text+stop": 4.5, "failure": 2.5},
        "text failure work event stop order repair forecast",
        {"machine": 4, "unit": 4, "edited": 1},
    ),
    "cost": Clue(
        {"cost+total": 6, "cost": 4.5},
        "cost total repair work order",
        {**_NEVER, "component": 2, "labour": 2, "place": 8, "id": 8, "stop": 3, "time_unit": 8},
    ),
    "meter": Clue(
        {"meter": 5, "meter+distance": 4.8, "distance": 4.5, "machine+time_unit": 3},
        "meter time_unit machine",
        {**_NEVER, "start": 0, "end": 0.5, "total": 1, "id": 8},
    ),
    "record_id": Clue(
        {
            "order+id": 5.5,
            "order": 4.5,
            "work+id": 4.5,
            "repair+id": 4.5,
            "failure+id": 4,
            "event+id": 4,
            "stop+id": 4,
        },
        "order id work repair event",
    ),
    "still_down": Clue({"status": 3}, "status order work system repair"),
    "shift": Clue({"shift": 5}, "shift id name work"),
}
# The points for each grade of match with the vocabulary's lists of whole headers.
_GRADES = (
    (headers.EXACT, LISTED_POINTS),
    (headers.LISTED, LISTED_POINTS),
    (headers.TRIMMED, 4.5),
    (headers.MISSPELT, 4.0),
    (headers.WEAK, 2.5),
    (headers.WEAK_TRIMMED, 2.0),
)


@lru_cache(maxsize=20_000)
def header_points(name: str, header: str) -> float:
    """Return a score for a column's header meaning the field `name`: about 6 is sure, below 0 is against."""
    if header == name:
        return OWN_NAME
    score = (headers.header_scores(header) or headers.misspelt_scores(header)).get(name, 0)
    listed = next((points + score % 1 / 10 for grade, points in _GRADES if score >= grade), None)
    worded = _points_of_words(CLUES[name], concepts_of(header)) if name in CLUES else 0.0
    return worded if listed is None else max(listed, worded)


def _points_of_words(clue: Clue, concepts: frozenset[str]) -> float:
    def after_costs(needed: set[str], points: float) -> float:
        others = concepts - needed - set(clue.harmless.split())
        return points - sum(
            _UNKNOWN_WORD if concept == UNKNOWN else clue.costs.get(concept, _STRANGE_CONCEPT)
            for concept in others
        )

    combinations = [(set(names.split("+")), points) for names, points in clue.points.items()]
    return max(
        after_costs(needed, points) for needed, points in [(set(), 0.0), *combinations] if needed <= concepts
    )
