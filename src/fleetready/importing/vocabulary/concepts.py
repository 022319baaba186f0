"""Finding a header's concepts, such as "machine" or "start", from its words and stems in any language."""

import re
from functools import cache, lru_cache

from fleetready.importing.vocabulary import lexicon

UNKNOWN = "unknown"
_SHORTEST_PIECE = 3  # of a compound word; shorter pieces turn up by chance
_SURE_PIECE = 5
_SHORT_ENDINGS = {"id", "time_unit", "type"}  # as in "unitno" and "stophrs"
_LONGEST_PHRASE = 3  # words, as in "out of service"
_LONGEST_WORD = 40
_PIECES = re.compile(r"[^\W\d_]+|#|%")
_ELISION = re.compile(r"(?<![^\W_])[dl]['’_](?=[aeiouh])")  # as in "temps d'arrêt"
_CLOCK_FORMAT = re.compile(r"(?i)(?<![^\W_])(\[?(hh?|чч?)]?[:.](mm|мм)([:.](ss|сс))?|(mm?|мм):(ss|сс))\b")
_HUMP = re.compile(r"(?<=[a-zа-я])(?=[A-ZА-Я])|(?<=[A-Z])(?=[A-Z][a-z]{2})")


@cache
def _known() -> tuple[dict[str, str], dict[str, str]]:
    """Return two dicts of the concept, such as "machine", that a header's word has: by word, and by stem."""
    words = dict.fromkeys(lexicon.meanings("units"), "time_unit") | {"%": "statistic"}
    stems = {}
    for concept, entries in lexicon.section("concepts").items():
        for entry in map(lexicon.fold, entries):
            if entry.endswith("*"):
                stems[entry[:-1]] = concept
            else:
                words[entry] = concept
    return words, stems


def without_clock_format(header: str) -> str:
    """Return a header without a format such as "hh:mm", which says nothing of what its column means."""
    return _CLOCK_FORMAT.sub(" ", header)


@lru_cache(maxsize=4096)
def concepts_of(text: str) -> frozenset[str]:
    """Return the concepts, such as "machine" or "start", that a header's words stand for.

    `UNKNOWN` is among them if any word is not recognised.
    """
    words = _known()[0]
    text = without_clock_format(text)
    pieces, found = _PIECES.findall(_ELISION.sub("", lexicon.fold(_HUMP.sub(" ", text)))), set[str]()
    while pieces:
        length = next(
            (n for n in range(_LONGEST_PHRASE, 1, -1) if len(pieces) >= n and " ".join(pieces[:n]) in words),
            1,
        )
        word, pieces = " ".join(pieces[:length]), pieces[length:]
        if concepts := _of_word(word):
            found |= concepts
        elif len(word) > 2 and word not in lexicon.words("filler"):
            found.add(UNKNOWN)
    return frozenset(found)


@lru_cache(maxsize=20_000)
def _of_word(word: str) -> frozenset[str]:
    """Return the concepts, such as "start" and "date", that one word of a header stands for.

    The word is looked up whole, else as a compound like "startdate", else by its longest known stem.
    """
    words, stems = _known()
    if word in words:
        return frozenset([words[word]])
    if len(word) > _LONGEST_WORD:
        return frozenset()
    stem = next((word[:end] for end in range(len(word), 2, -1) if word[:end] in stems), "")
    # A compound's first part may be longer than the stem that it has, but never shorter.
    for cut in range(len(word) - 2, max(len(stem), _SHORTEST_PIECE) - 1, -1):
        first, rest = word[:cut], word[cut:]
        concept, second = words.get(first) or stems.get(stem), _of_word(rest)
        # After a mere stem, a short piece is more likely the word's own ending.
        is_whole = first in words or first == stem
        is_piece = len(rest) >= _SURE_PIECE or (
            is_whole and (len(rest) > _SHORTEST_PIECE or second <= _SHORT_ENDINGS or rest == "end")
        )
        if concept and second and is_piece:
            return second | {concept}
    if stem:
        return frozenset([stems[stem]])
    # A known word may follow an abbreviation, as in "eqnum", or something unknown, as in "sublocation".
    if words.get(word[:2]) in ("machine", "order") and (second := _of_word(word[2:])):
        return second | {words[word[:2]]}
    for cut in range(2, len(word) - _SURE_PIECE):
        if second := _of_word(word[cut:]):
            return second | {UNKNOWN}
    return frozenset(["id", UNKNOWN] if len(word) > _SURE_PIECE and word.endswith("id") else [])
