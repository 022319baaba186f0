"""Guessing which columns of a log name the machine."""

import re
from functools import partial

from fleetready.importing.recognition.evidence.clues import (
    FAIR,
    GOOD,
    HINT,
    OWN_NAME,
    SLIGHT,
    TIE_BREAK,
    header_points,
)
from fleetready.importing.recognition.evidence.doubts import MOST_OFFERED, ColumnDoubt, FieldHeaders
from fleetready.importing.recognition.evidence.profiles import (
    FEW,
    HALF,
    LONGEST_NAME,
    MOST,
    NEARLY_ALL,
    SOME,
    Profile,
)
from fleetready.importing.recognition.evidence.relations import Moments, share_determined, share_rising
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.concepts import UNKNOWN, concepts_of
from fleetready.importing.vocabulary.headers import MISSPELT, header_scores

ROWS_TO_SEE_REPEATS = 15  # in a shorter log, each machine may well fail just once
_MOST_MACHINES_A_ROW = 0.7
STAYS = 0.9  # the share of its rows on which a machine has its usual farm or type; a few may move
_NEVER_CHANGES = 0.98  # the share of rows that agree on a fixed value, allowing for typing errors
_CLOSE = 1.25  # the user is asked if two columns' scores differ by fewer points than this

_HANDFUL, _USUAL_FLEET = 3, 12
_SHORT_NAME, _LONG_NAME = 3, 20  # characters
_POINTS_A_DESCRIPTION = 0.4
_KEYS, _NAMES = {"id", "key", "uuid", "guid"}, {"", "name", "displayname", "title", "label", "value"}


def choose_machine(columns: list[Profile], starts: Moments | None) -> tuple[FieldHeaders, ColumnDoubt | None]:
    """Return the log's columns likeliest to name the machine, and a question for the user if in doubt."""
    scored = (
        (_points(column, columns, starts), column)
        for column in columns
        if column.could_be_names and (column.size or header_points("machine", column.header) > GOOD)
    )
    ranked = sorted(scored, key=lambda pair: -pair[0])
    if not ranked or ranked[0][0] < -HINT:
        return {}, None
    if all(_named_points(column) <= HINT for _, column in ranked) and (
        only := _only_recurring_id(columns, starts)
    ):
        return _named_by(only), None
    (points, best), *others = ranked
    if name := _name_beside_key(best, columns):
        return _named_by(name), None
    if number := _number_beside(best, columns):
        # If a long number nearly always has the same name, use it alone: a mistyped name would split it.
        settled = share_determined([number], best)
        is_enough = (best.is_whole_numbers and settled == 1) or (
            STAYS < settled < 1 and not has_small_numbers(number)
        )
        return (_named_by(number) if is_enough else _named_by(best, number)), None
    if points >= OWN_NAME:
        return _named_by(best), None
    site = _site_that_tells_apart(best, columns)
    if not site and (type_ := _type_beside(best, columns)):
        both = _named_by(best, type_)
        # An id is meant to name a machine alone, so the types beside it may just be untidy.
        is_id = "id" in lexicon.tokens(best.header)
        return both, ColumnDoubt("machine", [_named_by(best), both]) if is_id else None
    # A column that the best one determines, such as the machine's model, is no rival.
    rivals = [
        column
        for rival_points, column in others
        if points - rival_points < _CLOSE
        and (share_determined([best], column) <= STAYS or _groups_codes(column, best))
        and not (
            _is_workplace(column)
            and points > FAIR
            and best.distinct > column.distinct
            and not has_small_numbers(best)
        )
    ]
    rivals += _ids_finer_than_types(best, columns) + _numbers_finer_than_models(best, columns)
    is_named = _named_points(best) > HINT
    if not rivals and not site and is_named and points > FAIR:
        return _named_by(best), None
    guesses = [{"farm": (site.header,), **_named_by(best)}] if site else []
    if is_named and rivals and _name_machines_together(best, rivals[0]):
        guesses.append(_named_by(best, rivals[0]))
    offered = [best, *rivals, *(column for _, column in others if not _same_machines(best, column))]
    guesses += map(_named_by, list(dict.fromkeys(offered))[:MOST_OFFERED])
    return guesses[0], ColumnDoubt("machine", guesses)


def _named_by(*columns: Profile) -> FieldHeaders:
    return {"machine": tuple(column.header for column in sorted(columns, key=lambda column: column.place))}


def _name_beside_key(key: Profile, columns: list[Profile]) -> Profile | None:
    """Return the column of names, such as "vehicle.name", for a column of internal ids like "vehicle.id".

    Return None unless the ids and the names match one to one.
    """
    record, _, last = key.header.rpartition(".")
    if not record or lexicon.compact(last) not in _KEYS or _named_points(key) <= HINT:
        return None
    if key.share(lambda text: re.fullmatch(r"\d+|[\w-]{16,}", text)) < 1:
        return None
    names = (
        column
        for column in columns
        if column.header.startswith(record)
        and lexicon.compact(column.header.removeprefix(record)) in _NAMES
        and column.filled >= key.filled
        and share_determined([key], column) == share_determined([column], key) == 1
        and column.distinct == key.distinct
    )
    return next(names, None)


