"""Parsing an uploaded table's columns of numbers and durations."""

import re

from fleetready.domain.errors import AmbiguityError
from fleetready.domain.kinds import Field
from fleetready.domain.kinds.fields import MONEY_FIELDS
from fleetready.domain.text.messages import Message
from fleetready.domain.text.phrases import capitalised, fixed
from fleetready.importing.parsing.cells import Cells, is_blank, is_unread, shown
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.vocabulary.headers import says_minutes_first
from fleetready.importing.vocabulary.quantities import (
    COMMA_DECIMAL,
    CREDIT,
    DECORATION,
    EITHER_WAY,
    HOURS_IN,
    NIL_AMOUNT,
    NO_CENTS,
    POINT_DECIMAL,
    THOUSANDS_GAP,
    coins_in_one,
    decimal_mark,
    parse_duration,
)
from fleetready.store.file.sql import literal, quoted, scalar

MAX_DURATION_HOURS = 20 * 8766
_LARGEST = 1e15  # beyond it a float no longer holds whole numbers exactly

_LONGEST_DURATION = 100  # characters; anything longer is a remark

_ROWS_FOR_HABITS = 20  # the way that a file writes its dates shows in its first rows

_UNIT_PLAY = 1.25  # durations agree with timestamps within this factor; the units lie much further apart

UNIT_NAMES = {
    "milliseconds": Message("milliseconds"),
    "seconds": Message("seconds"),
    "minutes": Message("minutes"),
    "hours": Message("hours"),
    "days": Message("days"),
    "weeks": Message("weeks"),
}

# What each kind of number must satisfy, and the reason given for one that does not.
_BOUNDS = {
    "positive": ("{0} > 0", Message("the {field} {cell} must be above zero")),
    "not negative": ("{0} >= 0", Message("the {field} {cell} cannot be negative")),
    "share": ("{0} BETWEEN 0 AND 1", Message("the {field} {cell} must be a share from 0 to 1")),
    "count": (
        "{0} >= 0 AND {0} = round({0})",
        Message("the {field} {cell} must be a whole number, 0 or more"),
    ),
    "positive count": (
        "{0} >= 1 AND {0} = round({0})",
        Message("the {field} {cell} must be a whole number, 1 or more"),
    ),
    "day": ("{0} > 0 AND {0} <= 24", Message("the {field} {cell} must be above 0 and at most 24")),
}


def read_number(cells: Cells, field: Field, header: str, mapping: ColumnMapping, bare: str = "") -> None:
    """Add to `cells` the SQL that parses an uploaded column of numbers.

    `bare`, if given, is SQL for a cell's text with its unit removed.
    """
    column = cells.column(header)
    mark = _decide_decimal(cells, header, mapping)
    value = _number(bare or column, mark)
    if field.name in MONEY_FIELDS and (coins := coins_in_one(header)) > 1:
        value = f"({value}) / {coins}"
        cells.notes.append(
            Message(
                "The sums in “{header}” are divided by {number}, since it names a part of the currency.",
                header=header,
                number=fixed(coins),
            )
        )
    if field.bound == "share":
        without_sign = _number(f"rtrim({column}, '% ')", mark)
        value = f"if({column} LIKE '%\\%' ESCAPE '\\', {without_sign} / 100, {value})"
    _add(cells, field, column, value, Message("the {field} {cell} is not a number"))


