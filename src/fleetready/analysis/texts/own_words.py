"""Finds a log's own frequent words for components that the built-in catalogue lacks or names differently."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from fleetready.analysis.texts.knowledge import parts, wording
from fleetready.analysis.texts.mentions import Mentions
from fleetready.analysis.texts.reading import TextLabels
from fleetready.domain.arrays import Bools, Floats, sum_by

_SHORTEST_WORD = 3
_FEWEST_RECORDS, _LEAST_SHARE = 3, 0.002
_MOST_WORDS = 40
_VARIED_TEXTS = 12  # fewer different texts are a list to choose from, such as of causes, and no free text
_OWN_SHARE, _HARDLY_EVER = 0.5, 0.1


def word_uses(mentions: Mentions, records: Floats, is_wanted: Bools) -> pd.DataFrame:
    """Return a row for each word of the wanted repair notes that is a symptom or not in our dictionary.

    A row has the `word`, the note (`text`) and the number of `records` with that note. All forms of a word
    count under its commonest one.
    """
    is_word = np.array([len(word) >= _SHORTEST_WORD and word.isalpha() for word in mentions.vocabulary])
    is_used = is_wanted[mentions.text] & is_word[mentions.word]
    is_used &= (mentions.terms == 0) | mentions.words_meaning("symptom")
    uses = pd.DataFrame({"text": mentions.text[is_used], "word": mentions.word[is_used]})
    uses["is_known"] = mentions.terms[is_used] > 0
    counts, forms = uses.word.value_counts().to_dict(), dict[str, int]()
    commonest_first = sorted(counts, key=lambda word: (-counts[word], mentions.vocabulary[word]))
    form = {
        word: forms.setdefault(mentions.dictionary.stem(mentions.vocabulary[word]), word)
        for word in commonest_first
    }
    uses = uses.assign(word=uses.word.map(form)).drop_duplicates(["text", "word"])
    return uses.assign(records=records[uses.text])


def frequent_words(
    mentions: Mentions, records: Floats, is_unread: Bools, names: Collection[str]
) -> dict[str, int]:
    """Return the words that seem to name components in notes with no known one, with their record counts.

    A word such as "broken", in a language that we do not know, goes with many parts. So a word counts only if
    it mostly stands in texts with no known part, and is mostly the rarest frequent word of its text. Words in
    `names`, such as farms and machines, are never parts.
    """
    if np.count_nonzero(records) < _VARIED_TEXTS:
        return {}
    uses = word_uses(mentions, records, records > 0)
    is_name = np.array([word in names for word in mentions.vocabulary])
    uses = uses[~uses.is_known & ~is_name[uses.word.to_numpy(int)]]
    everywhere = uses.groupby("word").records.sum()
    uses = uses[is_unread[uses.text]]
    if (
        mentions.dictionary.languages
    ):  # in a known language, an unknown word that occurs in only one text is seldom a component
        uses = uses[uses.duplicated("word", keep=False)]
    fewest = max(_FEWEST_RECORDS, _LEAST_SHARE * records.sum())
    uses = uses.assign(total=uses.groupby("word").records.transform("sum"))
    rarest = uses[uses.total >= fewest].sort_values("total", kind="stable").drop_duplicates("text")
    won = rarest.groupby("word").records.sum()
    won = won[(won >= fewest) & (won >= _OWN_SHARE * everywhere[won.index])]
    ranked = sorted((-count, mentions.vocabulary[word]) for word, count in won.items())
    return {word: int(-count) for count, word in ranked[:_MOST_WORDS]}


def own_names(mentions: Mentions, labels: TextLabels, records: Floats, language: str) -> dict[str, str]:
    """Return the log's name, such as "Tyre", for some components whose built-in name the log seldom uses."""
    names, catalogue = {}, list(parts().values())
    found = mentions.found
    counts = np.append(sum_by(found.phrase, records[found.text], len(mentions.phrases)), 0)
    for place in np.unique(labels.part[labels.part >= 0]):
        part = catalogue[place]
        phrases = part.phrases[language]
        uses = counts[list(map(mentions.number_of, phrases))]
        usual = phrases[int(np.argmax(uses))]
        is_usual = uses[0] < _HARDLY_EVER * uses.max()
        # A word for a specialised part may mean another thing here: a furnace's hopper is no grain tank.
        is_own = part.is_specialised and " " not in usual and not uses[0]
        if is_usual and (is_own or usual in wording()[language]["other_names"].split(", ")):
            names[part.key] = usual[0].upper() + usual[1:]
    return names