def _is_workplace(column: Profile) -> bool:
    """Whether a column's header names a production line or a station."""
    return lexicon.compact(column.header) in lexicon.words("workplace")


def has_small_numbers(machine: Profile) -> bool:
    """Whether most machine names end in a small number, as in "Pivot 3", and so may recur on other farms."""
    return machine.share(lambda text: re.fullmatch(r"\D*0*[1-5]?\d", text)) > MOST


def _only_recurring_id(columns: list[Profile], starts: Moments | None) -> Profile | None:
    """Return a column of ids or names that recur on different days, to take as the machine's name.

    Return None if two such columns disagree. A job's number repeats too, but on one day.
    """

    def recurs(column: Profile) -> bool:
        days = {(key, start.date()) for key, start in zip(column.keys, starts or (), strict=False) if start}
        return column.size >= ROWS_TO_SEE_REPEATS and 1 < column.distinct <= _MOST_MACHINES_A_ROW * len(days)

    recurring = [
        column
        for column in columns
        if _is_bare_identifier(column)
        and column.could_be_names
        and column.filled > NEARLY_ALL
        and recurs(column)
    ]
    is_alone = all(_same_machines(recurring[0], other) for other in recurring[1:])
    return recurring[0] if recurring and is_alone else None


def _is_bare_identifier(column: Profile) -> bool:
    """Whether a column's header is just "ID", "Site ID" or "Name". "Code" is not: it may be a fault's."""
    is_id = "id" in lexicon.tokens(column.header) and column.concepts <= {"id", UNKNOWN}
    return is_id or column.concepts in ({"name"}, {"site", "id"})


def _groups_codes(names: Profile, codes: Profile) -> bool:
    """Whether each numbered name in one column, such as "Fan 5", covers several codes in another column.

    Either column may then be the one that identifies the machines.
    """
    is_numbered = names.share(lambda text: re.fullmatch(r"\D+\d\d?", text)) > MOST
    return is_numbered and "type" not in names.concepts and names.distinct < HALF * codes.distinct


def _name_machines_together(one: Profile, other: Profile) -> bool:
    """Whether it may take both columns to name a machine, as when every station has a "Unit 1".

    That is so if each column's values occur with several of the other's.
    """
    is_named = header_points("machine", other.header) > HINT
    return is_named and max(share_determined([one], other), share_determined([other], one)) < STAYS


def _ids_finer_than_types(machine: Profile, columns: list[Profile]) -> list[Profile]:
    """Return the id columns that may be the real machines, if the `machine` column may hold only types.

    That is suspected if its names have no digits, like "Inverter", and an id column has more distinct values.
    """
    if machine.size < ROWS_TO_SEE_REPEATS or machine.share(lambda text: re.search(r"\d", text)) > FEW:
        return []
    return [
        column
        for column in columns
        if column.concepts & {"id", "plate"}
        and header_points("machine", column.header) >= 0
        and column.filled > MOST
        and machine.distinct < column.distinct < MOST * column.size
    ]


def _numbers_finer_than_models(machine: Profile, columns: list[Profile]) -> list[Profile]:
    """Return the columns of fleet numbers that may be the real machines, if `machine` may hold only models.

    That is suspected if each name in the `machine` column has several fleet numbers.
    """
    return [
        column
        for column in columns
        if column.concepts - {"id", "count"} == {"unit"}
        and column.filled > MOST
        and 2 * machine.distinct < column.distinct < _MOST_MACHINES_A_ROW * column.size
        and share_determined([column], machine) > MOST
    ]


def _points(column: Profile, columns: list[Profile], starts: Moments | None) -> float:
    """Return a score for a column being the one that names the machines in a log.

    Its values should be filled in, should repeat, and should not be kinds of work, statuses, shifts or
    people.
    """
    points = _named_points(column)
    if points >= OWN_NAME:
        return points
    for_no_repeats = HINT if points >= GOOD else GOOD  # in a large fleet, few machines fail twice
    points -= GOOD * (1 - column.filled) ** 2 + TIE_BREAK * column.place
    if column.size >= ROWS_TO_SEE_REPEATS:
        points -= for_no_repeats * (column.distinct > _MOST_MACHINES_A_ROW * column.size) + HINT * (
            column.distinct == 1
        )
    points -= GOOD * (column.share(_is_work_or_status) > SOME)
    points -= GOOD * (column.share(partial(names_any, {"shift", "person"})) > HALF)
    if points < FAIR:
        points += SLIGHT / 2 * (column.code_share > MOST)
        points += SLIGHT * (column.share(partial(names_any, {"machine"})) > SOME)
        if column.size >= ROWS_TO_SEE_REPEATS:
            points += _points_without_header(column, columns, starts)
    return points


