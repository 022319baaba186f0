"""The What changed page: when and where failure rates differ, and whether improvement campaigns paid off."""

import streamlit as st

from fleetready.analysis.changes.scan import scan
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import Page, nothing_to_show, open_page
from fleetready.dashboard.views.what_changed.campaigns import offer_to_accept, record_campaign, show_campaigns
from fleetready.dashboard.views.what_changed.comparing import show_comparison
from fleetready.dashboard.widgets.actions import show_actions_from_findings
from fleetready.dashboard.widgets.charts import show_chart
from fleetready.dashboard.widgets.sections import choose_section
from fleetready.dashboard.widgets.text import aside, how_computed, lead, say
from fleetready.domain.text.messages import Message, tr
from fleetready.reporting.charts.change_charts import of_change
from fleetready.reporting.text import explanations
from fleetready.reporting.text.changes import change_sentences


def show() -> None:
    page = open_page()
    page.require_figures()
    if not page.study.is_observed:
        nothing_to_show(
            Message("A component table has no dates or columns to compare."),
            Message("Upload a breakdown log to see what changed."),
        )
    sections = {
        Message("Findings"): _show_findings,
        Message("Compare"): show_comparison,
        Message("Campaigns"): show_campaigns,
        Message("Record a campaign"): record_campaign,
    }
    choose_section(sections)(page)
    how_computed(explanations.CHANGES)


def _show_findings(page: Page) -> None:
    with st.spinner(tr("Searching the log…")):
        found = scan(page.study)
    lead(change_sentences.summary(found))
    say(change_sentences.overall(found))
    aside(change_sentences.ASSOCIATION if found.changes else None)
    for place, change in enumerate(found.changes):
        with st.container(border=True):
            say(change_sentences.finding(found.study, change))
            show_chart(of_change(found.study, change), key=str(place))
            aside(change_sentences.how_sure(change))
            with st.container(horizontal=True, vertical_alignment="center"):
                link(
                    "records", Message("See its records"), "list", view="Find and correct", finding=change.key
                )
                if change.verdict:
                    offer_to_accept(page, change.verdict.campaign)
    aside(change_sentences.searched(found))
    if found.changes:
        show_actions_from_findings(page.study)
    page.show_caveats()
