"""Names that are probably one thing, spelled in two ways."""

import re

import numpy as np
from rapidfuzz import fuzz, process

from fleetready.model import FleetData

_LIKE_ENOUGH = 80
_MOST_SUGGESTED = 15
_MOST_COMPARED = 3000
# Cyrillic letters that look like Latin ones, and get typed in their place.
_LOOK_ALIKES = str.maketrans("авекмнорстухі", "abekmhopctyxi")


def name_counts(data: FleetData, farm: str | None) -> dict[str, int]:
    """Return the number of records of each machine on a farm; with no farm, of each component."""
    if farm is None:
        return dict(
            zip(
                data.components,
                np.bincount(data.log.component, minlength=len(data.components)).tolist(),
                strict=True,
            )
        )
    machines = data.machines.assign(records=np.bincount(data.log.machine, minlength=len(data.machines)))
    return machines[machines.farm == farm].set_index("machine").records.to_dict()


def like_names(counts: dict[str, int]) -> list[tuple[str, str]]:
    """Return pairs of a rarer spelling and a commoner one.

    Names with different numbers are different things.
    """
    names = sorted(counts, key=lambda name: -counts[name])[:_MOST_COMPARED]
    letters = [
        " ".join(sorted(re.findall(r"[^\W\d_]+", name.casefold().translate(_LOOK_ALIKES)))) for name in names
    ]
    numbers = np.array(
        [" ".join(digits.lstrip("0") for digits in re.findall(r"\d+", name)) for name in names]
    )
    scores = process.cdist(letters, letters, scorer=fuzz.ratio, dtype=np.uint8) * (
        numbers[:, None] == numbers
    )
    rarer, commoner = np.nonzero(np.tril(scores >= _LIKE_ENOUGH, -1))
    best = np.argsort(-scores[rarer, commoner].astype(int), kind="stable")[:_MOST_SUGGESTED]
    return [(names[rarer[pair]], names[commoner[pair]]) for pair in best]
