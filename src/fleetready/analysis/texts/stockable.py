"""Which components are physical parts that can be kept in stock."""

from collections.abc import Iterable
from functools import cache

from fleetready.analysis.texts.knowledge import RANKS, parts, wording
from fleetready.analysis.texts.words import words_of
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.text.names import UNSPECIFIED, name_key

_NO_PART = ("vague", "abstract", "planned", "routine", "outside", "idle", "symptom")


@cache
def _phrases(*lists: str) -> frozenset[tuple[str, ...]]:
    entries = (own.get(name, "").split(", ") for own in wording().values() for name in lists)
    return frozenset(tuple(words_of(phrase)) for entry in entries for phrase in entry if phrase)


def _is_made_of(name: str, *lists: str) -> bool:
    words, phrases = tuple(words_of(name)), _phrases(*lists, "filler")
    return bool(words) and (words in phrases or all((word,) in phrases for word in words))


def is_vague(name: str) -> bool:
    """Whether the name of a component or a cause is empty or uninformative, such as "Other"."""
    return not name or name == UNSPECIFIED or _is_made_of(name, "vague", "answer")


@cache
def _last_words_of_parts() -> frozenset[str]:
    stocked = (part for part in parts().values() if part.is_stocked and part.rank != RANKS["whole"])
    return frozenset(word for part in stocked for name in part.phrases["en"] for word in words_of(name)[-1:])


def is_physical(name: str) -> bool:
    """Whether a component's name means something physical on a machine, and not a cause or kind of work."""
    return not (is_vague(name) or _is_made_of(name, *_NO_PART))


def names_a_part(text: str) -> bool:
    """Whether a cause has the name of a part in it, as "worn bearing" has and "mechanical" has not."""
    known = _phrases("abstract", "planned", "routine", "ordinary", "filler")
    return any(word in _names_of_parts() and (word,) not in known for word in words_of(text))


@cache
def _names_of_parts() -> frozenset[str]:
    """The main words of stockable parts' names: the last in English, the first in Spanish and Portuguese."""
    stocked = (part for part in parts().values() if part.is_stocked)
    return frozenset(
        word
        for part in stocked
        for language, phrases in part.phrases.items()
        for words in map(words_of, phrases)
        for word in (
            words[-1:] if language == "en" else words[:1] if language != "ru" or len(words) == 1 else ()
        )
    )


def speaks_of_a_fault(text: str) -> bool:
    """Whether a text names a part, a symptom or a cause of failure."""
    known = _phrases("symptom", "abstract", "system", "outside", "planned")
    return any((word,) in known or word in _last_words_of_parts() for word in words_of(text))


def _names_a_system(name: str) -> bool:
    """Whether a name means a whole system, like "brake system" or "system crash" but not "system board"."""
    words = words_of(name)
    if name_key(name).startswith("system ") and words[-1] in _last_words_of_parts():
        return False
    return any((word,) in _phrases("system") for word in words)


def stockable(data: FleetData, components: Iterable[str]) -> list[str]:
    """Return the components that can be stocked as spare parts.

    Names of causes, kinds of work and the like are left out, unless they have a part number, a price or a
    stock. Whole systems such as the engine, and names that are only frequent words in the repair notes, are
    left out too, unless an uploaded table lists them.
    """
    listed, rules = data.tables["components"], data.tables["text_rules"]
    is_bought = listed[["part_number", "price", "on_hand"]].notna().any(axis=1)
    tasks, read = data.tables["tasks"], data.read_components
    bought = {*listed.component[is_bought], *data.tables["stock_moves"].component}
    bought |= set(tasks.component[tasks.replaces.eq(True).fillna(False)])
    words = set(map(name_key, rules.component[rules.is_proposed.astype(bool)].dropna()))
    tabled = {*listed.component, *data.tables["component_table"].component}
    wholes, no_things = set[str](), set[str]()
    for part in parts().values():
        names = {name_key(phrase) for phrases in part.phrases.values() for phrase in phrases}
        wholes |= names if part.rank == RANKS["whole"] else set()
        no_things |= set() if part.is_stocked else names

    def is_part(name: str) -> bool:
        if not is_physical(name) or name_key(name) in no_things:
            return False
        is_whole = name_key(name) in wholes or _names_a_system(name)
        return name in tabled or not (is_whole or (name in read and name_key(name) in words))

    return [name for name in components if name != UNSPECIFIED and (name in bought or is_part(name))]
