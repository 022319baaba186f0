"""Guessing which column of a log names the farm."""

from collections.abc import Sequence
from functools import partial

from fleetready.importing.recognition.evidence.clues import HINT, header_points
from fleetready.importing.recognition.evidence.doubts import ColumnDoubt, FieldHeaders
from fleetready.importing.recognition.evidence.profiles import HALF, Profile, is_yes_or_no
from fleetready.importing.recognition.evidence.relations import share_determined
from fleetready.importing.recognition.log.machines import (
    ROWS_TO_SEE_REPEATS,
    STAYS,
    has_small_numbers,
    names_any,
)
from fleetready.importing.vocabulary.headers import MISSPELT, WEAK, header_scores

_FEW_FARMS = 12
_FILLED_FARMS = 0.7  # rows with no farm are rejected


def choose_farm(
    columns: list[Profile], machine: Sequence[Profile]
) -> tuple[FieldHeaders, ColumnDoubt | None]:
    """Return the log's column that names the farm, if any, and a question for the user if in doubt.

    If the header surely means a farm, the column is taken even if a machine's name occurs on two farms. Under
    a vaguer header each machine must stay at one place, since the column might say where it was mended.
    """
    for column in sorted(columns, key=lambda column: -header_points("farm", column.header)):
        if header_points("farm", column.header) < HINT:
            break
        guess: FieldHeaders = {"farm": (column.header,)}
        grade = header_scores(column.header).get("farm", 0)
        if column.date_share < HALF and grade >= MISSPELT:
            return guess, None
        if not column.could_be_names or column.filled < _FILLED_FARMS or _gives_positions(column, machine):
            continue
        if column.share(is_yes_or_no) == 1 and column.number_share < HALF:
            continue
        if not machine or share_determined(machine, column) > STAYS:
            return guess, None
        if (grade >= WEAK or "site" in column.concepts) and _may_share_names(column, machine):
            is_too_short_to_tell = column.size < ROWS_TO_SEE_REPEATS
            return guess, None if is_too_short_to_tell else ColumnDoubt("farm", [guess, {"farm": ()}])
    return {}, None


def _gives_positions(place: Profile, machine: Sequence[Profile]) -> bool:
    """Whether a column of places has about one value for each machine, and so gives positions, not farms."""
    return (
        bool(machine)
        and machine[0].distinct > ROWS_TO_SEE_REPEATS / 2
        and 2 * place.distinct > machine[0].distinct
    )


def _may_share_names(place: Profile, machine: Sequence[Profile]) -> bool:
    """Whether a column names a few places, none a workshop, that may each number their machines from 1."""
    return (
        place.distinct <= _FEW_FARMS
        and not place.share(partial(names_any, {"workshop", "repair"}))
        and has_small_numbers(machine[-1])
    )
