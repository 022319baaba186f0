"""Chooses the component that a repair note is about, when it mentions several."""

from collections import Counter

import numpy as np
import pandas as pd

from fleetready.analysis.texts.knowledge import RANKS, parts
from fleetready.analysis.texts.mentions import Mentions
from fleetready.domain.arrays import Bools, Floats, Ints, sum_by

_RARE_SHARE = 0.04  # of all mentions: a specialised system with fewer yields to the others
_PARTS_TO_PROVE_A_SYSTEM = 3
_FEW_RECORDS = 4  # too few for any claim about its life, so the part counts under its family


def choose_parts(mentions: Mentions) -> Ints:
    """Return the component that each repair note is about, as an index into the parts catalogue, or -1.

    The most specific component (the highest rank) wins, and then the first mentioned. English puts the main
    noun last, so there an "alternator bearing" is a bearing, and a phrase that the catalogue lists whole is
    preferred.
    """
    part_of_phrase, by_system = _parts_of_phrases(mentions)
    found = mentions.found.assign(part=part_of_phrase[mentions.found.phrase])
    found = found[(found.part >= 0) & ~np.isin(found["at"] + found.length, mentions.meaning("sound")["at"])]
    catalogue, found = list(parts().values()), found[~_is_stray(mentions, found)]
    ranks = [
        RANKS["whole"]
        if part.is_specialised and by_system[part.system] < _RARE_SHARE * sum(by_system.values())
        else part.rank
        for part in catalogue
    ]
    rank = np.array(ranks)[found.part]
    is_joined = ~np.roll(mentions.follows_filler[found["at"]], -1)  # "hose on boom" is no compound
    is_compound = (
        (found["at"] + found.length >= found["at"].shift(-1)).to_numpy()
        & is_joined
        & (np.roll(rank, -1) >= rank)
    )
    merit = 3 * rank
    if mentions.dictionary.languages[:1] == ["en"]:
        is_phrase = found.length.to_numpy() > 1
        merit = merit + is_phrase - (is_compound & (~is_phrase | np.roll(is_phrase, -1)))
    phrase = mentions.best(found.text, found.phrase, merit)
    return np.append(part_of_phrase, -1)[_narrowed(mentions, phrase, part_of_phrase)]


def _is_stray(mentions: Mentions, found: pd.DataFrame) -> Bools:
    """Mark the mentions of components that probably mean something else in this log.

    These are one-word synonyms for a component that only some machines have, such as "hopper" for a grain
    tank, where the log hardly mentions the rest of that system.
    """
    catalogue = list(parts().values())
    mentioned = Counter(catalogue[part].system for part in found.part.unique())
    doubted = [
        part.is_specialised and mentioned[part.system] < _PARTS_TO_PROVE_A_SYSTEM for part in catalogue
    ]
    languages = mentions.dictionary.languages
    names = [mentions.number_of(part.phrases[language][0]) for part in catalogue for language in languages]
    return (
        np.array(doubted)[found.part] & (found.length == 1).to_numpy() & ~found.phrase.isin(names).to_numpy()
    )


def _parts_of_phrases(mentions: Mentions) -> tuple[Ints, dict[str, int]]:
    """Return the component that each phrase found in repair notes means, and mention counts by system.

    A system is a group of components, such as the engine's. Only unambiguous phrases are counted, and they
    decide the rest: a "motor" is an engine in a log of tractors, and electric in one of pumps.
    """
    catalogue = list(parts().values())
    places = {f"part:{part.key}": place for place, part in enumerate(catalogue)}
    meant = [sorted(places[name] for name in names if name in places) for names in mentions.meanings]
    by_system = dict.fromkeys((part.system for part in catalogue), 0)
    for candidates, count in zip(
        meant, np.bincount(mentions.found.phrase, minlength=len(meant)), strict=True
    ):
        if len(candidates) == 1:
            by_system[catalogue[candidates[0]].system] += count

    def merit(place: int) -> tuple[int, bool]:
        company = catalogue[place].company
        return sum(by_system[system] for system in company), "engine" in company  # most machines have one

    return np.array([max(candidates, key=merit, default=-1) for candidates in meant]), by_system


def _narrowed(mentions: Mentions, phrase: Ints, part_of_phrase: Ints) -> Ints:
    """Replace each note's broad word for a component with a more exact phrase, if another word completes it.

    For example, "low fuel pressure, new filters" is about the fuel filter.
    """
    rank = np.array([*(part.rank for part in parts().values()), 0])[part_of_phrase]
    phrases = list(enumerate(mentions.phrases))
    broad = [terms[0] if len(terms) == 1 and 0 < rank[each] < RANKS["part"] else 0 for each, terms in phrases]
    pairs = {
        both: each
        for each, terms in phrases
        if len(terms) == 2 and rank[each] == RANKS["part"]
        for both in (terms[::-1], terms)
    }
    own = np.array([*broad, 0])[phrase][mentions.text]
    in_phrases = mentions.found["at"][mentions.found.length > 1]  # the "oil" of an oil leak is taken
    own[in_phrases] = own[in_phrases + 1] = 0
    at = np.flatnonzero((own > 0) & (mentions.terms > 0))
    which = pd.MultiIndex.from_tuples(pairs).get_indexer(
        pd.MultiIndex.from_arrays([own[at], mentions.terms[at]])
    )
    at, which = at[which >= 0], which[which >= 0]
    narrower = mentions.best(mentions.text[at], np.array(list(pairs.values()))[which], np.ones(len(at), int))
    return np.where(narrower >= 0, narrower, phrase)


def into_families(part: Ints, records: Floats) -> Ints:
    """Replace each rarely logged component with its broader family, as "chopper knives" with "knife".

    This is done only if the log has another rare component of that family, or the family itself.
    """
    places = {key: place for place, key in enumerate(parts())}
    family = np.array([places[each.family or each.key] for each in parts().values()])
    counts = sum_by(part[part >= 0], records[part >= 0], len(places))
    is_few = counts <= _FEW_RECORDS
    is_joining = (is_few | (family == np.arange(len(family)))) & (counts > 0)
    has_others = np.bincount(family[is_joining], minlength=len(family))[family] > 1
    return np.append(np.where(is_few & has_others, family, np.arange(len(family))), -1)[part]
