"""Matches each word of a repair note to a dictionary of repair terms, allowing for endings and typos."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

import snowballstemmer
from rapidfuzz import process
from rapidfuzz.distance import OSA

from fleetready.analysis.texts.knowledge import LANGUAGES, Meanings, known_words, meanings, pairs

_STEMMERS = {"en": "english", "ru": "russian", "es": "spanish", "pt": "portuguese"}
_KNOWN_OF_A_LANGUAGE = 0.3  # the share of a log's words. Related languages share fewer than this.
_SECOND_LANGUAGE = 0.15  # of the words that only the first language has
_ENDING_LETTERS = 2  # a plural or a gender. Beyond that, "control" would be the stem of "controller".
_ANY_FORM = {"symptom", "replaced", "ordinary"}  # mostly verbs, whose endings are longer
# Short words lie close to other real words, so the shorter a word is, the more evidence a typo needs.
_SHORTEST_TYPO, _SHORT, _LONG, _LONG_ENOUGH_FOR_TWO = 4, 5, 7, 10
_RARE, _MUCH_COMMONER = 2, 2


def languages_of(counts: Mapping[str, int]) -> list[str]:
    """Return a log's languages, main one first, from word counts; none if our word lists match too few."""
    known, alone = Counter[str](), Counter[str]()
    letters = {word: count for word, count in counts.items() if word.isalpha()}
    for word, count in letters.items():
        having = [language for language in LANGUAGES if word in known_words(language)]
        known.update(dict.fromkeys(having, count))
        alone.update(dict.fromkeys(having if len(having) == 1 else (), count))
    first, *others = sorted(LANGUAGES, key=lambda language: (-alone[language], -known[language]))
    found = [first, *(other for other in others if alone[other] > _SECOND_LANGUAGE * alone[first])]
    is_known = sum(known[language] for language in found) >= _KNOWN_OF_A_LANGUAGE * sum(letters.values())
    return found if is_known else []


