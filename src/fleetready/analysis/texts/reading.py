"""Labels each repair note with its component and its kind of work, using the built-in catalogue."""

from dataclasses import dataclass

import numpy as np

from fleetready.analysis.texts.choosing import choose_parts, into_families
from fleetready.analysis.texts.knowledge import RANKS, parts
from fleetready.analysis.texts.mentions import Mentions
from fleetready.domain.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class TextLabels:
    """Each repair note's component and kind of work, as arrays. `part` indexes the catalogue, or is -1."""

    part: Ints
    is_planned: Bools
    is_outside: Bools
    is_replaced: Bools


def read(mentions: Mentions, records: Floats) -> TextLabels:
    """Label each distinct repair note with its component, and as planned work, outside stop or replacement.

    `records` is how many of the log's records have each note.
    """
    part = choose_parts(mentions)
    rank = np.array([*(each.rank for each in parts().values()), 0])[part]
    has_symptom, is_replaced = mentions.has("symptom"), mentions.has("replaced")
    # The "cut" of a power cut and the "no" of no water are no damage.
    is_damaged = mentions.texts_of(mentions.meaning("symptom")) | mentions.texts_of(
        mentions.meaning("replaced")
    )
    names_a_part = rank > RANKS["whole"]
    is_outside = mentions.texts_of(mentions.meaning("outside")) & ~(names_a_part & is_damaged)
    is_outside |= mentions.texts_of(mentions.meaning("idle")) & (rank == 0) & ~is_damaged
    is_mended = (
        is_replaced
        & names_a_part
        & ~np.array([*(each.is_serviced for each in parts().values()), False])[part]
    )
    routine = mentions.meaning("routine")
    begins_with_routine = mentions.texts_of(routine[routine["at"] < mentions.first_clause_ends[routine.text]])
    is_planned = mentions.texts_of(mentions.meaning("planned")) | (
        begins_with_routine & ~has_symptom & ~is_mended
    )
    part = into_families(np.where(is_outside, -1, part), records)
    return TextLabels(part, is_planned & ~is_outside, is_outside, is_replaced)
