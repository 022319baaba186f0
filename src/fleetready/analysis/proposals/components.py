"""Proposes taking the records' components from their free text, such as the mechanics' notes."""

import numpy as np

from fleetready.analysis.proposals.proposal import Proposal
from fleetready.analysis.study import Study
from fleetready.analysis.texts.mentions import phrase_words
from fleetready.analysis.texts.own_words import frequent_words, own_names
from fleetready.domain.data.findings import NO_FINDING
from fleetready.domain.data.records import KindBy

_MOSTLY_UNNAMED = 0.3
_FEWEST_RECORDS, _LEAST_SHARE = 3, 0.02  # of all records, whose texts must give a component or a kind


def propose_components(study: Study) -> Proposal | None:
    data, texts = study.settled.stored, study.settled.texts
    if len(data.texts) == 1 or data.terms("components") is not None:
        return None
    labels, log = texts.labels, data.log
    is_no_failure = labels.is_planned | labels.is_outside
    taken = (*data.farms, *data.machines.machine, *data.tables["text_rules"].words)
    names = {word for name in taken for word in phrase_words(name)}
    # Where most records name their component, the frequent words of the others are rarely names of parts.
    is_unread = (labels.part < 0) & ~is_no_failure & (texts.records.sum() >= _MOSTLY_UNNAMED * len(log))
    own = frequent_words(texts.mentions, texts.records, is_unread, names)
    told = texts.records[labels.part >= 0].sum() + np.count_nonzero(
        is_no_failure[log.text] & (log.kind_by == KindBy.NOTHING)
    )
    if told + sum(own.values()) < max(_FEWEST_RECORDS, _LEAST_SHARE * len(log)):
        return None
    rules = [
        {"words": word, "component": word.capitalize(), "kind": None, "is_proposed": True} for word in own
    ]
    language = next(iter(texts.mentions.dictionary.languages), "en")
    terms = {"language": language, "names": own_names(texts.mentions, labels, texts.records, language)}
    return Proposal("components", NO_FINDING, NO_FINDING, terms, {"text_rules": rules})
