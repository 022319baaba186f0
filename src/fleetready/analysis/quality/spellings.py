"""Finds machine or component names that are probably two spellings of the same name."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from rapidfuzz import fuzz, process

from fleetready.analysis.timeline.scope import Scope

_LIKE_ENOUGH = 80  # out of 100: about one typing error in five letters
_MOST_SUGGESTED = 15
_MOST_COMPARED = 3000
# Cyrillic letters that look like Latin ones, and get typed in their place.
_LOOK_ALIKES = str.maketrans("авекмнорстухі", "abekmhopctyxi")


@dataclass(frozen=True)
class Likeness:
    """Two similar names, of which the rarer `spelling` may be a misspelling of the commoner `name`.

    They name machines on `farm`, or components if `farm` is None.
    """

    farm: str | None
    spelling: str
    name: str
    spelling_records: int
    name_records: int
    score: int


def like_names(scope: Scope) -> list[Likeness]:
    """Return the most similar pairs of component names, and of machine names on one farm."""
    pairs = [pair for farm, counts in _counts(scope) for pair in _pairs(farm, counts)]
    return sorted(pairs, key=lambda pair: -pair.score)[:_MOST_SUGGESTED]


def _counts(scope: Scope) -> Iterator[tuple[str | None, dict[str, int]]]:
    """Yield the number of records of each component, then of each machine on each farm."""
    data = scope.data
    records = np.bincount(data.log.component, minlength=len(data.components)).tolist()
    yield None, dict(zip(data.components, records, strict=True))
    machines = data.machines.assign(records=np.bincount(data.log.machine, minlength=len(data.machines)))
    for farm, own in machines[scope.machines].groupby("farm", sort=False):
        yield farm, dict(zip(own.machine.tolist(), own.records.tolist(), strict=True))


def _pairs(farm: str | None, counts: dict[str, int]) -> Iterator[Likeness]:
    """Yield pairs of similar names, except where numbers or lone letters differ, as in Pivot A and B."""
    names = sorted(counts, key=lambda name: -counts[name])[:_MOST_COMPARED]
    pieces = [re.findall(r"[^\W\d_]+|\d+", name.casefold().translate(_LOOK_ALIKES)) for name in names]
    words = [" ".join(sorted(piece for piece in own if not piece.isdigit())) for own in pieces]
    marks = np.array(
        [" ".join(piece.lstrip("0") for piece in own if piece.isdigit() or len(piece) == 1) for own in pieces]
    )
    scores = process.cdist(words, words, scorer=fuzz.ratio, dtype=np.uint8) * (marks[:, None] == marks)
    for rarer, commoner in zip(*np.nonzero(np.tril(scores >= _LIKE_ENOUGH, -1)), strict=True):
        spelling, name = names[rarer], names[commoner]
        yield Likeness(farm, spelling, name, counts[spelling], counts[name], int(scores[rarer, commoner]))
