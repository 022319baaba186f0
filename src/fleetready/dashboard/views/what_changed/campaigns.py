"""The list of improvement campaigns, each with whether it paid off, and the form to record a new one."""

from datetime import date
from typing import Any

import streamlit as st

from fleetready.analysis.changes.campaigns import Campaign
from fleetready.analysis.changes.comparing import COST, HOURS, RATE
from fleetready.analysis.changes.verdicts import verdicts
from fleetready.api.changes import accept, likely_machines, machine_keys
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.widgets.charts import show_chart
from fleetready.dashboard.widgets.inputs import HALF_PHONE, choose, in_current_language, number_input
from fleetready.dashboard.widgets.links import address, go
from fleetready.dashboard.widgets.saving import draft_key, save_button, saving
from fleetready.dashboard.widgets.text import aside, heading, lead, literal_label, say
from fleetready.domain.kinds import EARLIEST_YEAR
from fleetready.domain.text.messages import Message, Plural, tr
from fleetready.domain.text.names import UNSPECIFIED, machine_name
from fleetready.domain.text.phrases import labelled, listing, month, paragraph
from fleetready.domain.units.money import in_currency
from fleetready.planning.actions.from_changes import MEASURE_OF_ACTION
from fleetready.planning.actions.ranking import actions
from fleetready.reporting.charts.change_charts import of_campaign
from fleetready.reporting.text.changes import campaign_sentences, change_sentences
from fleetready.reporting.text.findings import tell
from fleetready.reporting.text.titles import CODE_TITLES, MEASURE_TITLES, machine_names
from fleetready.store.entries.campaigns import add_campaign, remove_campaign

_OF_ALL_MACHINES = ("stock", "change_supplier", "trace_step", "ask_about_hours", "ask_about_cost")
_WHAT_IT_IS = Message(
    "A campaign is work that is meant to cure a fault, such as a rebuild or a change of supplier. Record it, "
    "and the log will show whether it paid."
)


def show_campaigns(page: Page) -> None:
    study = page.study
    judged = sorted(verdicts(study), key=lambda each: -each.campaign.day)
    if not judged:
        lead(Message("No campaign is recorded."))
        say(_WHAT_IT_IS)
    for place, verdict in enumerate(judged):
        campaign = verdict.campaign
        with st.container(border=True):
            heading(
                labelled(campaign_sentences.campaign_title(campaign), CODE_TITLES["verdict"][verdict.word])
            )
            say(
                paragraph(
                    campaign_sentences.campaign_result(verdict),
                    campaign_sentences.campaign_gain(study, verdict),
                )
            )
            if verdict.before + verdict.after:
                show_chart(of_campaign(study, verdict), key=str(place))
            machines = listing(machine_names(study.data.machines.take(campaign.machines)), 15)
            aside(
                paragraph(
                    campaign_sentences.campaign_basis(verdict),
                    Message("Its machines are {machines}.", machines=machines),
                )
            )
            offer_to_accept(page, campaign)
            identity = ("remove campaign", campaign.name, campaign.day)
            if (
                campaign.name
                and page.can_edit
                and save_button(tr("Remove"), *identity, icon=":material/delete:")
            ):
                with saving():
                    remove_campaign(page.workspace, campaign.name)
    aside(Message("A campaign is judged on all records, whatever the period.") if judged else None)
    link("what_changed", Message("Record a campaign"), "add", view="Record a campaign")


def offer_to_accept(page: Page, campaign: Campaign) -> None:
    if campaign.name:
        return
    if page.can_edit and save_button(
        tr("Record it as a campaign"), "accept", campaign.component, campaign.day
    ):
        with saving():
            accept(page.workspace, page.study, campaign)
    aside(Message("The log shows this work. Once it is recorded, spares and forecasts allow for it."))


def record_campaign(page: Page) -> None:
    say(_WHAT_IT_IS)
    page.note_if_read_only()
    if not page.can_edit:
        return
    study, form = page.study.over(), draft_key("campaign")
    action = _chosen_action(page, form)
    code = action.action.values["step"].code if action else None
    with st.container(border=True, key="draft campaign"):
        form = f"{form} {action and (code, action.component, action.machine_indices)}"
        name = st.text_input(
            tr("Name of the campaign"), _name_for(page, action), key=f"{form} name", max_chars=200
        )
        parts = ["", *(part for part in study.data.components if part != UNSPECIFIED)]
        measures = [RATE, HOURS, COST]
        with st.container(horizontal=True):
            today = page.now(study.selection.farm).date()
            day = st.date_input(
                tr("The work began on"),
                today,
                date(EARLIEST_YEAR, 1, 1),
                date(today.year + 2, 12, 31),
                key=f"{form} day",
                format="YYYY-MM-DD",
                width=HALF_PHONE,
            )
            cost = number_input(in_currency(Message("Cost in all")), None, f"{form} cost", least=0)
            component = choose(
                Message("Component"),
                parts,
                f"{form} part",
                lambda part: part or Message("All parts"),
                index=parts.index(action.component) if action and action.component in parts else 0,
                width=240,
            )
            measure = choose(
                Message("Judge it by"),
                measures,
                f"{form} measure",
                MEASURE_TITLES.__getitem__,
                index=measures.index(MEASURE_OF_ACTION.get(code or "", RATE)),
                width=240,
            )
        offered = machine_keys(study, likely_machines(study, None))
        of_action = (
            machine_keys(study, action.machine_indices) if action and code not in _OF_ALL_MACHINES else []
        )
        chosen = st.multiselect(
            tr("Machines"),
            offered,
            [key for key in of_action if key in offered],
            format_func=in_current_language(lambda key: machine_name(*key)),
            placeholder=tr("All that have this part"),
            key=f"{form} machines",
        )
        chosen = chosen or machine_keys(study, likely_machines(study, component or None))
        aside(Plural("It covers {count} machine.", "It covers {count} machines.", len(chosen)))
        doubt = Message("That day is still to come.") if day and day > today else None
        if save_button(tr("Record the campaign"), "campaign", type="primary", doubt=doubt):
            with saving():
                add_campaign(page.workspace, name, day, chosen, component or None, cost, measure, code)
                go(address("what_changed", view="Campaigns"))


def _chosen_action(page: Page, form: str) -> Any:
    """Ask which recommended action an improvement campaign carries out. Return the action's row, or None."""
    found = actions(page.study).dropna(subset=["saved_hours", "saved_cost", "saved_failures"], how="all")
    by_words: dict[str, Any] = {str(tell(row.action)): row for row in found.itertuples()}
    if not by_words:
        return None
    title = in_current_language(lambda words: literal_label(words or Message("Other work")))
    return by_words.get(
        st.radio(tr("Which action is done?"), ["", *by_words], format_func=title, key=f"switch {form}")
    )


def _name_for(page: Page, action: Any) -> str:
    if not action:
        return ""
    change = action.action.values["step"].values.get("change")
    group = change_sentences.group_name(change) if change and change.by else None
    component = action.component if isinstance(action.component, str) else None
    machines = listing(machine_names(page.study.data.machines.take(action.machine_indices)), 2)
    subjects = [component, group] if component or group else [machines]
    return str(paragraph(*subjects, month(page.now(None).date()), separator=", "))
