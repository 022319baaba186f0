"""Fills in each record's component, position and kind of stop from its free text and the user's rules."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fleetready.analysis.texts.knowledge import LANGUAGES, parts, system_name, whole_system_name
from fleetready.analysis.texts.mentions import Mentions
from fleetready.analysis.texts.positions import read_positions
from fleetready.analysis.texts.reading import TextLabels, read
from fleetready.analysis.texts.words import Words
from fleetready.domain.arrays import Bools, Floats, Ints, sum_by
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.data.records import KindBy, is_unused
from fleetready.domain.text.messages import Text, deferred
from fleetready.domain.text.messages import language as reader
from fleetready.domain.text.names import UNSPECIFIED, name_key, natural_order
from fleetready.domain.text.phrases import in_readers_language


class LogTexts:
    """The log's repair notes, split into words and matched to components. Valid until the records change."""

    def __init__(self, stored: FleetData) -> None:
        self._texts, self._log = stored.texts, stored.log
        self._positions: dict[str, tuple[Ints, list[str]]] = {}
        self._is_unnamed = stored.is_unspecified

    @cached_property
    def words(self) -> Words:
        return Words.of(self._texts, sum_by(self._log.text, None, len(self._texts)))

    @cached_property
    def mentions(self) -> Mentions:
        return Mentions(self.words)

    @cached_property
    def records(self) -> Floats:
        """For each distinct repair note, the number of failures that have that note and name no component."""
        is_counted = self._is_unnamed[self._log.component] & (self._log.text > 0) & self._log.failure
        return sum_by(self._log.text, is_counted, len(self._texts))

    @cached_property
    def labels(self) -> TextLabels:
        return read(self.mentions, self.records)

    def positions(self, language: str) -> tuple[Ints, list[str]]:
        if language not in self._positions:
            self._positions[language] = read_positions(self.mentions, language)
        return self._positions[language]

    def position(self, place: int, language: str) -> Text:
        """Return the name of a position on a machine, such as "tower 3", by index, in the user's language.

        If the built-in catalogue of parts lacks the user's language, `language` is used.
        """
        return deferred(
            lambda: self.positions(code if (code := reader().code) in LANGUAGES else language)[1][place]
        )()

    def with_rules(self, rules: pd.DataFrame) -> Mentions:
        """Find in the repair notes the phrases of the built-in parts catalogue and of the user's `rules`."""
        return Mentions(self.words, rules.words)


@dataclass(frozen=True)
class _Labels:
    """For each repair note: its component, as an index into `names` or -1, and whether it is planned work."""

    names: list[str]
    component: Ints
    is_planned: Bools


def with_texts_read(data: FleetData, texts: LogTexts) -> FleetData:
    """Return the data with each record's component, position and kind (failure or not) read from its note.

    A component that the log states wins, then the user's rules, then the built-in catalogue of parts, and
    last the notes' frequent words.
    """
    terms, rules = data.terms("components"), data.tables["text_rules"]
    data = with_kinds_read(data, texts)
    if len(data.texts) == 1 or (terms is None and rules.empty):
        return data
    language, log = (terms or {}).get("language", "en"), data.log
    own_parts = _parts_named(data.components)
    labels = _labels(data, texts, own_parts, language)
    names = _as_shown(data, labels.names)
    found = labels.component[log.text]
    is_from_text = (found >= 0) & data.is_unspecified[log.component]
    components, component = _renumbered(
        [*data.components, *names], np.where(is_from_text, len(data.components) + found, log.component)
    )
    positions, position = data.positions, log.position
    if terms is not None:
        of_text, read_names = texts.positions(language)
        places = {name_key(name): place for place, name in enumerate(positions)}
        positions = [*positions, *(name for name in read_names if name_key(name) not in places)]
        places = {name_key(name): place for place, name in enumerate(positions)}
        of_text = np.array([places[name_key(name)] for name in read_names], np.int32)[of_text]
        position = np.where(is_from_text & (position == 0), of_text[log.text], position)
    is_planned = labels.is_planned[log.text] & ~log.failure & (log.kind_by >= KindBy.NOTHING)
    systems = {
        name: part
        for name, part in [*zip(names, parts(), strict=False), *own_parts.items()]
        if name in components
    }
    return replace(
        data,
        components=components,
        read_components=frozenset(components) - set(data.components),
        positions=positions,
        given_names=_given_names(data, texts, labels.names, language) if terms is not None else {},
        systems={
            name: system_name(parts()[key].system, language)
            for name, key in systems.items()
            if terms is not None
        },
        log=replace(
            log,
            component=component,
            position=position,
            is_from_text=is_from_text,
            replaced=log.replaced | (is_planned & is_from_text & texts.labels.is_replaced[log.text]),
        ),
    )


