"""Finds the position that a repair note gives: a numbered place such as "tower 3", a side, or both."""

import numpy as np
import pandas as pd

from fleetready.analysis.texts.knowledge import PLACES, SIDES, position_name
from fleetready.analysis.texts.mentions import Mentions
from fleetready.domain.arrays import Ints

_HIGHEST = 40  # larger numbers are a job's or a machine's
_ORDINAL_ENDINGS = {"st", "nd", "rd", "th", "й", "я", "ой", "ей", "го", "ра", "ra", "da", "ta", "er", "ro"}
_OPPOSITES = (("left", "right"), ("front", "rear"), ("upper", "lower"), ("inner", "outer"))
_ANY_PLACE = PLACES.index("number")


def read_positions(mentions: Mentions, language: str) -> tuple[Ints, list[str]]:
    """Return the position in each repair note, such as "tower 3 left", as an index; and the position names.

    The first name is empty, for notes with no position.
    """
    place, number = _numbered(mentions)
    sides = {side: mentions.texts_of(mentions.meaning(f"sides:{side}")) for side in SIDES}
    for one, other in _OPPOSITES:  # "left and right" is no one position
        sides[one], sides[other] = sides[one] & ~sides[other], sides[other] & ~sides[one]
    columns = np.array([place, number, *sides.values()], np.int8)
    sizes = (len(PLACES), _HIGHEST + 1, *[2] * len(SIDES))
    codes, keys = pd.factorize(np.append(0, np.ravel_multi_index(tuple(columns), sizes)))
    names = []
    for own_place, own_number, *has_sides in zip(*np.unravel_index(keys, sizes), strict=True):
        words = [position_name("places", PLACES[own_place], language), str(own_number)] if own_number else []
        words += [
            position_name("sides", side, language) for side, has in zip(SIDES, has_sides, strict=True) if has
        ]
        names.append(" ".join(words))
    return codes[1:], names


def _numbered(mentions: Mentions) -> tuple[Ints, Ints]:
    """Return the numbered place in each repair note, such as "tower 3", as a kind of place and a number.

    The kind is an index in `PLACES`. Both are 0 for a note with none. "3rd tower" is understood too.
    """
    words = mentions.vocabulary
    numbers = np.array([int(word) if word.isdecimal() and int(word) <= _HIGHEST else 0 for word in words])
    is_skipped = np.array([word in _ORDINAL_ENDINGS or word == "#" for word in words])
    is_letter = np.array([len(word) == 1 for word in words])
    word = np.append(mentions.word, [0, 0])  # two breaks, which are also what lies before the first word
    found = []
    for place, name in enumerate(PLACES):
        at = np.flatnonzero(mentions.words_meaning(f"places:{name}"))
        after = numbers[word[at + 1 + is_skipped[word[at + 1]]]]
        before = numbers[word[at - 1 - is_skipped[word[at - 1]]]]
        may_follow = ~is_letter[word[at]] & (name in ("tower", "span"))
        number = np.where(after > 0, after, before * may_follow)
        found.append(pd.DataFrame({"text": mentions.text[at], "place": place, "number": number})[number > 0])
    rows = pd.concat(found)
    named = rows.place[rows.place != _ANY_PLACE]
    merit = np.where(rows.place == _ANY_PLACE, 1, 2)
    if 2 * len(named) > len(rows):  # in a log that counts its towers, "#3" is tower 3
        rows["place"] = rows.place.replace(_ANY_PLACE, named.mode()[0])
    return mentions.best(rows.text, rows.place, merit).clip(0), mentions.best(
        rows.text, rows.number, merit
    ).clip(0)
