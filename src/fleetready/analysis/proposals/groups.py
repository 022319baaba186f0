"""Summaries of the components found in the records' free text, and of the words in records with none."""

import numpy as np
import pandas as pd

from fleetready.analysis.study import Study, cached
from fleetready.analysis.texts.own_words import word_uses
from fleetready.domain.arrays import Ints, sum_by
from fleetready.domain.frames import Columns
from fleetready.domain.units.time import HOUR

GROUP_COLUMNS = Columns("component", "system", "records", "failures", "down_hours", "samples")
LEFT_OVER_COLUMNS = Columns("word", "records", "samples")
_SAMPLES, _SAMPLE_CHARACTERS = 3, 60
_MOST_WORDS = 40


@cached
def coverage(study: Study) -> tuple[int, int]:
    """Return how many selected failures got their component from free text, and the total of failures.

    Both are 0 if no record in the log got its component that way.
    """
    if not (study.is_observed and study.data.log.is_from_text.any()):
        return 0, 0
    is_failure = study.timeline.is_failure
    return int((is_failure & study.timeline.stops.is_from_text).sum()), int(is_failure.sum())


@cached
def groups(study: Study) -> pd.DataFrame:
    """Return the records, failures and downtime of each component found in the selected records' free text.

    The component with most failures comes first.
    """
    data, stops = study.data, study.timeline.stops
    stops = stops.take(stops.is_from_text)
    hours = np.where(stops.failure & np.isfinite(stops.end), stops.end - stops.start, np.nan) / HOUR
    rows = pd.DataFrame(
        {"code": stops.component, "text": stops.text, "hours": hours, "failure": stops.failure}
    ).groupby("code")
    found = pd.DataFrame(
        {"records": rows.size(), "failures": rows.failure.sum(), "down_hours": rows.hours.sum(min_count=1)}
    )
    names = pd.Series(np.array(data.components, object)[found.index], found.index, dtype="str")
    found = found.assign(
        component=names,
        system=names.map(data.systems),
        samples=_samples(data.texts, stops.component, stops.text),
    )
    return GROUP_COLUMNS.arrange(found).sort_values(
        ["failures", "records"], ascending=False, kind="stable", ignore_index=True
    )


@cached
def left_over(study: Study) -> pd.DataFrame:
    """Return the commonest words in the texts of the selected failures that still have no component."""
    data, stops, mentions = study.data, study.timeline.stops, study.settled.texts.mentions
    is_unnamed = data.is_unspecified[stops.component] & stops.failure
    records = sum_by(stops.text, is_unnamed, len(data.texts))
    uses = word_uses(mentions, records, records > 0)
    counts = uses.groupby("word").records.sum().nlargest(_MOST_WORDS)
    uses = uses[uses.word.isin(counts.index)]
    found = pd.DataFrame(
        {
            "word": pd.array([mentions.vocabulary[word] for word in counts.index], dtype="str"),
            "records": counts.astype(int),
            "samples": _samples(data.texts, uses.word.to_numpy(), uses.text.to_numpy()).reindex(counts.index),
        }
    )
    return LEFT_OVER_COLUMNS.arrange(found).reset_index(drop=True)


def _samples(texts: list[str], group: Ints, text: Ints) -> pd.Series:
    """Return the three commonest log texts of each `group` (a component or a word), shortened to one line."""
    common = (
        pd.DataFrame({"group": group, "text": text})
        .value_counts()
        .groupby("group")
        .head(_SAMPLES)
        .reset_index()
    )
    shown = pd.Series(
        [" ".join(texts[each].split())[:_SAMPLE_CHARACTERS] for each in common.text], dtype="str"
    )
    return shown.groupby(common.group).agg(" · ".join)