def with_kinds_read(data: FleetData, texts: LogTexts) -> FleetData:
    """Give each record its final kind: failure, planned work, or a stop from outside such as a power cut.

    A correction by hand, or a meaning that the user gave to a cell value, always wins. Next come the user's
    rules on words, then the built-in meaning of a cell such as "Planned", and last what the built-in
    catalogue of parts finds in the repair note, if the user allows that.
    """
    log, rules = data.log, data.tables["text_rules"].dropna(subset="kind")
    reads_text = log.kind_by >= (KindBy.TEXT if data.terms("components") is None else KindBy.NOTHING)
    if is_unused(log.kind_by) or (rules.empty and not reads_text.any()):
        return data
    is_planned, is_outside = ~log.failure & ~log.outside, log.outside
    if reads_text.any():
        is_planned = np.where(reads_text, texts.labels.is_planned[log.text], is_planned)
        is_outside = np.where(reads_text, texts.labels.is_outside[log.text], is_outside)
    if len(rules):
        phrases = list(rules.words)
        cells = Words.of(data.kind_words, sum_by(log.kind_word, None, len(data.kind_words)))
        by_text = texts.with_rules(data.tables["text_rules"]).of_phrases(phrases)[log.text]
        rule = np.where(by_text >= 0, by_text, Mentions(cells, phrases).of_phrases(phrases)[log.kind_word])
        is_ruled = (rule >= 0) & (log.kind_by != KindBy.OWNER)
        is_planned = np.where(is_ruled, (rules.kind == "planned").to_numpy()[rule], is_planned)
        is_outside = np.where(is_ruled, (rules.kind == "outside").to_numpy()[rule], is_outside)
    return replace(data, log=replace(log, failure=~is_planned & ~is_outside, outside=is_outside))


def _given_names(data: FleetData, texts: LogTexts, part_names: list[str], language: str) -> dict[str, Text]:
    """Map each built-in name of a component, system or position to its translation for the current user."""
    codes = [code for code in LANGUAGES if code != language]
    names = {
        name: {code: part.name(code) for code in codes}
        for name, part in zip(part_names, parts().values(), strict=False)
    }
    for system in {part.system for part in parts().values()}:
        for name_in in (system_name, whole_system_name):
            names.setdefault(name_in(system, language), {code: name_in(system, code) for code in codes})
    typed = {
        *data.components,
        *data.positions,
        *data.causes,
        *data.farms,
        *data.machines.machine,
        *data.models,
    }
    rules = data.tables["text_rules"]
    typed |= {*rules.component[~rules.is_proposed.astype(bool)], *data.tables["merges"].name}
    found: dict[str, Text] = {name: in_readers_language(each, name) for name, each in names.items()}
    found |= {
        name: texts.position(place, language)
        for place, name in enumerate(texts.positions(language)[1])
        if name
    }
    return {name: text for name, text in found.items() if name not in typed}


def _labels(data: FleetData, texts: LogTexts, own_parts: dict[str, str], language: str) -> _Labels:
    """Work out which component each repair note is about, and whether the note describes planned work.

    The component names are those of the built-in catalogue of parts, in order, and then those of the user's
    rules. Where the log already has a name for a component, that name is kept.
    """
    own_names = (data.terms("components") or {}).get("names", {}) | {
        key: name for name, key in own_parts.items()
    }
    rules = data.tables["text_rules"]
    names = [own_names.get(key) or part.name(language) for key, part in parts().items()]
    found, is_on = texts.labels, data.terms("components") is not None
    component = np.where(is_on, found.part, -1)
    is_planned, is_outside = found.is_planned & is_on, found.is_outside & is_on
    mentions = texts.with_rules(rules) if len(rules) else texts.mentions

    def rule_of_each_text(chosen: pd.Series) -> Ints:
        return np.append(np.flatnonzero(chosen), -1)[mentions.of_phrases(list(rules.words[chosen]))]

    is_proposed = rules.is_proposed.astype(bool)
    kind = np.append(rules.kind.fillna("").to_numpy(str), "")[rule_of_each_text(rules.kind.notna())]
    is_planned = np.where(kind == "", is_planned, kind == "planned")
    is_outside = np.where(kind == "", is_outside, kind == "outside")
    proposed = rule_of_each_text(is_proposed & is_on)
    is_unread = (component < 0) & ~is_planned & ~is_outside
    component = np.where(is_unread & (proposed >= 0), len(names) + proposed, component)
    own = rule_of_each_text(~is_proposed & rules.component.notna())
    component = np.where(own >= 0, len(names) + own, component)
    names += list(rules.component.fillna(UNSPECIFIED))
    is_named = np.array([*(name != UNSPECIFIED for name in names), False])[component]
    return _Labels(names, np.where(is_named, component, -1), is_planned)


def _parts_named(names: list[str]) -> dict[str, str]:
    """Map each component name that is a phrase in the built-in catalogue of parts to that entry's key."""
    keys = {
        name_key(phrase): key
        for key, part in reversed(parts().items())
        for each in part.phrases.values()
        for phrase in each
    }
    return {name: keys[name_key(name)] for name in names if name_key(name) in keys}


def _as_shown(data: FleetData, names: list[str]) -> list[str]:
    """Return component names after the user's merges, spelled as the workspace already spells them."""
    merges = data.tables["merges"]
    merges = merges[merges.what == "component"]
    merged = {name_key(spelling): name for spelling, name in zip(merges.spelling, merges.name, strict=True)}
    spelled = {name_key(name): name for name in data.components}

    def shown(name: str) -> str:
        for _ in merged:  # no chain of merges is longer than all of them
            if name_key(name) not in merged:
                break
            name = merged[name_key(name)]
        return spelled.setdefault(name_key(name), name)

    return list(map(shown, names))


def _renumbered(names: list[str], codes: Ints) -> tuple[list[str], Ints]:
    """Return the distinct names that `codes` point to, sorted, and the codes renumbered to match."""
    used = sorted({names[code] for code in np.flatnonzero(np.bincount(codes))}, key=natural_order)
    return used, pd.Index(used).get_indexer(names).astype(np.int32)[codes]
