"""Components, positions and kinds from text. The expected values are what a mechanic means by each text."""

import csv
import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from support import beside_real, real

from fleetready.analysis.texts.knowledge import LANGUAGES, parts
from fleetready.analysis.texts.mentions import Mentions, phrase_words
from fleetready.analysis.texts.positions import read_positions
from fleetready.analysis.texts.reading import read
from fleetready.analysis.texts.words import LONGEST_PHRASE, Words, find_phrases

# Each log is read as a whole, since its other texts settle its language and its trade.
LOGS = {
    "en": [
        ("Tower 3 gearbox out", "gearbox", "tower 3", "failure"),
        ("gear box leaking t3, replaced", "gearbox", "tower 3", "failure"),
        ("tyre blew out #2", "tyre", "tower 2", "failure"),
        ("flat on 5th tower", "tyre", "tower 5", "failure"),
        ("altenator not charging", "alternator", "", "failure"),
        ("alternator bearing noisy", "bearing", "", "failure"),
        ("blown hose on radiator", "hose", "", "failure"),
        ("L/H frt headlight u/s", "lights", "left front", "failure"),
        ("left and right mirrors smashed", "mirror", "", "failure"),
        ("starter ok, battery dead", "battery", "", "failure"),
        ("low fuel pressure, new filters", "fuel_filter", "", "failure"),
        ("annual service, greased & checked oil", None, "", "planned"),
        ("service brake dragging", "brakes", "", "failure"),
        ("greased, bearing still noisy", "bearing", "", "failure"),
        ("power outage", None, "", "outside"),
        ("power outage burnt the contactor", "contactor", "", "failure"),
        ("rain got into tower box", "tower_box", "", "failure"),
        ("control lost", None, "", "failure"),
    ],
    "ru": [
        ("Порвало ремень генератора", "belt", "", "failure"),
        ("замена подшибника, лев.", "bearing", "левый", "failure"),
        ("течь РВД", "hose", "", "failure"),
        ("насос топливный не качает", "injection_pump", "", "failure"),
        ("стук в двигателе", "engine", "", "failure"),
        ("редуктор 3-й тележки", "gearbox", "тележка 3", "failure"),
        ("ТО-2", None, "", "planned"),
        ("дождь", None, "", "outside"),
    ],
    "es": [
        ("Fuga en el sello mecanico", "mechanical_seal", "", "failure"),
        ("rodamientos del motor con ruido", "bearing", "", "failure"),
        ("se quemó el motor de la bomba", "motor", "", "failure"),
        ("motor quemado", "motor", "", "failure"),
        ("fucibles abiertos", "fuse", "", "failure"),
        ("llanta trasera izq ponchada", "tyre", "izquierda trasera", "failure"),
        ("Mantenimiento preventivo", None, "", "planned"),
        ("corte de luz", None, "", "outside"),
    ],
    "pt": [
        ("MANGUEIRA DO ELEVADOR ESTOUROU", "hose", "", "failure"),
        ("troca do facão picador", "chopper_knife", "", "failure"),
        ("bomba d'água vazando", "water_pump", "", "failure"),
        ("motor esquentando", "engine", "", "failure"),
        ("pneu LD furado", "tyre", "direito", "failure"),
        ("revisao 500h", None, "", "planned"),
        ("falta de energia", None, "", "outside"),
    ],
}


def mentions_of(texts):
    return Mentions(Words.of(texts, np.ones(len(texts))))


@pytest.mark.parametrize("language", LOGS)
def test_texts_are_read_as_their_writer_meant(language):
    texts = [row[0] for row in LOGS[language]]
    mentions = mentions_of(texts)
    reading = read(mentions, np.full(len(texts), 10.0))
    codes, positions = read_positions(mentions, language)
    keys = [*parts(), None]
    kinds = np.select([reading.is_outside, reading.is_planned], ["outside", "planned"], "failure")
    found = zip(texts, reading.part, codes, kinds, strict=True)
    assert mentions.dictionary.languages == [language]
    assert [(text, keys[part], positions[code], kind) for text, part, code, kind in found] == LOGS[language]


def test_a_part_with_few_records_counts_under_its_family():
    texts = ["radiator hose split", "hose burst", "brake pads worn"]
    for radiator_hoses, expected in ((2, "hose"), (9, "radiator_hose")):
        reading = read(mentions_of(texts), np.array([radiator_hoses, 9.0, 2.0]))
        assert [list(parts())[part] for part in reading.part] == [expected, "hose", "brake_pads"]


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_catalogue_is_wide_and_each_of_its_phrases_can_be_found(language):
    phrases = [phrase for part in parts().values() for phrase in part.phrases[language]]
    mentions = mentions_of(phrases)
    assert len(parts()) >= 300
    assert len({part.name(language) for part in parts().values()}) == len(parts())
    assert all(part.family in (None, *parts()) for part in parts().values())
    assert all(0 not in terms and len(terms) <= LONGEST_PHRASE for terms in mentions.phrases)
    assert [phrase for phrase in phrases if not phrase_words(phrase) or mentions.number_of(phrase) < 0] == []


def test_phrases_are_found_as_a_plain_search_finds_them():
    rng = np.random.default_rng(1)
    terms, phrases = rng.integers(0, 5, 400), {(1,): 0, (2,): 1, (1, 2): 2, (2, 3): 3, (3, 1, 2): 4}
    taken, expected = set(), []
    for length in (3, 2, 1):
        spans = [
            at
            for at in range(len(terms))
            if len(own := tuple(terms[at : at + length])) == length and own in phrases
        ]
        spans = [at for at in spans if not taken & set(range(at, at + length))]
        expected += [(at, length, phrases[tuple(terms[at : at + length])]) for at in spans]
        taken |= {at + step for at in spans for step in range(length)}
    assert list(find_phrases(terms, phrases).itertuples(index=False, name=None)) == sorted(expected)


@pytest.mark.parametrize("name", ["harvesters_pt", "pivots_en", "pumps_es", "tractors_ru"])
def test_pairs_of_labelled_notes_are_grouped_rightly(fleet, load, name):
    with beside_real("texts", f"{name}.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    load(pd.DataFrame(rows)[["machine", "start", "downtime_hours", "text"]].to_csv(index=False))
    fleet.setup("components")
    found = fleet.records().component.fillna("")
    assert len(found) == len(rows)
    labels = [list(filter(None, re.split(r"\|", row["parts"]))) for row in rows]
    pairs = [
        (bool(a and a == b), one, other)
        for (a, one), (b, other) in combinations(zip(found, labels, strict=True), 2)
    ]
    assert np.mean([bool(set(one) & set(other)) for together, one, other in pairs if together]) >= 0.9
    assert np.mean([together for together, one, other in pairs if one and one[:1] == other[:1]]) >= 0.75


def test_most_of_the_excavators_notes_fall_into_sixty_components(fleet, load):
    log = pd.read_csv(real("uwa_excavators.csv"))[["BscStartDate", "Asset", "OriginalShorttext"]]
    load(log.to_csv(index=False))
    fleet.setup("components")
    components = fleet.records().component
    assert components.value_counts().head(60).sum() >= 0.7 * len(components)
