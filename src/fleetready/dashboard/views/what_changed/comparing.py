"""The Compare section of the What changed page: failures and repairs, grouped by any uploaded column."""

from collections.abc import Callable, Sequence

import streamlit as st

from fleetready.analysis.changes.columns import grouping, headers
from fleetready.analysis.changes.comparing import COST, HOURS, LIFE, RATE
from fleetready.analysis.changes.comparison import compare, measures_for
from fleetready.analysis.changes.scan import scan
from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.widgets.charts import show_chart
from fleetready.dashboard.widgets.inputs import choose
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import aside, lead
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import UNSPECIFIED
from fleetready.domain.text.phrases import paragraph
from fleetready.domain.units.money import in_currency
from fleetready.reporting.charts import change_charts
from fleetready.reporting.text.changes import comparison_sentences
from fleetready.reporting.text.titles import MEASURE_TITLES, column_title

_VALUES = {
    RATE: Message("Failures in 1,000 h"),
    HOURS: Message("Typical repair (h)"),
    COST: in_currency(Message("Typical cost")),
    LIFE: Message("Run for each failure (h)"),
}


def show_comparison(page: Page) -> None:
    if not page.study.timeline.is_failure.any():
        lead(Message("There are no failures in this selection to compare."))
        return
    scanned = scan(page.study)
    study, telling = scanned.study, [each.by.header for each in scanned.changes if each.by]
    if not (known := list(dict.fromkeys([*telling, *headers(study)]))):
        lead(Message("No rows are kept yet. They are kept from the next upload on."))
        return
    parts = [name for name in study.pareto("component").component if name != UNSPECIFIED]
    with st.container(horizontal=True):
        header = _choose_in_url(Message("Compare by"), known, "by", column_title)
        measures = measures_for(study, grouping(study, header))
        measure = _choose_in_url(Message("Measure"), measures, "measure", MEASURE_TITLES.__getitem__)
        component = (
            _choose_in_url(
                Message("Component"), ["", *parts], "part", lambda name: name or Message("All parts")
            )
            or None
        )
    found = compare(page.study, header, measure, component)
    lead(comparison_sentences.comparison_result(found))
    rows = found.rows
    drawn = rows[rows.component.isna()] if rows.component.isna().any() else rows
    if drawn.ratio.notna().any():
        show_chart(change_charts.ratios(drawn, header, measure, component))
    if (
        component
        and measure == LIFE
        and (curves := change_charts.lives_by(page.study, header, component)).series
    ):
        show_chart(curves, key="curves")
    if len(rows):
        labels = {
            "value": _VALUES[measure],
            "group": column_title(header),
            "count": Message("Failures") if measure == RATE else Message("Repairs"),
            "low": Message("Likely from"),
            "high": Message("Likely to"),
        }
        shown = (
            rows.fillna({"component": str(Message("All parts"))}) if rows.component.notna().any() else rows
        )
        show_table(shown, "comparison", list(rows.columns[1:]), labels=labels, leads=False)
    aside(paragraph(*comparison_sentences.comparison_notes(found)))


def _choose_in_url(label: Text, options: Sequence[str], name: str, title: Callable[[str], Text]) -> str:
    """Draw a select box and return its choice, kept in the URL so that a reload or a shared link keeps it."""
    asked, key = st.query_params.get(name, ""), f"compare {name}"
    st.session_state[key] = chosen = asked if asked in options else options[0]
    choose(
        label,
        options,
        key,
        title,
        width=240,
        on_change=lambda: st.query_params.update({name: st.session_state[key]}),
    )
    return chosen
