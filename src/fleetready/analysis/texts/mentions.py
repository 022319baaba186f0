"""Finds known phrases, such as component names and symptoms, in repair notes."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from fleetready.analysis.texts.dictionary import Dictionary
from fleetready.analysis.texts.words import BREAK, LONGEST_PHRASE, Words, find_phrases, words_of
from fleetready.domain.arrays import Bools, Ints


def phrase_words(phrase: str) -> list[str]:
    return [word for piece in phrase.split() for word in words_of(piece) if word != BREAK]


class Mentions:
    """The dictionary phrases, such as components and symptoms, found in repair notes without filler words.

    `word`, `text` (the note's index), `terms` and `follows_filler` have a value for each word that is left. A
    term is one number for all forms of a word, and 0 for a word not in the dictionary. `found` has a row for
    each phrase found: its position `at`, `length`, `text`, and `phrase`, which is an index into `phrases` and
    `meanings`.
    """

    def __init__(self, words: Words, own_phrases: Iterable[str] = ()) -> None:
        self.size, self.vocabulary = len(words.records), words.vocabulary
        self.dictionary = Dictionary(
            words.counts, {word for each in own_phrases for word in phrase_words(each)}
        )
        self._numbers: dict[str, int] = {}
        self._term_of: dict[str, int] = {}
        is_kept = np.array([word not in self.dictionary.fillers for word in words.vocabulary])[words.word]
        self.word, self.text = words.word[is_kept], words.text[is_kept]
        self.follows_filler = ~np.roll(is_kept, 1)[is_kept]
        self.terms: Ints = np.array([self._term(word) for word in words.vocabulary], np.int32)[self.word]
        merged: dict[tuple[int, ...], frozenset[str]] = {}
        for phrase, meaning in self.dictionary.meanings.items():
            if terms := self._terms(phrase):
                # Two phrases of one language that differ only in their endings have the meanings of both.
                merged[terms] = merged.get(terms, frozenset()) | meaning
        if self.dictionary.languages[:1] == ["ru"]:  # an adjective may stand before its noun or after it
            merged = {terms[::-1]: each for terms, each in merged.items() if len(terms) == 2} | merged
        self.phrases, self.meanings = list(merged), list(merged.values())
        self._places = {terms: number for number, terms in enumerate(merged)}
        self.found = self._find(self._places)

    def _term(self, word: str) -> int:
        if word not in self._term_of:
            term = self.dictionary.term(word)
            self._term_of[word] = self._numbers.setdefault(term, len(self._numbers) + 1) if term else 0
        return self._term_of[word]

    def _terms(self, words: Sequence[str]) -> tuple[int, ...]:
        return tuple(self._term(word) for word in words if word not in self.dictionary.fillers)[
            :LONGEST_PHRASE
        ]

    def _find(self, phrases: dict[tuple[int, ...], int]) -> pd.DataFrame:
        found = find_phrases(self.terms, phrases)
        return found.assign(text=self.text[found["at"]])

    def of_phrases(self, phrases: Sequence[str]) -> Ints:
        """Return the index of the longest (then first) of `phrases` that each repair note contains, or -1."""
        if not phrases:
            return np.full(self.size, -1)
        terms = {self._terms(phrase_words(phrase)): number for number, phrase in enumerate(phrases)}
        found = self._find({each: number for each, number in terms.items() if each})
        return self.best(found.text, found.phrase, found.length)

    def number_of(self, phrase: str) -> int:
        """Return a phrase's index among the dictionary phrases sought in repair notes, or -1 if absent."""
        return self._places.get(self._terms(phrase_words(phrase)), -1)

    def best(self, text: pd.Series | Ints, values: pd.Series | Ints, merit: pd.Series | Ints) -> Ints:
        """For each repair note, pick the candidate in `values` with the highest `merit`; -1 if it has none.

        `text` is the index of each candidate's note. Of candidates that tie, the first wins.
        """
        most = np.zeros(self.size, int)
        np.maximum.at(most, text, merit)
        is_best = np.asarray(merit) == most[text]
        chosen = np.full(self.size, -1)
        chosen[np.asarray(text)[is_best][::-1]] = np.asarray(values)[is_best][::-1]  # the last write stands
        return chosen

    def meaning(self, name: str) -> pd.DataFrame:
        """Return the phrases found in the repair notes that have the meaning `name`, such as "symptom"."""
        return self.found[np.array([name in each for each in self.meanings])[self.found.phrase]]

    def words_meaning(self, name: str) -> Bools:
        """Mark the words in the repair notes that by themselves mean `name`, such as "symptom".

        A word counts even if it is part of a longer phrase.
        """
        has = np.zeros(len(self._numbers) + 1, dtype=bool)
        has[
            [
                terms[0]
                for terms, each in zip(self.phrases, self.meanings, strict=True)
                if len(terms) == 1 and name in each
            ]
        ] = True
        return has[self.terms]

    def texts_of(self, rows: pd.DataFrame) -> Bools:
        return np.bincount(rows.text, minlength=self.size) > 0

    def has(self, name: str) -> Bools:
        """Mark the repair notes that contain a phrase or word with the meaning `name`, such as "symptom"."""
        by_word = np.bincount(self.text[self.words_meaning(name)], minlength=self.size) > 0
        return by_word | self.texts_of(self.meaning(name))

    @cached_property
    def first_clause_ends(self) -> Ints:
        breaks = np.flatnonzero(self.word == self.vocabulary.index(BREAK))
        return breaks[np.searchsorted(self.text[breaks], np.arange(self.size))]
