"""Which columns name the machine and its farm."""

import re
from collections.abc import Sequence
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
    is_yes_or_no,
)
from fleetready.importing.recognition.evidence.relations import Moments, share_rising, share_settled
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.concepts import UNKNOWN, concepts_of
from fleetready.importing.vocabulary.headers import MISSPELT, WEAK, header_scores

_ROWS_TO_SEE_REPEATS = 15  # in a shorter log, each machine may well fail just once
_MOST_MACHINES_A_ROW = 0.7
_STAYS = 0.9  # the share of its rows on which a machine has its usual farm or type; a few may move
_NEVER_CHANGES = 0.98  # but for slips of the pen
_CLOSE = 1.25  # points between two readings, below which the user is asked

_HANDFUL, _FEW_FARMS, _USUAL_FLEET = 3, 12, 12
_FILLED_FARMS = 0.7  # rows with no farm are rejected
_SHORT_NAME, _LONG_NAME = 3, 20  # characters
_POINTS_A_DESCRIPTION = 0.4
_KEYS, _NAMES = {"id", "key", "uuid", "guid"}, {"", "name", "displayname", "title", "label", "value"}


def choose_machine(columns: list[Profile], starts: Moments | None) -> tuple[FieldHeaders, ColumnDoubt | None]:
    """Return the columns likeliest to name the machine, and the doubt about them if there is one."""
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
        # A long number that all but always has one name beside it would be split by a slip in that name.
        settled = share_settled([number], best)
        is_enough = (best.is_whole_numbers and settled == 1) or (
            _STAYS < settled < 1 and not _has_small_numbers(number)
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
    # A column that the best one settles, such as its model, is no rival.
    rivals = [
        column
        for rival_points, column in others
        if points - rival_points < _CLOSE
        and (share_settled([best], column) <= _STAYS or _groups_codes(column, best))
        and not (
            _is_workplace(column)
            and points > FAIR
            and best.distinct > column.distinct
            and not _has_small_numbers(best)
        )
    ]
    rivals += _numbers_behind_kinds(best, columns) + _units_behind_models(best, columns)
    is_named = _named_points(best) > HINT
    if not rivals and not site and is_named and points > FAIR:
        return _named_by(best), None
    guesses = [{"farm": (site.header,), **_named_by(best)}] if site else []
    if is_named and rivals and _cross(best, rivals[0]):
        guesses.append(_named_by(best, rivals[0]))
    offered = [best, *rivals, *(column for _, column in others if not _same_machines(best, column))]
    guesses += map(_named_by, list(dict.fromkeys(offered))[:MOST_OFFERED])
    return guesses[0], ColumnDoubt("machine", guesses)


def _named_by(*columns: Profile) -> FieldHeaders:
    return {"machine": tuple(column.header for column in sorted(columns, key=lambda column: column.place))}


def _name_beside_key(key: Profile, columns: list[Profile]) -> Profile | None:
    """Return "vehicle.name" for "vehicle.id", if the ids are internal and match the names one to one."""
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
        and share_settled([key], column) == share_settled([column], key) == 1
        and column.distinct == key.distinct
    )
    return next(names, None)


def _is_workplace(column: Profile) -> bool:
    """Whether a header names a line or a station, which is the machine only if nothing finer is named."""
    return lexicon.compact(column.header) in lexicon.words("workplace")


def _has_small_numbers(machine: Profile) -> bool:
    """Whether most names have a small number, as "Pivot 3" and "T-27" do, which each site may reuse."""
    return machine.share(lambda text: re.fullmatch(r"\D*0*[1-5]?\d", text)) > MOST


def _only_recurring_id(columns: list[Profile], starts: Moments | None) -> Profile | None:
    """Return the only column of ids or bare names whose values recur on different days, if any.

    It stands in where no header names a machine. A job's number repeats too, but on one day.
    """

    def recurs(column: Profile) -> bool:
        days = {(key, start.date()) for key, start in zip(column.keys, starts or (), strict=False) if start}
        return column.size >= _ROWS_TO_SEE_REPEATS and 1 < column.distinct <= _MOST_MACHINES_A_ROW * len(days)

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
    """Whether a header is just an id or a name. A bare "Code" is not, since it is as often a fault's."""
    is_id = "id" in lexicon.tokens(column.header) and column.concepts <= {"id", UNKNOWN}
    return is_id or column.concepts in ({"name"}, {"site", "id"})


def _groups_codes(names: Profile, codes: Profile) -> bool:
    """Whether numbered names, such as "Fan 5", each have several codes. Either may be the machines."""
    is_numbered = names.share(lambda text: re.fullmatch(r"\D+\d\d?", text)) > MOST
    return is_numbered and "type" not in names.concepts and names.distinct < HALF * codes.distinct


def _cross(one: Profile, other: Profile) -> bool:
    """Whether each column's names recur under several of the other's, as "Unit 1" at every station."""
    is_named = header_points("machine", other.header) > HINT
    return is_named and max(share_settled([one], other), share_settled([other], one)) < _STAYS


def _numbers_behind_kinds(machine: Profile, columns: list[Profile]) -> list[Profile]:
    """Return the id columns that are finer than names with no digit, like "Inverter", which may be types."""
    if machine.size < _ROWS_TO_SEE_REPEATS or machine.share(lambda text: re.search(r"\d", text)) > FEW:
        return []
    return [
        column
        for column in columns
        if column.concepts & {"id", "plate"}
        and header_points("machine", column.header) >= 0
        and column.filled > MOST
        and machine.distinct < column.distinct < MOST * column.size
    ]


