"""Loads the built-in catalogue of components, and the other known words of repair notes, from TOML files.

Each file of `catalogue` is a system, with its name under `[system]`. Every other table is a part, with its
phrases in each language, the first of which is its name. A part may also have:

- `rank`: "broad" for a word such as pump, "small" for a bolt or a seal, and "whole" for a place such as the
  engine. Where a text names several parts, one with no rank wins, then broad, then small.
- `family`: the broader part under which it counts, in a log that has too few records of it.
- `is_serviced`: it is changed as a matter of routine, as a filter is.
- `is_stocked`: false for what cannot be bought, such as a leak.
- `company`: the systems whose presence in a log speaks for this part, where another has the same phrase.
  Its own system is the default.

The parts of a `specialised` system are found on some machines only, and their words may mean other things
elsewhere.
"""

import tomllib
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from fleetready.analysis.texts.words import words_of

LANGUAGES = ("en", "ru", "es", "pt")
RANKS = {"whole": 1, "small": 2, "broad": 3, "part": 4}
SIDES = ("left", "right", "front", "rear", "upper", "lower", "inner", "outer", "last")
PLACES = ("tower", "span", "row", "section", "axle", "number")
_LISTS = ("filler", "planned", "routine", "outside", "idle", "symptom", "replaced", "sound", "ordinary")
_HERE = Path(__file__).parent

Meanings = dict[tuple[str, ...], frozenset[str]]


@dataclass(frozen=True)
class Part:
    key: str
    system: str
    rank: int
    family: str | None
    company: list[str]
    is_specialised: bool
    is_serviced: bool
    is_stocked: bool
    phrases: dict[str, list[str]]

    def name(self, language: str) -> str:
        first = self.phrases[language][0]
        return first[0].upper() + first[1:]


@cache
def _systems() -> dict[str, dict[str, Any]]:
    files = sorted((_HERE / "catalogue").glob("*.toml"))
    return {file.stem: tomllib.loads(file.read_text(encoding="utf-8")) for file in files}


@cache
def wording() -> dict[str, Any]:
    return tomllib.loads((_HERE / "wording.toml").read_text(encoding="utf-8"))


@cache
def parts() -> dict[str, Part]:
    return {
        key: Part(
            key,
            system,
            RANKS[entry.get("rank", "part")],
            entry.get("family"),
            entry.get("company", system).split(", "),
            entries["system"].get("specialised", False),
            entry.get("is_serviced", False),
            entry.get("is_stocked", True),
            {language: entry[language].split(", ") for language in LANGUAGES},
        )
        for system, entries in _systems().items()
        for key, entry in entries.items()
        if key != "system"
    }


def system_name(system: str, language: str) -> str:
    return _systems()[system]["system"][language]


def whole_system_name(system: str, language: str) -> str:
    return wording()[language]["whole_system"].format(system=system_name(system, language))


def position_name(group: str, key: str, language: str) -> str:
    return wording()[language][group][key].split(", ")[0]


@cache
def meanings(language: str) -> Meanings:
    """Map each known phrase of repair notes in a language to its meanings, such as "symptom".

    A meaning is the name of a word list in `wording.toml`, or a component, side or numbered place, written
    like "part:gearbox", "sides:left" or "places:tower".
    """
    own = wording()[language]
    lists = {name: own[name].split(", ") for name in _LISTS if name in own}
    for group in ("sides", "places"):
        lists |= {f"{group}:{key}": phrases.split(", ") for key, phrases in own.get(group, {}).items()}
    if language in LANGUAGES:
        lists |= {f"part:{key}": part.phrases[language] for key, part in parts().items()}
    found = defaultdict(set)
    for meaning, phrases in lists.items():
        for phrase in phrases:
            words = tuple(word for piece in phrase.split() for word in words_of(piece))
            found[words].add(meaning)
    return {words: frozenset(each) for words, each in found.items()}


@cache
def pairs(language: str, name: str) -> dict[str, str]:
    """Return, as a dict, a list in `wording.toml` whose entries have the form "brg=bearing"."""
    entries = (entry.split("=") for entry in wording()[language][name].split(", "))
    return {one: "".join(words_of(other)) for one, other in entries}


@cache
def known_words(language: str) -> frozenset[str]:
    return frozenset(word for phrase in meanings(language) for word in phrase)
