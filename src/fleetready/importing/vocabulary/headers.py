"""Matching an uploaded column's header to what it may mean, such as "start", and to the unit it names."""

import re
from functools import cache, lru_cache

from fleetready.domain.kinds import KINDS
from fleetready.domain.kinds.water import WATER_FIELDS
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.concepts import UNKNOWN, concepts_of, without_clock_format
from fleetready.importing.vocabulary.water_words import water_field

# Scores for how well a header matches a field. Within a grade, the earlier synonym wins.
EXACT, LISTED, TRIMMED, MISSPELT, WEAK, WEAK_TRIMMED = 100, 90, 80, 70, 60, 50
_LONGEST_HEADER = 80  # a longer cell is a sentence
_SAYS_SOMETHING = re.compile(r"[^\W\d]|[#%]")
_SHORTEST_MISSPELT = 6  # shorter words are one letter away from too many others


def _essence(text: str) -> str:
    """Return a header without filler words and units, so "Date of failure" equals "Failure time"."""
    units, filler = lexicon.meanings("units"), lexicon.words("filler")
    return "".join(token for token in lexicon.tokens(text) if token not in filler and token not in units)


@cache
def _synonyms() -> tuple[dict[str, dict[str, float]], dict[str, dict[str, float]]]:
    """Return two dicts from each built-in column header to its match score for each field, such as "start".

    The first is keyed by the whole header, and the second by the header without filler words and units.
    """
    own: dict[str, list[str]] = {}
    for field in (field for kind in KINDS.values() for field in kind.fields if field.type != "time"):
        if field.name not in WATER_FIELDS:
            own.setdefault(field.name, [field.name]).append(field.label.english)
    whole: dict[str, dict[str, float]] = {}
    trimmed: dict[str, dict[str, float]] = {}
    for phrases, grade, trimmed_grade in (
        (lexicon.section("weak_headers"), WEAK, WEAK_TRIMMED),
        (lexicon.section("headers"), LISTED, TRIMMED),
        (own, EXACT, TRIMMED),
    ):
        for name, synonyms in phrases.items():
            for place, phrase in reversed(list(enumerate(synonyms))):
                whole.setdefault(lexicon.compact(phrase), {})[name] = grade + 1 / (place + 2)
                trimmed.setdefault(_essence(phrase), {})[name] = trimmed_grade + 1 / (place + 2)
    # "Date and time" has no essence, and is as good as "Date".
    trimmed[""] = {}
    return whole, trimmed


@lru_cache(maxsize=4096)
def header_scores(header: str) -> dict[str, float]:
    """Return the fields, such as "start", that a column's header may stand for, each with a match score."""
    if len(header) > _LONGEST_HEADER:
        return {}
    whole, trimmed = _synonyms()
    header = without_clock_format(header)
    essence = _essence(header)
    scores = {} if is_forecast(header) else dict(trimmed.get(essence, {}))
    if not essence:
        for token in lexicon.tokens(header):
            scores |= {name: WEAK_TRIMMED for name in whole.get(token, {}) if name in ("start", "start_time")}
    return scores | whole.get(lexicon.compact(header), {})


@lru_cache(maxsize=4096)
def misspelt_scores(header: str) -> dict[str, float]:
    """Return the fields, such as "start", that a header with one typing error may mean, with match scores."""
    essence = _essence(without_clock_format(header))
    if len(essence) < _SHORTEST_MISSPELT or len(header) > _LONGEST_HEADER or is_forecast(header):
        return {}
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    trimmed = _synonyms()[1]
    nearest = process.extractOne(essence, list(trimmed), scorer=OSA.distance, score_cutoff=1)
    return (
        {name: MISSPELT for name, score in trimmed[nearest[0]].items() if score >= TRIMMED} if nearest else {}
    )


def is_known_header(cell: str) -> bool:
    """Whether a cell could be a column header: the built-in word lists have it, or each of its few words."""
    if len(cell) > _LONGEST_HEADER or not _SAYS_SOMETHING.search(cell):
        return False
    concepts = concepts_of(cell)
    is_worded = bool(concepts) and UNKNOWN not in concepts and not any(letter.isdigit() for letter in cell)
    return is_worded or bool(header_scores(cell) or water_field(cell))


def is_forecast(header: str) -> bool:
    return any(token in lexicon.words("forecast") for token in lexicon.tokens(header))


def is_done_header(header: str) -> bool:
    """Whether this is a header such as "Closed?", under which "yes" means that the job is over."""
    return any(token in lexicon.words("done") for token in lexicon.tokens(header))


def says_minutes_first(header: str) -> bool:
    """Whether a header gives its durations' format as minutes and seconds, such as "mm:ss" or "min:sec"."""
    units = lexicon.meanings("units")
    for written in re.findall(r"[^\W\d_]+(?:]?:[^\W\d_]+)+", header):
        words = (word for part in written.split(":") for word in lexicon.tokens(part)[-1:])
        words = (re.sub(r"^.*(.)\1$", r"\1", word) for word in words)  # "mm" and "timemm" are "m"
        if [units.get(word) for word in words] == ["minutes", "seconds"]:
            return True
    return False


def header_unit(header: str) -> str | None:
    """Return the unit of time that a header names, if it names just one."""
    units, words = lexicon.meanings("units"), lexicon.tokens(header)
    # A lone letter between words is no unit unless it is in brackets: "temps d'arrêt" is not in days.
    bracketed = lexicon.tokens(" ".join(re.findall(r"[(\[].*?[)\]]", header)))
    found = [
        units[word]
        for word in words
        if word in units and (len(word) > 1 or word in (words[0], words[-1], *bracketed))
    ]
    # "Час" is the Ukrainian for "time" as well as the Russian for "hour"; as a unit it comes last.
    if words[:1] == ["час"]:
        found = found[1:]
    return found[0] if len(set(found)) == 1 else None
