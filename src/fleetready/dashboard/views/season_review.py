"""The Season review page's parts."""

from functools import partial

import streamlit as st

from fleetready.analysis.availability.farms import totals
from fleetready.analysis.study import Study
from fleetready.dashboard.widgets.display import download, show_chart
from fleetready.dashboard.widgets.inputs import choose
from fleetready.dashboard.widgets.text import lead, say, tiles
from fleetready.domain.wording import hours, percent
from fleetready.planning.actions.what_if import what_if
from fleetready.reporting.charts import plan_charts
from fleetready.reporting.review.content import Review
from fleetready.reporting.review.documents import REVIEW_FORMATS, html_table, review_bytes


def offer_documents(review: Review) -> None:
    with st.container(horizontal=True):
        for ending in REVIEW_FORMATS:
            download(
                ending.upper(),
                f"season review.{ending}",
                partial(review_bytes, review, ending),
            )


def show_review(review: Review) -> None:
    say(" ".join(review.summary[1:]))
    tiles(*review.figures)
    for section in review.sections:
        st.header(section.title, anchor=False, divider="gray")
        for text in section.text:
            say(text)
        for chart in section.charts:
            show_chart(chart)
        for table in section.tables:
            st.html(html_table(table.printed()))


def show_what_if(study: Study) -> None:
    if study.components.empty or study.machines.availability.isna().all():
        say("This takes repairs of known length in the period.")
        return
    component = choose("Component", list(study.components.component), "what if")
    knows_waiting = study.components.set_index("component").waiting_hours.notna()[component]
    left, right = st.columns(2, gap="large")
    cut = left.slider(
        "Cut its waiting by (%)" if knows_waiting else "Cut its repair time by (%)", 0, 100, 50, 5
    )
    longer = right.slider("Lengthen its life by (%)", 0, 300, 0, 10)
    machines, farms = what_if(study, component, cut / 100, 1 + longer / 100)
    saved = machines.saved_hours.sum()
    after = totals(study.machines.assign(down_hours=study.machines.down_hours - machines.saved_hours))
    lead(
        f"That would have won back {hours(saved)}, and moved availability from "
        f"{percent(study.totals.availability)} to {percent(after.availability)}."
    )
    show_chart(plan_charts.before_and_after(farms, "farm", study.target))
    show_chart(plan_charts.before_and_after(machines, "machine", study.target))
