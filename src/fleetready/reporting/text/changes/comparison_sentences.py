"""Sentences for the table that compares the groups in one column of the log, such as suppliers."""

import numpy as np

from fleetready.analysis.changes.comparing import COST, HOURS, LIFE, RATE
from fleetready.analysis.changes.comparison import Comparison
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import in_quotes, paragraph
from fleetready.reporting.text.changes.change_sentences import ASSOCIATION
from fleetready.reporting.text.changes.sizes import times

_MANY_PARTS = 3
_STANDS_OUT = {
    RATE: Message("{group} fails {times} as often as the others"),
    HOURS: Message("{group} takes {times} as long as the others"),
    COST: Message("{group} costs {times} as much as the others"),
    LIFE: Message("after {group}, a repair lasts {times} as long as after the others"),
}


def comparison_result(comparison: Comparison, component: str | None = None) -> Text:
    """Return a sentence on which groups of machines or repairs differ most clearly from the others.

    With `component`, only the comparisons for that component count.
    """
    rows = comparison.rows if component is None else comparison.rows[comparison.rows.component == component]
    if rows.ratio.isna().all():
        return Message(
            "There are no two groups with records of the same parts on the same type of machine to compare."
        )
    clear = rows[rows.verdict != "unclear"]
    if clear.empty:
        return Message("No group differs clearly from the others.")
    worse = clear[(clear.verdict == "lower") == (comparison.measure == LIFE)]
    clear = worse if len(worse) else clear
    if 0 < clear.component.nunique() < _MANY_PARTS:  # so few components explain the whole difference
        clear = clear.dropna(subset="component")
    elif clear.component.isna().any():
        clear = clear[clear.component.isna()]
    claims = []
    for row in clear.iloc[np.argsort(-np.abs(np.log(clear.ratio.to_numpy())))[:3]].itertuples():
        claim: Text = _STANDS_OUT[comparison.measure].filled(
            group=in_quotes(row.group), times=times(row.ratio)
        )
        claims.append(
            Message("{claim} ({component})", claim=claim, component=row.component)
            if isinstance(row.component, str)
            else claim
        )
    return Message("In this log, {claims}.", claims=paragraph(*claims, separator="; "))


def comparison_notes(comparison: Comparison) -> list[Text | None]:
    return [
        {
            RATE: Message(
                "The value is failures in 1,000 up hours. The ratio compares machines of one type."
            ),
            HOURS: Message("The value is the hours of a typical repair. The ratio compares part for part."),
            COST: Message("The value is the cost of a typical repair. The ratio compares part for part."),
            LIFE: Message(
                "The value is the up hours run for each failure after such a repair. The ratio compares "
                "lives, part for part."
            ),
        }[comparison.measure],
        Message("This column only says again how long or how dear a repair was, so it explains nothing.")
        if comparison.is_restating
        else None,
        Message(
            "The ratios allow for what else stands out in the log. The ranges are wide on purpose, so that "
            "trying many columns does not blame anyone by chance."
        ),
        ASSOCIATION if (comparison.rows.verdict != "unclear").any() else None,
    ]
