"""Finding values that parse but are implausible, so that the user can be asked what was meant."""

from collections.abc import Iterator
from dataclasses import dataclass

from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import listing
from fleetready.importing.parsing.cells import Cells, trimmed
from fleetready.importing.parsing.tables import ParsedTable
from fleetready.importing.recognition.mapping import UNKNOWN
from fleetready.importing.report import place_of
from fleetready.store.file.sql import SqlFile

_sql = SqlFile(__file__)
_JUST_BEFORE_HOURS = 3  # an end that is earlier than its start by more is taken for the next day's
_MOST_NAMED = 5


@dataclass(frozen=True)
class ImplausibleValues:
    """A question to the user about implausible values in a log, and the answer that was applied.

    `name` is its key in `QUERY_ANSWERS`.
    """

    name: str
    problem: Text
    answer: str


def query_values(parsed: ParsedTable) -> Iterator[ImplausibleValues]:
    """Yield questions on stops that end just before they start, and on meter readings ten times too high.

    These uploaded values are also corrected or set aside, if the user's answers say so.
    """
    cells, columns = parsed.cells, parsed.mapping.columns
    if "end_wraps" in cells.values:
        is_doubted = f"""end_wraps AND "end" - start > INTERVAL {24 - _JUST_BEFORE_HOURS} HOUR"""
        column = cells.column(columns["end_time"][0])
        said = f"strftime(start, '%H:%M') || '–' || {trimmed(column)}"
        if found := _doubted(cells, "end", f"SELECT row FROM ({cells.query()}) WHERE {is_doubted}", said):
            problem = Plural(
                "{count} stop ends just before it starts: {cases}.",
                "{count} stops end just before they start: {cases}.",
                found[0],
                cases=found[1],
            )
            yield ImplausibleValues("times", problem, answer := parsed.mapping.answer_to("times"))
            if answer == "swapped":
                cells.amended["start"] = 'if(end_is_doubted, "end" - INTERVAL 1 DAY, start)'
                cells.amended["end"] = 'if(end_is_doubted, start, "end")'
            elif answer == UNKNOWN:
                cells.lapses.setdefault("end", (column, []))[1].append("end_is_doubted")
    if "meter" in cells.values:
        column = cells.column(columns["meter"][0])
        if found := _doubted(cells, "meter", _sql("high_readings", parsed=cells.query()), trimmed(column)):
            problem = Plural(
                "{count} reading of a meter is about ten times too high: {cases}.",
                "{count} readings of a meter are about ten times too high: {cases}.",
                found[0],
                cases=found[1],
            )
            yield ImplausibleValues("meter", problem, answer := parsed.mapping.answer_to("meter"))
            if answer == "tenth":
                cells.amended["meter"] = "if(meter_is_doubted, floor(meter / 10), meter)"
            elif answer == UNKNOWN:
                cells.lapses.setdefault("meter", (column, []))[1].append("meter_is_doubted")


def _doubted(cells: Cells, field: str, rows: str, said: str) -> tuple[int, Text] | None:
    """Flag as `<field>_is_doubted` the uploaded rows with an implausible value, which the SQL `rows` selects.

    Return their count and a text that quotes the first few, or None if there are none.
    """
    table = f"{cells.name}_{field}_doubts"
    is_left_out = " OR ".join(condition for condition, _ in cells.ignored) or "false"
    found = cells.db.execute(
        _sql(
            "doubted",
            table=table,
            rows=rows,
            parsed=cells.query(),
            place=cells.place,
            said=said,
            is_left_out=is_left_out,
            most=_MOST_NAMED,
        )
    ).fetchall()
    if not found:
        return None
    cells.values[f"{field}_is_doubted"] = f"source.row IN (SELECT row FROM {table})"
    cases = [
        Message("“{text}” ({place})", text=text, place=place_of(cells.table.origins[origin].sheet, line))
        for origin, line, text, _ in found
    ]
    if more := found[0][-1] - len(found):
        return found[0][-1], listing([*cases, Plural("{count} more", "{count} more", more)], len(cases) + 1)
    return len(found), listing(cases, len(cases))