def read_duration(cells: Cells, field: Field, header: str, mapping: ColumnMapping) -> None:
    """Add to `cells` the SQL that parses an uploaded column of durations into hours.

    A number with no unit in its cell is also kept as `<field>_plain`. Its unit is an SQL variable, so that
    `settle_unit` can still change it once the timestamps are known.
    """
    column = cells.column(header)
    mark = _decide_decimal(cells, header, mapping)
    # "5 h" is a number with a unit of its own, not a plain one.
    plain = rf"if(regexp_matches({column}, '\pL(\pL|\s*$)'), NULL, {_number(column, mark)})"
    texts = cells.distinct([column], f"{plain} IS NULL AND {column} IS NOT NULL")
    minutes_first = says_minutes_first(header)
    parsed = (
        (text, parse_duration(text, mark, minutes_first))
        for text, _ in texts
        if len(text) < _LONGEST_DURATION
    )
    worded = cells.look_up([column], {"hours": "DOUBLE"}, (row for row in parsed if row[1] is not None))
    cells.values[f"{field.name}_plain"] = plain
    _add(
        cells,
        field,
        column,
        f"coalesce({worded}.hours, {field.name}_plain * {_unit_of(cells, field)})",
        Message("the {field} {cell} is not a duration"),
    )
    cells.cannot_read(
        field,
        column,
        f"{quoted(field.name)} > {MAX_DURATION_HOURS}",
        Message("the {field} {cell} is over 20 years", field=field.noun, cell=shown(column)),
    )


def _unit_of(cells: Cells, field: Field) -> str:
    return f"getvariable('{cells.name}_{field.name}')::DOUBLE"


def set_unit(cells: Cells, field: Field, unit: str) -> None:
    cells.db.execute(f"SET VARIABLE {cells.name}_{field.name} = {HOURS_IN[unit]!r}::DOUBLE")


def settle_unit(cells: Cells, duration: Field, header: str, usual: str | None) -> None:
    """Decide whether a column's bare durations are in hours, minutes or another unit, and apply that.

    The rows' starts and ends decide, or else the `usual` unit. Failing both, raise an `AmbiguityError`.
    """
    examples = cells.db.execute(
        f"SELECT {cells.column(header)} FROM ({cells.query()}) WHERE {duration.name}_plain > 0 AND "
        "fault = 0 LIMIT 1"
    ).fetchall()
    if not examples:
        return
    if duration.name == "downtime_hours" and "end" in cells.values:
        ratio = scalar(
            cells.db,
            f"""SELECT median(epoch("end" - start) / 3600 / downtime_hours_plain) FROM ({cells.query()})
                WHERE downtime_hours_plain > 0 AND "end" > start AND NOT (start_is_date OR end_is_date)""",
        )
        for unit, unit_hours in HOURS_IN.items():
            if ratio and 1 / _UNIT_PLAY < ratio / unit_hours < _UNIT_PLAY:
                set_unit(cells, duration, unit)
                cells.learned[duration.name] = unit
                cells.notes.append(
                    Message(
                        "The numbers in “{header}” are read as {unit}, which agrees with the timestamps.",
                        header=header,
                        unit=UNIT_NAMES[unit],
                    )
                )
                return
    if not usual:
        raise _ask_unit(duration, header, examples[0][0].strip())
    set_unit(cells, duration, usual)
    cells.notes.append(
        Message("Plain numbers in “{header}” are read as {unit}.", header=header, unit=UNIT_NAMES[usual])
    )


def _ask_unit(field: Field, header: str, example: str) -> AmbiguityError:
    return AmbiguityError(
        Message(
            "The column “{header}” does not say what unit its numbers, such as {example}, are in.",
            header=header,
            example=example,
        ),
        Message("Say which with --unit {field}=hours (or minutes, or days).", field=field.name),
        f"unit:{field.name}",
        {
            unit: capitalised(UNIT_NAMES[unit])
            for unit in ("hours", "minutes", "days", "seconds", "milliseconds")
        },
    )


def _add(cells: Cells, field: Field, column: str, value: str, unread: Message) -> None:
    cells.values[field.name] = value
    name, about = quoted(field.name), {"field": field.noun, "cell": shown(column)}
    blank = is_blank(column, "open") if field.name == "downtime_hours" else is_blank(column)
    cells.cannot_read(
        field, column, f"{is_unread(field.name, blank)} OR abs({name}) > {_LARGEST}", unread.filled(**about)
    )
    if field.bound in _BOUNDS:
        condition, reason = _BOUNDS[field.bound]
        cells.cannot_read(field, column, f"NOT ({condition.format(name)})", reason.filled(**about))


