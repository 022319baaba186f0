"""Splitting many texts into words, and finding phrases among them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fleetready.domain.arrays import Floats, Ints

BREAK = ";"  # the word that stands for the end of a clause, and of a text
LONGEST_PHRASE = 4
_WORD = re.compile(r"[^\W\d_]+|\d+|#|;")
_ENDS_CLAUSE = re.compile(r"[,:()+!?]|^[-–—]+$")
_JOINS_LETTERS = re.compile(
    r"(?:(?<=^[^\W\d_])|(?<=\W[^\W\d_]))[-/.](?=[^\W\d_])|['’]"
)  # L/H, u-joint, won't
_LATIN_ACCENT = re.compile(r"(?<=[a-z])[\u0300-\u036f]+")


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

    `word` is an index into the `vocabulary`, and `text` the index of the text that it stands in. `records`
    says how many records have each text.
    """

    vocabulary: list[str]
    word: Ints
    text: Ints
    records: Floats

    @classmethod
    def of(cls, texts: Sequence[str], records: Floats) -> "Words":
        """Split texts into words. Each distinct run of characters between spaces is processed only once."""
        ended = pc.binary_join_element_wise(
            pa.array(texts, pa.large_string()), *pa.array([BREAK, " "], pa.large_string())
        )
        split = pc.utf8_split_whitespace(ended)
        runs = pc.dictionary_encode(split.flatten())
        # A job's number would make every text's runs differ.
        plain = pc.dictionary_encode(pc.replace_substring_regex(runs.dictionary, r"\d{3,}", "000"))
        run, places = plain.indices.to_numpy()[runs.indices.to_numpy()], {BREAK: 0}
        read = [
            [places.setdefault(word, len(places)) for word in words_of(each)]
            for each in plain.dictionary.to_pylist()
        ]
        words = pa.array(read, pa.list_(pa.int32())).take(run)
        text = pc.list_parent_indices(split).take(pc.list_parent_indices(words))
        return cls(list(places), words.flatten().to_numpy(), text.to_numpy().astype(np.int32), records)

    @cached_property
    def counts(self) -> dict[str, int]:
        counts = np.bincount(self.word, self.records[self.text], len(self.vocabulary))
        return dict(zip(self.vocabulary, counts.astype(int).tolist(), strict=True))


def find_phrases(terms: Ints, phrases: Mapping[tuple[int, ...], int]) -> pd.DataFrame:
    """Find `phrases` in a sequence of numbered words, returning each match's `at`, `length` and `phrase`.

    Matches are in order. Words (`terms`) are numbered from 1, and 0 is part of no phrase. A phrase that
    overlaps a longer one is left out.
    """
    padded = np.append(terms, np.zeros(LONGEST_PHRASE, terms.dtype))
    base = max(int(padded.max()), *(max(phrase) for phrase in phrases), 0) + 1
    is_taken, phrase_at, length_at = (
        np.zeros(len(padded), bool),
        np.zeros(len(terms), int),
        np.zeros(len(terms), np.int8),
    )
    for length in range(LONGEST_PHRASE, 0, -1):
        wanted = {phrase: number for phrase, number in phrases.items() if len(phrase) == length}
        spelled, weights = np.array(list(wanted), np.int64).reshape(-1, length), base ** np.arange(length)
        at = np.flatnonzero(np.bincount(spelled[:, 0], minlength=base).astype(bool)[terms])
        keys = np.zeros(len(at), np.int64)
        for step in range(length):
            may_fit = (
                np.bincount(spelled[:, step], minlength=base).astype(bool)[padded[at + step]]
                & ~is_taken[at + step]
            )
            at, keys = at[may_fit], keys[may_fit] + weights[step] * padded[at[may_fit] + step]
        which = pd.Index(spelled @ weights).get_indexer(keys)
        at, which = at[which >= 0], which[which >= 0]
        is_taken[at[:, None] + np.arange(length)] = True
        phrase_at[at], length_at[at] = np.array(list(wanted.values()), int)[which], length
    at = np.flatnonzero(length_at)
    return pd.DataFrame({"at": at, "length": length_at[at], "phrase": phrase_at[at]}, copy=False)
