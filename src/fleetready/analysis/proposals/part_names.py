"""Proposes merging two names, in the log or the parts list, that mean the same component."""

import re
from collections import Counter
from functools import cache

import numpy as np
from rapidfuzz import fuzz
from rapidfuzz.distance import OSA

from fleetready.analysis.proposals.proposal import Proposal
from fleetready.analysis.study import Study
from fleetready.analysis.texts.knowledge import LANGUAGES, known_words, parts
from fleetready.analysis.texts.stockable import is_vague
from fleetready.analysis.texts.words import words_of
from fleetready.domain.data.findings import Finding

_SPELLED_ALIKE = 70  # of 100, for two names that the catalogue gives to one part, as tyre and tire
_LONG_ENOUGH_FOR_A_SLIP = 7
_MOST_COMPARED = 400


def propose_part_names(study: Study) -> Proposal | None:
    data = study.data
    records = dict(
        zip(data.components, np.bincount(data.log.component, minlength=len(data.components)), strict=True)
    )
    listed = set(data.tables["components"].component)
    # The commonest name is kept. A name found in free text cannot be merged away, so it comes first.
    names = sorted(
        {*records, *listed}, key=lambda name: (name not in data.read_components, -records.get(name, 0), name)
    )
    names = [name for name in names if not is_vague(name) and _words(name)][:_MOST_COMPARED]
    into: dict[str, str] = {}
    for place, name in enumerate(names):
        same = (other for other in names[:place] if other not in into and _is_one_name(name, other))
        if name not in data.read_components and (other := next(same, None)):
            into[name] = other
    priced = {into.get(name, name) for name in listed}
    unpriced = [name for name in names if records.get(name) and name not in into and name not in priced]
    unlogged = [name for name in names if not records.get(name) and name not in {*into, *into.values()}]
    pairs = [(name, other) for name in unlogged for other in unpriced if _may_be_listed_as(other, name)]
    uses = Counter(name for pair in pairs for name in pair)
    into |= {name: other for name, other in pairs if uses[name] == uses[other] == 1}
    if not into:
        return None
    rows = [
        {"what": "component", "farm": None, "spelling": name, "name": other} for name, other in into.items()
    ]
    return Proposal(
        "part-names",
        Finding("one_part", pairs=list(into.items())),
        Finding("stocked_apart"),
        rows={"merges": rows},
    )


@cache
def _words(name: str) -> tuple[str, ...]:
    """Return a component name's words for comparison, without plural endings or punctuation."""
    return tuple(re.sub(r"(?<=\w{3})(e?s|e)$", "", word) for word in words_of(name) if word.isalnum())


def _is_one_name(rarer: str, commoner: str) -> bool:
    one, other = _words(rarer), _words(commoner)
    is_turned = sorted(one) == sorted(other) and bool(
        re.search("[,_]", rarer + commoner)
    )  # as "Switch, micro"
    if "".join(one) == "".join(other) or is_turned:
        return True
    if _parts_called(rarer) & _parts_called(commoner):
        return len(one) == len(other) and fuzz.ratio(rarer.lower(), commoner.lower()) >= _SPELLED_ALIKE
    if (
        len(one) != len(other)
        or len(
            differing := [(a, b) for a, b in zip(words_of(rarer), words_of(commoner), strict=False) if a != b]
        )
        != 1
    ):
        return False
    slip, word = differing[0]
    if _parts_called(slip) & _parts_called(word):
        return fuzz.ratio(slip, word) >= _SPELLED_ALIKE
    is_a_word = any(slip in known_words(language) for language in LANGUAGES)
    return (
        slip.isalpha()
        and len(word) >= _LONG_ENOUGH_FOR_A_SLIP
        and not is_a_word
        and slip[0] == word[0]
        and OSA.distance(slip, word) == 1
    )


def _may_be_listed_as(logged: str, listed: str) -> bool:
    """Whether a name in the parts list may mean the same part as a name in the log.

    A dealer's name adds a size or a make, as in "Contactor, 25 A". But a "Gearbox seal" is not a gearbox.
    """
    if _parts_called(logged) & _parts_called(listed) and not set(_words(logged)) < set(_words(listed)):
        return True
    head = re.split(r"[,(:;/]| - |\s(?=\S*\d)", listed, maxsplit=1)[0]
    return (
        head != listed
        and bool(_words(head))
        and (_is_one_name(head, logged) or bool(_parts_called(head) & _parts_called(logged)))
    )


def _parts_called(name: str) -> frozenset[str]:
    return _catalogue().get(_words(name), frozenset())


@cache
def _catalogue() -> dict[tuple[str, ...], frozenset[str]]:
    found: dict[tuple[str, ...], frozenset[str]] = {}
    for key, part in parts().items():
        for words in (_words(phrase) for phrases in part.phrases.values() for phrase in phrases):
            found[words] = found.get(words, frozenset()) | {key}
    return found
