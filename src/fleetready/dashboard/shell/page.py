"""What every page begins with: its title, the filters, and the study that they select."""

from dataclasses import dataclass
from typing import NoReturn

import streamlit as st

from fleetready.analysis.proposals.waiting import last_years
from fleetready.analysis.study import Study, available_methods
from fleetready.api.cache import open_study
from fleetready.api.examples import EXAMPLES, Example, example_workspace
from fleetready.api.setup import Answer, confirm_machines, store_answer
from fleetready.dashboard.shell import navigation
from fleetready.dashboard.shell.filters import (
    WITH_PERIOD,
    Filters,
    asks_for_all_records,
    choose_selection,
    choose_workspace,
)
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.session import own_workspace
from fleetready.dashboard.widgets.saving import saving, show_outcome
from fleetready.dashboard.widgets.text import aside, lead, notice, say
from fleetready.domain.messages import Message, Plural, Text, tr
from fleetready.domain.phrases import paragraph
from fleetready.reporting.text import fleet_sentences
from fleetready.reporting.text.fleet_sentences import period_title
from fleetready.reporting.text.proposal_sentences import from_text
from fleetready.reporting.text.titles import METHOD_TITLES
from fleetready.store.workspace import Workspace

IMPORT_RESULTS = "import results"  # kept on the Upload page until it is left


@dataclass(frozen=True)
class Page:
    """What a view draws from: the chosen workspace, and the study that the filters select."""

    workspace: Workspace
    study: Study
    example: Example | None
    shows_latest: bool = False  # the user chose no period, and the page shows the latest season or year

    @property
    def can_edit(self) -> bool:
        return self.workspace.access.editor

    @property
    def source(self) -> Text:
        """What a downloaded file must say of where its data come from."""
        return self.example.about if self.example else ""

    def require_records(self) -> None:
        """Stop, saying what to upload, unless there is a log or a component table."""
        if not available_methods(self.study.data):
            nothing_to_show(
                Message("There is no breakdown log here yet."),
                Message("Upload a log with a machine and a start time on each row, or a component table."),
            )

    def require_figures(self) -> None:
        self.require_records()
        if not self.study.has_data:
            nothing_to_show(
                Message("There are no records for this selection."),
                Message("Choose another period or farm, or upload the log that covers it."),
            )

    def show_caveats(self, with_proposals: bool = True) -> None:
        """Show what weakens the figures, with the way to mend it one click away."""
        study = self.study
        waiting = fleet_sentences.waiting_proposals(study) if with_proposals else None
        notice([waiting, *fleet_sentences.caveats(study)], "warning" if study.is_observed else "info")
        lacks_register = bool(study.farms.lacks_register.any())
        is_silent = study.is_observed and fleet_sentences.is_silent_out_of_season(study)
        if not (waiting or lacks_register or is_silent or study.doubts):
            return
        with st.container(horizontal=True, vertical_alignment="center"):
            if waiting:
                link("readiness", Message("See what the log suggests"), "lightbulb")
            self.link_to_doubts()
            if lacks_register:
                link("settings", Message("Add the machines that did not fail"), "add", view="Machines")
            if lacks_register and self.can_edit and st.button(tr("These are all my machines")):
                with saving(Message("The machines are registered.")):
                    confirm_machines(self.workspace, study)
            if is_silent and self.workspace.access.edits_everything and st.button(tr("They work all year")):
                with saving(Message("The whole year counts.")):
                    store_answer(self.workspace, study, Answer(declined=["seasons"]))

    def link_to_doubts(self) -> None:
        if doubtful := sum(len(doubt.ids) for doubt in self.study.doubts):
            link(
                "records",
                Plural(
                    "Data quality: {count} record to check",
                    "Data quality: {count} records to check",
                    doubtful,
                ),
                "rule",
                view="Data quality",
            )

    def note_if_read_only(self) -> bool:
        """Say why nothing can be changed here, if that is so, and return whether it is."""
        if not self.can_edit:
            notice(
                Message("Examples are read-only. Choose “My workspace” to make changes.")
                if self.example
                else Message("You can view this workspace but not change it.")
            )
        return not self.can_edit


def open_page(filters: Filters = "period") -> Page:
    """Check the sign-in, and draw the title and the filters."""
    own = _begin()
    st.session_state.pop(IMPORT_RESULTS, None)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = choose_workspace(own)
        example = EXAMPLES.get(chosen)
        with st.spinner(tr("Opening…")):
            workspace, now = (example_workspace(chosen), example.now) if example else (own, None)
            whole = open_study(workspace, now=now)
        selection, method = choose_selection(whole, filters)
        if (
            example
            and own.access.editor
            and st.button(tr("Upload your log"), type="primary", icon=":material/upload_file:")
        ):
            st.switch_page(navigation.page_named("upload"))
    study = open_study(workspace, selection, method, now=now)
    shows_latest = filters == "season" and selection.is_all_time and not asks_for_all_records()
    page = Page(
        workspace, last_years(study.latest_season(), 1) if shows_latest else study, example, shows_latest
    )
    method_note = None
    if filters in WITH_PERIOD and available_methods(whole.data):
        method_note = (
            Message(
                "{method}: {period}.", method=METHOD_TITLES[study.method], period=period_title(page.study)
            )
            if study.is_observed
            else Message("Method: component table.")
        )
    aside(paragraph(page.source, method_note, from_text(page.study) if filters in WITH_PERIOD else None))
    show_outcome()
    return page


def open_own_page() -> Workspace:
    """Begin a page that always works on the user's own workspace."""
    workspace = _begin()
    show_outcome()
    return workspace


def nothing_to_show(what: Text, advice: Text) -> NoReturn:
    lead(what)
    say(advice)
    link("upload", Message("Upload a file"), "upload_file")
    st.stop()


def _begin() -> Workspace:
    title = navigation.require_app()
    workspace = own_workspace()
    st.title(title, anchor=False)
    return workspace
