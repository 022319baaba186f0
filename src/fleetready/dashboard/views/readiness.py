"""The Readiness page: is my fleet ready, and what is down right now?"""

from functools import partial

import streamlit as st

from fleetready.analysis.forecast.risks import RISK_DAYS, coming_risks
from fleetready.analysis.proposals.waiting import pending_proposals
from fleetready.analysis.study import Study
from fleetready.api.setup import store_answer
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import ALL_FILTERS, Page, open_page
from fleetready.dashboard.views.records.reports import close_repair
from fleetready.dashboard.views.water import show_next_step
from fleetready.dashboard.widgets.actions import show_actions
from fleetready.dashboard.widgets.board import show_board
from fleetready.dashboard.widgets.charts import show_availability_over_time, show_machine_ranking
from fleetready.dashboard.widgets.proposals import tick_proposals
from fleetready.dashboard.widgets.saving import save_button, saving
from fleetready.dashboard.widgets.supply import show_supply
from fleetready.dashboard.widgets.text import aside, heading, how_computed, lead, say, tiles
from fleetready.domain.text.messages import Message, Plural, tr
from fleetready.domain.text.phrases import paragraph
from fleetready.planning.spares import usual_kit
from fleetready.planning.status import fleet_status
from fleetready.reporting.text import explanations
from fleetready.reporting.text.fleet import (
    advice_sentences,
    fleet_sentences,
    status_sentences,
    water_sentences,
)
from fleetready.reporting.text.fleet.fleet_sentences import period_title
from fleetready.reporting.text.fleet.headlines import headline_figures
from fleetready.reporting.text.fleet.proposal_sentences import from_text
from fleetready.reporting.text.plans.stock_sentences import order_now


def show() -> None:
    page = open_page([*ALL_FILTERS, "latest"], says_period=False)
    page.require_records()
    study = page.study
    has_board = study.is_observed and _right_now(page)
    if study.is_observed:
        heading(period_title(study))
    page.require_figures()
    (say if study.is_observed else lead)(
        paragraph(
            fleet_sentences.readiness(study),
            fleet_sentences.worst_month_note(study),
            fleet_sentences.each_type(study),
        )
    )
    irrigates = study.is_observed and study.data.irrigates
    aside(fleet_sentences.month_by_month(study) if irrigates else None)
    if not has_board:
        _chart(study)
    tiles(*headline_figures(study), address=page.records_address())
    say(fleet_sentences.change(study))
    if irrigates:
        _crop(study)
    page.show_caveats(with_proposals=False)
    aside(from_text(study))
    _proposals(page)
    show_actions(study.over() if page.shows_latest else study, page.can_edit)
    if has_board:
        _chart(study)
    if study.is_observed:
        _likeliest_to_fail(study)
    how_computed(explanations.AVAILABILITY)


def _right_now(page: Page) -> bool:
    """Show which machines are running or down now. Return whether the board of machine tiles was drawn."""
    study, status = page.study, fleet_status(page.study)
    with st.container(gap=None):
        lead(status_sentences.ready_now(status))
        say(paragraph(status_sentences.freshness(status), status_sentences.coming_season(status)))
    has_board = show_board(study, status, partial(close_repair, page) if page.can_edit else None)
    if page.can_edit:
        link("records", Message("Report a breakdown"), "report")
    if len(study.data.tables["stock_moves"]) and (kit := usual_kit(study.whole)) and (said := order_now(kit)):
        with st.container(gap="xxsmall"):
            say(said)
            link("spares", Message("See the shelf"), "inventory_2")
    show_supply(study)
    return has_board


def _crop(study: Study) -> None:
    with st.container(gap="xxsmall"):
        if said := water_sentences.cost_to_crop(study):
            say(said)
            link("season_review", Message("See what the stops cost the crop"), "water_drop", view="Water")
        show_next_step(study)


def _chart(study: Study) -> None:
    if not (study.is_observed and show_availability_over_time(study)):
        show_machine_ranking(study)


def _likeliest_to_fail(study: Study) -> None:
    heading(Message("Likeliest to fail"))
    risks = coming_risks(study, RISK_DAYS)
    say(paragraph(advice_sentences.riskiest(risks), advice_sentences.most_worn(risks)))
    aside(advice_sentences.back_test(risks))
    link("survival", Message("See what fails next"), "monitor_heart", view="What fails next")


def _proposals(page: Page) -> None:
    study, can_answer = page.study, page.workspace.access.edits_everything
    if not (found := pending_proposals(study)):
        return
    title = Plural("Your log suggests {count} thing", "Your log suggests {count} things", len(found))
    with st.expander(str(title), expanded=True, icon=":material/lightbulb:"):
        answer = tick_proposals(found, "on readiness", can_answer)
        if page.example and not can_answer:
            page.note_if_read_only()
        elif not can_answer:
            aside(Message("An editor of all farms can accept these."))
        elif save_button(
            tr("Accept the ticked ones") if answer.accepted else tr("Decline them"),
            "proposals",
            type="primary",
        ):
            with saving():
                store_answer(page.workspace, study, answer)
