"""The Season review page: how did the season go, and what should be done before the next?"""

from functools import partial

import streamlit as st

from fleetready.analysis.availability.farms import totals
from fleetready.analysis.study import Study
from fleetready.dashboard.shell.page import ALL_FILTERS, Page, open_page
from fleetready.dashboard.views.money import show_money
from fleetready.dashboard.views.water import show_water
from fleetready.dashboard.widgets.charts import show_chart
from fleetready.dashboard.widgets.downloads import download
from fleetready.dashboard.widgets.inputs import choose
from fleetready.dashboard.widgets.sections import choose_section
from fleetready.dashboard.widgets.text import cards, lead, say, tiles
from fleetready.domain.text.messages import Message, tr
from fleetready.domain.text.phrases import hours, paragraph, percent
from fleetready.planning.actions.what_if import what_if
from fleetready.reporting.charts import plan_charts
from fleetready.reporting.html import fragment
from fleetready.reporting.review.content import build_review
from fleetready.reporting.review.documents import REVIEW_FORMATS, review_bytes
from fleetready.reporting.review.outline import Review, Section


def show() -> None:
    page = open_page([*ALL_FILTERS, "latest"])
    page.require_records()
    review = build_review(page.study, page.source, page.shows_latest)
    lead(review.summary[0])
    has_water = page.study.is_observed and page.study.has_data and page.study.data.irrigates
    with st.container(horizontal=True, vertical_alignment="center", gap="xxsmall"):
        show_section = choose_section(
            {
                Message("The review"): partial(_show_review, page, review),
                **({Message("Water"): partial(show_water, page.study)} if has_water else {}),
                **({Message("Money"): partial(show_money, page.study)} if page.study.is_observed else {}),
                Message("Appendix"): partial(_show_sections, review.details),
                Message("What if"): partial(_show_what_if, page.study),
            }
        )
        _offer_documents(review)
    show_section()


def _offer_documents(review: Review) -> None:
    with st.container(horizontal=True, width="content"):
        for ending in REVIEW_FORMATS:
            download(
                ending.upper(), f"season review.{ending}", partial(review_bytes, review, ending), quiet=True
            )


def _show_review(page: Page, review: Review) -> None:
    tiles(*review.figures, address=page.records_address())
    say(paragraph(*review.lead[1:]))
    _show_sections(review.opening)
    page.link_to_data_quality()


def _show_sections(sections: list[Section]) -> None:
    for section in sections:
        st.header(str(section.title), anchor=False, divider="gray")
        for text in section.text:
            say(text)
        if section.cards:
            cards(section.listed())
        for chart in section.charts:
            show_chart(chart)
        for table in section.tables:
            st.html(fragment("table", table.printed()))


def _show_what_if(study: Study) -> None:
    if study.components.empty or study.machines.availability.isna().all():
        say(Message("This takes repairs of known length in the period."))
        return
    component = choose(Message("Component"), list(study.components.component), "what if")
    knows_waiting = study.components.set_index("component").waiting_hours.notna()[component]
    left, right = st.columns(2, gap="large")
    cut = left.slider(
        tr("Cut its waiting by (%)") if knows_waiting else tr("Cut its repair time by (%)"), 0, 100, 50, 5
    )
    longer = right.slider(tr("Lengthen its life by (%)"), 0, 300, 0, 10)
    machines, farms = what_if(study, component, cut / 100, 1 + longer / 100)
    saved = machines.saved_hours.sum()
    after = totals(study.machines.assign(down_hours=study.machines.down_hours - machines.saved_hours))
    lead(
        Message(
            "That would have won back {saved}, and moved availability from {before} to {after}.",
            saved=hours(saved),
            before=percent(study.totals.availability),
            after=percent(after.availability),
        )
    )
    show_chart(plan_charts.before_and_after(farms, "farm", study.target))
    show_chart(plan_charts.before_and_after(machines, "machine", study.target))