class Dictionary:
    """Recognises the words of repair notes, allowing for endings, abbreviations and typos.

    It knows the phrases of the log's languages and of English, plus the words of the user's `own` rules.
    `counts` says how often the log uses each word, which decides what is a typo and what is a real word.
    """

    def __init__(self, counts: Mapping[str, int], own: Iterable[str] = ()) -> None:
        self.languages, self._counts = languages_of(counts), counts
        self.fillers = {word for each in self.languages or ["en"] for word in _fillers(each)}
        self.meanings: Meanings = {}
        for language in dict.fromkeys([*self.languages, "en", *([] if self.languages else ["other"])]):
            # Without its "no", which is a filler in Portuguese, "no operator" would mean something else.
            strange = self.fillers - _fillers(language)
            phrases = {
                phrase: each for phrase, each in meanings(language).items() if strange.isdisjoint(phrase)
            }
            self.meanings = phrases | self.meanings
        # "End gun" is also written "endgun".
        joined = {
            ("".join(words),): each
            for words, each in self.meanings.items()
            if len(words) == 2 and _is_part(each)
        }
        self.meanings = joined | self.meanings
        own = sorted(own)
        self._known = {word for phrase in self.meanings for word in phrase}.union(own)
        self._stemmers = {
            language: snowballstemmer.stemmer(_STEMMERS[language]) for language in self.languages
        }
        self._by_stem: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._by_initial: dict[str, list[str]] = defaultdict(list)
        self._short = {
            short: word for each in reversed(self.languages) for short, word in pairs(each, "short").items()
        }
        self._known.update(self._short.values())
        self._sounds = pairs(self.languages[0], "sounds") if self.languages else {}
        for language, stemmer in self._stemmers.items():
            for word in [*sorted(known_words(language)), *own]:
                self._by_stem[language, stemmer.stemWord(word)].append(word)
        for word in sorted(set(own).union(*map(known_words, self.languages))):
            self._by_initial[word[0]].append(word)
        spelled = [word for words in self._by_initial.values() for word in words]
        self._by_sound = {self._sound(form): word for word in spelled for form in (self.stem(word), word)}

    def term(self, word: str) -> str | None:
        """Return the dictionary form of a repair note's word, despite endings and typos, or None."""
        word = self._short.get(word, word)
        if form := self._by_its_stem(word):
            return form
        if word in self._known:
            return word
        guesses = (self._singular, self._sounds_like, self._typo_of, self._cut_from)
        meant = next(
            filter(None, (guess(form) for form in (word, word.removesuffix("s")) for guess in guesses)), None
        )
        return meant and (self._by_its_stem(meant) or meant)

    def stem(self, word: str) -> str:
        return next((stemmer.stemWord(word) for stemmer in self._stemmers.values()), word)

    def _by_its_stem(self, word: str) -> str | None:
        having = [language for language in self.languages if word in known_words(language)]
        if not having and word in known_words("en"):  # a loanword is no form of a word of the log's language
            return None
        for language in having[:1] or self.languages:
            forms = self._by_stem.get((language, self._stemmers[language].stemWord(word)), [])
            alike = [
                form for form in forms if language == "ru" or OSA.distance(form, word) <= _ENDING_LETTERS
            ]
            # Words that mean something alone may share a stem and not a meaning, as "fitted" and "fitting"
            # do.
            alone = [
                form
                for form in forms
                if (form,) in self.meanings and (form in alike or self.meanings[form,] <= _ANY_FORM)
            ]
            if alone:
                meant = self.meanings[min(alone, key=lambda form: OSA.distance(form, word)),]
                return next(form for form in forms if self.meanings.get((form,)) == meant)
            if alike:
                return alike[0]
        return None

    def _singular(self, word: str) -> str | None:
        """Return the singular of a plural word if the dictionary of repair terms has it, or else None.

        Stemmers are not enough, since they take some Spanish and Portuguese plurals for verbs.
        """
        forms = (word.removesuffix("s"), word.removesuffix("es"), re.sub("oes$", "ao", word))
        return next((form for form in forms if len(form) >= _SHORTEST_TYPO and form in self._known), None)

    def _typo_of(self, word: str) -> str | None:
        if len(word) < _SHORTEST_TYPO or not word.isalpha():
            return None
        most = 2 if len(word) >= _LONG_ENOUGH_FOR_TWO else 1
        near = process.extract(
            word, self._by_initial.get(word[0], []), scorer=OSA.distance, score_cutoff=most
        )
        if not near:
            return None
        meant = min(near, key=lambda each: (each[1], -self._counts.get(each[0], 0)))[0]
        typed, proper = self._counts.get(word, 0), self._counts.get(meant, 0)
        if len(word) < _SHORT:
            return meant if proper >= _MUCH_COMMONER * typed else None
        return meant if len(word) >= _LONG or typed <= max(proper, _RARE) else None

    def _sound(self, word: str) -> str:
        for spelling, sound in self._sounds.items():
            word = word.replace(spelling, sound)
        return re.sub(r"(.)\1", r"\1", word)

    def _sounds_like(self, word: str) -> str | None:
        """Return the word in the dictionary of repair terms that sounds like `word`, or None.

        In English only long words are tried, since too many short ones differ only in their vowels.
        """
        shortest = _LONG if self.languages[:1] == ["en"] else _SHORT
        forms = (form for form in (word, self.stem(word)) if len(form) >= shortest)
        return next(filter(None, (self._by_sound.get(self._sound(form)) for form in forms)), None)

    def _cut_from(self, word: str) -> str | None:
        """Return the component name that a word such as "radiat" abbreviates; None unless just one fits."""
        if len(word) < _SHORT:
            return None
        whole = [
            form
            for form in self._by_initial.get(word[0], [])
            if form.startswith(word) and (form,) in self.meanings
        ]
        is_one_part = len({self.meanings[form,] for form in whole}) == 1 and _is_part(
            self.meanings[whole[0],]
        )
        return whole[0] if is_one_part else None


def _is_part(meaning: frozenset[str]) -> bool:
    return any(each.startswith("part:") for each in meaning)


def _fillers(language: str) -> set[str]:
    return {phrase[0] for phrase, each in meanings(language).items() if "filler" in each}
