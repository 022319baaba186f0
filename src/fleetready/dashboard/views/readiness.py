"""Is my fleet ready, and what is down right now?"""

import pandas as pd
import streamlit as st

from fleetready.analysis.availability.repair_times import down_now
from fleetready.analysis.forecast.risks import coming_risks
from fleetready.analysis.proposals.waiting import steps
from fleetready.analysis.study import Study
from fleetready.api.setup import store_answer
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import Page, open_page
from fleetready.dashboard.widgets.actions import show_actions
from fleetready.dashboard.widgets.charts import show_availability_over_time, show_machine_ranking
from fleetready.dashboard.widgets.downloads import offer_sample_sheet
from fleetready.dashboard.widgets.proposals import tick_proposals
from fleetready.dashboard.widgets.saving import saving
from fleetready.dashboard.widgets.text import aside, heading, how_computed, lead, notice, say, tiles
from fleetready.domain.messages import Message, Plural, Text, tr
from fleetready.domain.phrases import fixed, listing, paragraph
from fleetready.planning.service.visits import SOON_DAYS, Status, service_plan
from fleetready.reporting.text import advice_sentences, explanations, fleet_sentences, repair_sentences
from fleetready.reporting.text.headlines import headline_figures
from fleetready.reporting.text.titles import machine_names

_RISK_DAYS = 7
_MOST_LISTED = 3


def show() -> None:
    page = open_page()
    page.require_figures()
    study = page.study

    lead(fleet_sentences.readiness(study))
    tiles(*headline_figures(study))
    _proposals(page)
    say(fleet_sentences.change(study))
    page.show_caveats(with_proposals=False)
    _service_due(study)
    show_actions(study)
    if study.is_observed:
        _right_now(page)
        show_availability_over_time(study)
    else:
        show_machine_ranking(study)
    how_computed(explanations.AVAILABILITY)


def _proposals(page: Page) -> None:
    study, can_answer = page.study, page.workspace.access.edits_everything
    if not (found := steps(study)):
        return
    title = Plural("Your log suggests {count} thing", "Your log suggests {count} things", len(found))
    with st.expander(str(title), expanded=True, icon=":material/lightbulb:"):
        answer = tick_proposals(found, "on readiness", can_answer)
        if page.example:
            offer_sample_sheet()
        elif not can_answer:
            aside(Message("An editor of all farms can accept these."))
        elif st.button(
            tr("Accept the ticked ones") if answer.accepted else tr("Decline them"), type="primary"
        ):
            with saving(Message("Saved. Settings › From the log has the way back.")):
                store_answer(page.workspace, study, answer)


def _service_due(study: Study) -> None:
    if study.data.tables["tasks"].empty:
        return
    visits = service_plan(study, SOON_DAYS).visits
    overdue, due = (visits[visits.status == status] for status in (Status.OVERDUE, Status.DUE))
    if len(overdue) or len(due):
        with st.container(horizontal=True, vertical_alignment="center"):
            said = paragraph(
                Message("Service is overdue on {machines}.", machines=_machines_of(overdue))
                if len(overdue)
                else None,
                Message(
                    "Service is due within {days} days on {machines}.",
                    days=SOON_DAYS,
                    machines=_machines_of(due),
                )
                if len(due)
                else None,
            )
            notice(said, "warning" if len(overdue) else "info")
            link("service_plan", Message("Open the service plan"), "event")


def _machines_of(visits: pd.DataFrame) -> Text:
    return listing(machine_names(visits.drop_duplicates(["farm", "machine"])), _MOST_LISTED)


def _right_now(page: Page) -> None:
    study = page.study
    down, risky = st.columns(2, gap="medium")
    with down:
        heading(Message("Down now"))
        stops = down_now(study.timeline)
        for stop in stops.head(_MOST_LISTED).itertuples():
            say(repair_sentences.down_since(stop))
        if len(stops) > _MOST_LISTED:
            aside(Message("And {more} more.", more=fixed(len(stops) - _MOST_LISTED)))
        if stops.empty:
            say(Message("The log shows no open repair."))
        link("records", Message("Report a breakdown or close a repair"), "build")
    with risky:
        heading(Message("Likeliest to fail"))
        risks = coming_risks(study, _RISK_DAYS)
        say(paragraph(advice_sentences.riskiest(risks), advice_sentences.most_worn(risks)))
        aside(advice_sentences.back_test(risks))
        link("survival", Message("See what fails next"), "monitor_heart", view="What fails next")
