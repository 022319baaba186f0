"""Looking words up in the word lists of this folder."""

import re
import tomllib
import unicodedata
from functools import cache
from pathlib import Path

_WORD = re.compile(r"[^\W_]+")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[a-z])(?=ID\b)")
_NEGATED = {"planned": "failure", "closed": "open"}


def fold(text: str) -> str:
    """Drop letter case and accents."""
    letters = unicodedata.normalize("NFKD", text.replace("№", " no ").replace("º", "o").casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def tokens(text: str) -> list[str]:
    return _WORD.findall(fold(_CAMEL_HUMP.sub(" ", text)))


def compact(text: str) -> str:
    """Return the form in which phrases are compared: "Down time" and "downtime" are one."""
    return "".join(tokens(text)) or text.strip()


@cache
def _sections() -> dict[str, dict[str, list[str]]]:
    merged: dict[str, dict[str, list[str]]] = {}
    for path in sorted(Path(__file__).parent.glob("*.toml")):
        for section, entries in tomllib.loads(path.read_text(encoding="utf-8")).items():
            for meaning, phrases in entries.items():
                merged.setdefault(section, {}).setdefault(meaning, []).extend(phrases.split(", "))
    return merged


def section(name: str) -> dict[str, list[str]]:
    """Return the phrases of each meaning in a section, in all languages."""
    return _sections().get(name, {})


@cache
def words(meaning: str) -> frozenset[str]:
    return frozenset(compact(phrase) for phrase in section("words")[meaning])


@cache
def meanings(name: str) -> dict[str, str]:
    """Return the meaning of each phrase in a section, by its compact form."""
    return {compact(phrase): meaning for meaning, phrases in section(name).items() for phrase in phrases}


@cache
def _empty_words() -> frozenset[str]:
    return frozenset(["", *section("words")["empty"], *section("words")["error"]])


def is_empty(cell: str) -> bool:
    return cell.strip().lower() in _empty_words()


def understand(list_name: str, text: str) -> str | None:
    """Return what a cell means by a word list, or None where it is unknown or says two things."""
    found = tokens(text)
    negated = any(token in words("negation") for token in found)
    for known in (meanings(list_name), meanings(f"weak_{list_name}")):
        if compact(text) in known:
            return known[compact(text)]
    for known in (meanings(list_name), meanings(f"weak_{list_name}")):
        # Within a phrase, a digit or a lone letter is no word.
        hits = {known[token] for token in found if token in known and len(token) > 1}
        if negated and hits:
            is_sure = len(hits) == 1 and known is meanings(list_name)
            return _NEGATED.get(hits.pop()) if is_sure else None
        if hits:
            return hits.pop() if len(hits) == 1 else None
    return None
