"""Splitting many texts into words, and finding phrases among them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fleetready.domain.arrays import Floats, Ints, blocks

BREAK = ";"  # the word that stands for the end of a clause, and of a text
LONGEST_PHRASE = 4
_END_OF_TEXT = "\0"  # no stored text holds this character
_WORD = re.compile(r"[^\W\d_]+|\d+|#|;")
_ENDS_CLAUSE = re.compile(r"[,:()+!?\0]|^[-–—]+$")
_JOINS_LETTERS = re.compile(
    r"(?:(?<=^[^\W\d_])|(?<=\W[^\W\d_]))[-/.](?=[^\W\d_])|['’]"
)  # L/H, u-joint, won't
_LATIN_ACCENT = re.compile(r"(?<=[a-z])[\u0300-\u036f]+")
_LONG_NUMBER = re.compile(r"\d\d\d+")


def words_of(text: str) -> list[str]:
    """Return a text's words in lower case, without the accents that hurried typing leaves out."""
    text = text.casefold()
    if not text.isascii():
        letters = unicodedata.normalize("NFD", re.sub(r"№|\bn\.?[º°]", "#", text).replace("ё", "е"))
        text = (
            unicodedata.normalize("NFC", _LATIN_ACCENT.sub("", letters)).replace("ª", " ").replace("º", " ")
        )
    return _WORD.findall(_ENDS_CLAUSE.sub(BREAK, _JOINS_LETTERS.sub("", text)))


@dataclass(frozen=True)
class Words:
    """The words of some texts, one after another, with a `BREAK` after each text.

    `word` is a place in the `vocabulary`, and `text` the place of the text that it stands in. `records`
    says how many records have each text.
    """

    vocabulary: list[str]
    word: Ints
    text: Ints
    records: Floats

    @classmethod
    def of(cls, texts: Sequence[str], records: Floats) -> "Words":
        """Each distinct run of characters between two spaces is read once, however often it occurs."""
        places, word, text = {BREAK: 0}, [np.zeros(0, np.int32)], [np.zeros(0, np.int32)]
        for block in blocks(len(texts)):
            # A job's number would make every text's runs differ.
            joined = _LONG_NUMBER.sub("000", f" {_END_OF_TEXT} ".join([*texts[block], ""]))
            run, distinct = pd.factorize(np.array(joined.split(), dtype=object))
            read = [[places.setdefault(each, len(places)) for each in words_of(one)] for one in distinct]
            sizes = np.array([len(words) for words in read])
            flat = np.array([each for words in read for each in words], np.int32)
            # The nth word of a run lies n places after that run's first word in `flat`.
            size = sizes[run]
            nth = np.arange(size.sum()) - np.repeat(np.cumsum(size) - size, size)
            word.append(flat[np.repeat((np.cumsum(sizes) - sizes)[run], size) + nth])
            is_end = run == list(distinct).index(_END_OF_TEXT)
            text.append(np.repeat(block.start + np.cumsum(is_end) - is_end, size).astype(np.int32))
        return cls(list(places), np.concatenate(word), np.concatenate(text), records)

    @cached_property
    def counts(self) -> dict[str, int]:
        counts = np.bincount(self.word, self.records[self.text], len(self.vocabulary))
        return dict(zip(self.vocabulary, counts.astype(int).tolist(), strict=True))


def find_phrases(terms: Ints, phrases: Mapping[tuple[int, ...], int]) -> pd.DataFrame:
    """Return where some phrases occur in a run of terms: `at`, `length` and the `phrase`'s number, in order.

    Terms are numbered from 1, and 0 is part of no phrase. A phrase that overlaps a longer one is left out.
    """
    padded = np.append(terms, np.zeros(LONGEST_PHRASE, terms.dtype))
    base = max(int(padded.max()), *(max(phrase) for phrase in phrases), 0) + 1
    is_taken, found = np.zeros(len(padded), dtype=bool), []
    for length in range(LONGEST_PHRASE, 0, -1):
        wanted = {phrase: number for phrase, number in phrases.items() if len(phrase) == length}
        spelled, weights = np.array(list(wanted), np.int64).reshape(-1, length), base ** np.arange(length)
        at = np.flatnonzero(np.bincount(spelled[:, 0], minlength=base).astype(bool)[terms])
        spans = at[:, None] + np.arange(length)
        which = pd.Index(spelled @ weights).get_indexer(padded[spans] @ weights)
        is_found = (which >= 0) & ~is_taken[spans].any(axis=1)
        is_taken[spans[is_found]] = True
        numbers = np.array(list(wanted.values()), int)[which[is_found]]
        found.append(pd.DataFrame({"at": at[is_found], "length": length, "phrase": numbers}))
    return pd.concat(found).sort_values("at", kind="stable", ignore_index=True)