def _named_points(column: Profile) -> float:
    """Return a score for a column being the one that names the machines, judged by its header.

    A header that the built-in dictionary lacks scores too if the cells add a number: "Kiln 2" under "Kiln".
    """
    numbered = re.compile(re.escape(lexicon.compact(column.header)) + r"\D{0,3}\d+")
    if (
        column.concepts == {UNKNOWN}
        and column.share(lambda text: numbered.fullmatch(lexicon.compact(text))) > MOST
    ):
        return FAIR + SLIGHT / 2
    return header_points("machine", column.header)


def _is_work_or_status(text: str) -> bool:
    is_words = not re.search(r"\d", text)  # M2 is a kind of work in one export, but a machine in most
    return is_words and bool(lexicon.understand("work", text) or lexicon.understand("status", text))


def names_any(concepts: set[str], text: str) -> bool:
    return bool(concepts & concepts_of(text[:LONGEST_NAME]))


def _points_without_header(column: Profile, columns: list[Profile], starts: Moments | None) -> float:
    """Return a score for a column being the one that names the machines, judged by its values.

    A fleet has more than a handful of machines, and each keeps one model or has a meter that rises.
    """
    if not _HANDFUL < column.distinct <= _MOST_MACHINES_A_ROW * column.size:
        return -SLIGHT
    others = [
        other for other in columns if other is not column and other.filled > MOST and other.distinct > 1
    ]
    described_by = [
        other
        for other in others
        if other.could_be_names
        and other.distinct < column.distinct
        and share_determined([column], other) > _NEVER_CHANGES
    ]
    meters = (other for other in others if other.number_share > MOST and other.distinct > 2 * column.distinct)
    has_meter = starts is not None and any(
        (share_rising(column, starts, meter) or 0) > NEARLY_ALL
        and (share_rising(None, starts, meter) or 0) < MOST
        for meter in meters
    )
    is_id_of_a_type = "id" in column.concepts and bool(set(_types(columns)) & set(described_by))
    is_small_number = column.is_whole_numbers and column.mean_length <= _SHORT_NAME
    return (
        _POINTS_A_DESCRIPTION * min(len(described_by), 2)
        + SLIGHT * (has_meter - is_small_number)
        + HINT * is_id_of_a_type
        + SLIGHT * min(column.distinct / _USUAL_FLEET, 1)
        - SLIGHT
        * (column.share(lambda text: re.fullmatch(r"\D+ \D+", text) and not text.isupper()) > MOST)  # phrases
        - 2 * TIE_BREAK * max(column.mean_length - _LONG_NAME, 0)
        - 3 * TIE_BREAK * column.place
    )


def _same_machines(one: Profile, other: Profile) -> bool:
    return min(share_determined([one], other), share_determined([other], one)) > STAYS


def _number_beside(machine: Profile, columns: list[Profile]) -> Profile | None:
    """Return the column of numbers that completes the machines' names, as "12" completes "Tractor"."""
    numbers = (
        column
        for column in columns
        if column is not machine and header_scores(column.header).get("machine_number", 0) > MISSPELT
    )
    return next(
        (
            column
            for column in numbers
            if column.size
            and share_determined([machine], column) < 1
            and not column.distinct == column.size >= ROWS_TO_SEE_REPEATS
        ),
        None,
    )


def _type_beside(machine: Profile, columns: list[Profile]) -> Profile | None:
    """Return the column of machine types if the machine's number alone is ambiguous: Tractor 1, Truck 1."""
    if not machine.is_whole_numbers and machine.mean_length > _SHORT_NAME:
        return None
    return next(
        (
            column
            for column in _types(columns)
            if column is not machine and share_determined([machine], column) < STAYS
        ),
        None,
    )


def _types(columns: list[Profile]) -> list[Profile]:
    return [
        column
        for column in columns
        if column.size and column.concepts - {"name"} in ({"machine", "type"}, {"unit", "type"}, {"machine"})
    ]


def _site_that_tells_apart(machine: Profile, columns: list[Profile]) -> Profile | None:
    """Return a column of sites that distinguishes machines with the same number, or None.

    One is looked for only if a number occurs with several machine types. Each site must have just one type.
    """
    for type_ in _types(columns):
        if (
            type_ is not machine
            and machine.is_whole_numbers
            and share_determined([machine], type_) < _NEVER_CHANGES
        ):
            groups = [
                column
                for column in columns
                if column.could_be_names
                and column.filled > STAYS
                and type_.distinct < column.distinct < machine.distinct
                and share_determined([column], type_) == 1
            ]
            return max(groups, key=lambda column: column.distinct, default=None)
    return None