def _bare(column: str) -> str:
    stripped = f"regexp_replace({column}, {literal(DECORATION)}, '\\1', 'g')"
    joined = f"regexp_replace({stripped}, '{THOUSANDS_GAP}', '\\1', 'g')"
    text = f"replace(regexp_replace({joined}, {literal(NO_CENTS)}, '\\1\\2\\3'), '−', '-')"
    return f"regexp_replace({text}, {literal(CREDIT)}, '-\\1\\2')"


def _number(column: str, decimal: str) -> str:
    """Return SQL that parses a cell as a number. `decimal` is the decimal mark assumed for one like 1.250."""
    text = _bare(column)
    point = (
        f"WHEN regexp_full_match({text}, '{POINT_DECIMAL}') THEN try_cast(replace({text}, ',', '') AS DOUBLE)"
    )
    comma = (
        f"WHEN regexp_full_match({text}, '{COMMA_DECIMAL}') "
        f"THEN try_cast(replace(replace({text}, '.', ''), ',', '.') AS DOUBLE)"
    )
    usual = rf"\d+(?:\{decimal}\d+)?"
    return f"""CASE WHEN {column} IS NULL THEN NULL
        WHEN regexp_full_match({column}, '{usual}') THEN try_cast(replace({column}, ',', '.') AS DOUBLE)
        WHEN regexp_full_match({column}, {literal(NIL_AMOUNT)}) THEN 0
        {f"{point} {comma}" if decimal == "." else f"{comma} {point}"} END"""


def _decide_decimal(cells: Cells, header: str, mapping: ColumnMapping) -> str:
    """Return a column's decimal mark, "." or ",", which matters only for numbers such as 1.250.

    The user's choice comes first, then the column's other numbers, then the file's. Next come the mark of the
    last upload with these headers, and the CSV separator. If those conflict or are silent, the user is asked.
    """
    table, column = cells.table, cells.column(header)
    if table.decimal:
        return table.decimal
    if mapping.decimal:
        cells.answers_used.add("decimal")
        return mapping.decimal
    # Each digit but a leading zero becomes a 1, which leaves few distinct shapes.
    shapes = cells.db.execute(
        f"""SELECT min({column}) FROM {cells.name} WHERE contains({column}, '.') OR contains({column}, ',')
            GROUP BY translate({column}, '23456789', '11111111')"""
    ).fetchall()
    numbers = [
        number for (text,) in shapes for number in re.findall(r"\d[\d.,]*\d(?:[.,](?= ?[-–—−=]))?", text)
    ]
    own = {decimal_mark(number) for number in numbers} - {None}
    proved = own - {"?"}
    if len(proved) == 1:
        cells.learned["decimal"] = "," if proved == {","} else "."
    if "?" not in own:
        return "," if proved == {","} else "."
    if not proved:
        proved = {decimal_mark(cell) for row in table.sample for cell in row} - {None, "?"}
    has_dotted_dates = any(
        re.match(r"\d\d?\.\d\d?\.\d\d", cell) for row in table.sample[:_ROWS_FOR_HABITS] for cell in row
    )
    has_half_days = any(
        re.search(r":\d\d\s?[AP]M", cell) for row in table.sample[:_ROWS_FOR_HABITS] for cell in row
    )
    if not proved:
        is_english = (table.separator == "," or has_half_days) and not has_dotted_dates
        proved = {mapping.usual_decimal, "." if is_english else None} - {None}
    if len(proved) == 1:
        return "," if proved == {","} else "."
    example = next(number for number in numbers if re.fullmatch(EITHER_WAY, number))
    raise AmbiguityError(
        Message(
            "In the column “{header}”, {example} may be {whole} or about {fraction}: nothing shows which "
            "decimal mark the file uses.",
            header=header,
            example=example,
            whole=re.sub("[.,]", "", example),
            fraction=fixed(float(example.replace(",", ".")), 1),
        ),
        Message("Say which with --decimal point or --decimal comma."),
        "decimal",
        {".": Message("Decimal point (1.5)"), ",": Message("Decimal comma (1,5)")},
    )