def _units_behind_models(machine: Profile, columns: list[Profile]) -> list[Profile]:
    """Return the columns of fleet numbers that have several to each name. The names may then be models."""
    return [
        column
        for column in columns
        if column.concepts - {"id", "count"} == {"unit"}
        and column.filled > MOST
        and 2 * machine.distinct < column.distinct < _MOST_MACHINES_A_ROW * column.size
        and share_settled([column], machine) > MOST
    ]


def _points(column: Profile, columns: list[Profile], starts: Moments | None) -> float:
    """Score a column as the machine. Its names should be filled in, repeat, and not be jobs or shifts."""
    points = _named_points(column)
    if points >= OWN_NAME:
        return points
    for_no_repeats = HINT if points >= GOOD else GOOD  # in a large fleet, few machines fail twice
    points -= GOOD * (1 - column.filled) ** 2 + TIE_BREAK * column.place
    if column.size >= _ROWS_TO_SEE_REPEATS:
        points -= for_no_repeats * (column.distinct > _MOST_MACHINES_A_ROW * column.size) + HINT * (
            column.distinct == 1
        )
    points -= GOOD * (column.share(_is_work_or_status) > SOME)
    points -= GOOD * (column.share(partial(_names_any, {"shift", "person"})) > HALF)
    if points < FAIR:
        points += SLIGHT / 2 * (column.code_share > MOST)
        points += SLIGHT * (column.share(partial(_names_any, {"machine"})) > SOME)
        if column.size >= _ROWS_TO_SEE_REPEATS:
            points += _points_without_header(column, columns, starts)
    return points


def _named_points(column: Profile) -> float:
    """Score a header as the machine. An unknown word counts if the cells are that word and a number."""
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


def _names_any(concepts: set[str], text: str) -> bool:
    return bool(concepts & concepts_of(text[:LONGEST_NAME]))


def _points_without_header(column: Profile, columns: list[Profile], starts: Moments | None) -> float:
    """Score a column as the machine by its values.

    A fleet has more than a handful of machines, and each has its own model or rising meter.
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
        and share_settled([column], other) > _NEVER_CHANGES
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
    return min(share_settled([one], other), share_settled([other], one)) > _STAYS


def _number_beside(machine: Profile, columns: list[Profile]) -> Profile | None:
    """Return a column of numbers that tells apart machines of one name, as "Tractor" and "12" do."""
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
            and share_settled([machine], column) < 1
            and not column.distinct == column.size >= _ROWS_TO_SEE_REPEATS
        ),
        None,
    )


def _type_beside(machine: Profile, columns: list[Profile]) -> Profile | None:
    """Return a column of types that each number their own machines, as in Tractor 1 and Truck 1."""
    if not machine.is_whole_numbers and machine.mean_length > _SHORT_NAME:
        return None
    return next(
        (
            column
            for column in _types(columns)
            if column is not machine and share_settled([machine], column) < _STAYS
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
    """Return a column of sites that tells machines apart, if one number names machines of several types."""
    for type_ in _types(columns):
        if (
            type_ is not machine
            and machine.is_whole_numbers
            and share_settled([machine], type_) < _NEVER_CHANGES
        ):
            groups = [
                column
                for column in columns
                if column.could_be_names
                and column.filled > _STAYS
                and type_.distinct < column.distinct < machine.distinct
                and share_settled([column], type_) == 1
            ]
            return max(groups, key=lambda column: column.distinct, default=None)
    return None


def choose_farm(
    columns: list[Profile], machine: Sequence[Profile]
) -> tuple[FieldHeaders, ColumnDoubt | None]:
    """Return the column of farms, if any, and the doubt about it if there is one.

    Under a header that surely means a farm, two farms may each have a Pivot 1. Under any other, each machine
    must keep to one place, or the column may say where it was mended.
    """
    for column in sorted(columns, key=lambda column: -header_points("farm", column.header)):
        if header_points("farm", column.header) < HINT:
            break
        guess: FieldHeaders = {"farm": (column.header,)}
        grade = header_scores(column.header).get("farm", 0)
        if column.date_share < HALF and grade >= MISSPELT:
            return guess, None
        if not column.could_be_names or column.filled < _FILLED_FARMS or _is_a_machines_own(column, machine):
            continue
        if column.share(is_yes_or_no) == 1 and column.number_share < HALF:
            continue
        if not machine or share_settled(machine, column) > _STAYS:
            return guess, None
        if (grade >= WEAK or "site" in column.concepts) and _may_share_names(column, machine):
            is_too_short_to_tell = column.size < _ROWS_TO_SEE_REPEATS
            return guess, None if is_too_short_to_tell else ColumnDoubt("farm", [guess, {"farm": ()}])
    return {}, None


def _is_a_machines_own(place: Profile, machine: Sequence[Profile]) -> bool:
    """Whether a column has about one place for each machine, and so gives its position and not a farm."""
    return (
        bool(machine)
        and machine[0].distinct > _ROWS_TO_SEE_REPEATS / 2
        and 2 * place.distinct > machine[0].distinct
    )


def _may_share_names(place: Profile, machine: Sequence[Profile]) -> bool:
    """Whether a column names a few places, none a workshop, that may each number their machines from 1."""
    return (
        place.distinct <= _FEW_FARMS
        and not place.share(partial(_names_any, {"workshop", "repair"}))
        and _has_small_numbers(machine[-1])
    )
