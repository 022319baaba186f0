"""Looking up the words of uploaded files in the built-in word lists, which are this folder's TOML files."""

import re
import tomllib
import unicodedata
from collections.abc import Collection
from functools import cache, lru_cache
from itertools import product
from pathlib import Path

_WORD = re.compile(r"[^\W_]+")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[a-z])(?=ID\b)")
_CALENDAR_LANGUAGES = ("id", "tr", "pl", "it", "fr")
_NEGATED = {"planned": "failure", "closed": "open"}
_ONLY_WHOLE = {"running", "outside"}  # words like "up" or "rain" count only as a cell's whole text


def fold(text: str) -> str:
    """Return a text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.replace("№", " no ").replace("º", "o").casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def tokens(text: str) -> list[str]:
    return _WORD.findall(fold(_CAMEL_HUMP.sub(" ", text)))


def compact(text: str) -> str:
    """Return a phrase without case, accents, spaces or punctuation, so "Down time" equals "downtime"."""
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
    """Return the phrases for each meaning in one built-in word list, such as "work", in all languages."""
    return _sections().get(name, {})


@cache
def words(meaning: str) -> frozenset[str]:
    return frozenset(compact(phrase) for phrase in section("words")[meaning])


@cache
def meanings(name: str) -> dict[str, str]:
    """Return the meaning of each phrase in one built-in word list, keyed by the phrase's `compact` form."""
    return {compact(phrase): meaning for meaning, phrases in section(name).items() for phrase in phrases}


@cache
def _empty_words() -> frozenset[str]:
    return frozenset(["", *section("words")["empty"], *section("words")["error"]])


@lru_cache(maxsize=20_000)
def is_empty(cell: str) -> bool:
    return cell.strip().lower() in _empty_words()


def understand(list_name: str, text: str) -> str | None:
    """Return a cell's meaning by the named word list, such as "failure" for "Breakdown" in the list "work".

    Return None if the text is unknown, or has words with conflicting meanings.
    """
    found = tokens(text)
    negated = any(token in words("negation") for token in found)
    for known in (meanings(list_name), meanings(f"weak_{list_name}")):
        if compact(text) in known:
            return known[compact(text)]
    if list_name == "work" and (phrase := _work_by_phrase(found)):
        return phrase
    for known in (meanings(list_name), meanings(f"weak_{list_name}")):
        # Within a phrase, a digit or a lone letter is no word.
        hits = {known[token] for token in found if token in known and len(token) > 1} - _ONLY_WHOLE
        if negated and hits:
            is_sure = len(hits) == 1 and known is meanings(list_name)
            return _NEGATED.get(hits.pop()) if is_sure else None
        if hits:
            return hits.pop() if len(hits) == 1 else None
    return None


@cache
def calendar_words() -> tuple[dict[str, str], frozenset[str]]:
    """Return the month names with their numbers, and the weekday names, from Babel's locale data.

    They are slow to load, so FleetReady's built-in word lists are tried first.
    """
    from babel import Locale

    months, weekdays = dict[str, str](), set[str]()
    for locale in map(Locale, _CALENDAR_LANGUAGES):
        for context, width in product(("format", "stand-alone"), ("wide", "abbreviated")):
            months |= {compact(name): str(number) for number, name in locale.months[context][width].items()}
            weekdays |= {word for name in locale.days[context][width].values() for word in tokens(name)}
    return months, frozenset(weekdays)


def _work_by_phrase(found: list[str]) -> str | None:
    """Return "running" if a cell has words like "fault end", "outside" if like "power cut", or else None."""
    known = meanings("work")
    if (
        len(found) == 2
        and set(found) & words("ended")
        and any(known.get(token) == "failure" for token in found)
    ):
        return "running"
    phrases = (
        "".join(found[first : first + length])
        for length in (2, 3)
        for first in range(len(found) - length + 1)
    )
    return "outside" if any(known.get(phrase) == "outside" for phrase in phrases) else None


def is_plainly(list_name: str, text: str, wanted: Collection[str]) -> bool:
    """Whether a word list gives a text a `wanted` meaning, by more than an ambiguous word such as "check"."""
    meaning = understand(list_name, text)
    sure = {meanings(list_name).get(word) for word in (compact(text), *tokens(text))}
    return meaning in wanted and (meaning in sure or meaning == "outside")


def understand_work(header: str, text: str) -> str | None:
    """Return the kind of work that a log's cell names, such as "failure" or "planned", or None if unknown.

    Under a header such as "Planned?", the cell may be a yes or a no.
    """
    answer = meanings("yes_no").get(compact(text))
    if answer and is_plainly("work", header, ("planned", "failure")):
        is_planned = (understand("work", header) == "planned") == (answer == "yes")
        return "planned" if is_planned else "failure"
    if answer and meanings("work").get(compact(header)) == "running":
        return "running" if answer == "yes" else "failure"
    return understand("work", text)
