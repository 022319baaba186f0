"""The start of every page: drawing its title and filters, and loading the data that the filters select."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NoReturn

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fleetready.analysis.proposals.waiting import last_years
from fleetready.analysis.study import Study, available_methods
from fleetready.api.cache import open_study
from fleetready.api.example_names import EXAMPLE_NAMES
from fleetready.api.examples import EXAMPLES, Example, example_workspace
from fleetready.api.scratch import find_scratch, make_scratch
from fleetready.api.setup import ProposalAnswers, confirm_machines, store_answer
from fleetready.dashboard.shell import navigation
from fleetready.dashboard.shell.filters import FilterBar, asks_for_all_records, period_query, restore_filters
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.session import own_workspace
from fleetready.dashboard.widgets.links import address, go, subject_query
from fleetready.dashboard.widgets.saving import begin_run, save_button, saving, show_outcome
from fleetready.dashboard.widgets.text import aside, lead, notice, say
from fleetready.domain.data.subjects import Subject
from fleetready.domain.text.messages import Message, Plural, Text, tr, use_given_names
from fleetready.domain.text.phrases import distinct_texts, paragraph
from fleetready.domain.units.zones import local_now
from fleetready.reporting.html import fragment
from fleetready.reporting.text.fleet import caveat_sentences
from fleetready.reporting.text.fleet.fleet_sentences import period_title
from fleetready.reporting.text.fleet.proposal_sentences import from_text
from fleetready.reporting.text.titles import METHOD_TITLES
from fleetready.store.file.workspace import Workspace

IMPORT_RESULTS = "import results"  # kept on the Upload page until it is left
MACHINE_FILTERS = ("farm", "model")
ALL_FILTERS = (*MACHINE_FILTERS, "period")


@dataclass(frozen=True)
class Page:
    """The context of one dashboard page: the chosen workspace, and its data for the selected filters."""

    workspace: Workspace
    study: Study
    example: Example | None  # the example that is shown, or that the shown scratch copy was made from
    behind: timedelta  # how far a scratch copy's clock is behind the real one
    shows_latest: bool  # the user chose no period, and the page shows the latest season or year
    title_place: DeltaGenerator
    own: Workspace  # the user's own workspace, even while an example is shown

    def now(self, farm: str | None) -> datetime:
        """Return the current local time on a farm."""
        return local_now(self.study.data.zone_of(farm), datetime.now() - self.behind).replace(microsecond=0)

    @property
    def can_edit(self) -> bool:
        return self.workspace.access.editor

    @property
    def source(self) -> Text:
        """The note that marks a downloaded file as example data, or "" if the data are the user's own."""
        return self.example.about if self.example else ""

    def require_records(self) -> None:
        """Stop the page and say what to upload, unless there is a log or a table of failures by component."""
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
                Message("Choose another period, farm or model, or upload the log that covers it."),
            )

    def show_caveats(self, with_proposals: bool = True) -> None:
        """Show the caveats about the page's figures in a collapsed box, with links to their remedies."""
        study = self.study
        waiting = caveat_sentences.waiting_proposals(study) if with_proposals else None
        if not (caveats := distinct_texts([waiting, *caveat_sentences.caveats(study)])):
            self.link_to_data_quality()
            return
        line = Plural("Read with care: {count} caveat", "Read with care: {count} caveats", len(caveats))
        if waiting:
            line = Plural(
                "These figures may change: {count} caveat",
                "These figures may change: {count} caveats",
                len(caveats),
            )
        with st.container(key="caveats"), st.expander(str(line), icon=":material/warning:", type="compact"):
            notice(caveats, "warning" if study.is_observed else "info")
            with st.container(horizontal=True, vertical_alignment="center"):
                if waiting:
                    link("readiness", Message("See what the log suggests"), "lightbulb")
                self.link_to_data_quality()
                self._offer_answers()

    def _offer_answers(self) -> None:
        study = self.study
        if not study.data.is_confirmed and self.can_edit:
            link("upload", Message("Confirm what the columns mean"), "fact_check", view="Earlier imports")
        if study.farms.lacks_register.any():
            link("settings", Message("Add the machines that did not fail"), "add", view="Machines")
            if self.can_edit and save_button(tr("These are all my machines"), "all machines"):
                with saving():
                    confirm_machines(self.workspace, study)
        is_silent = study.is_observed and caveat_sentences.is_silent_out_of_season(study)
        if (
            is_silent
            and self.workspace.access.edits_everything
            and save_button(tr("They work all year"), "all year")
        ):
            with saving(Message("The whole year counts.")):
                store_answer(self.workspace, study, ProposalAnswers(declined=["seasons"]))

    def records_address(self, subject: Subject | None = None) -> str:
        """Return the URL that lists the failures behind this page's figures, or "" if they use no log."""
        query = subject_query(subject or Subject()) | period_query(self.study)
        return (
            address("records", view="Find and correct", kind="failure", **query)
            if self.study.is_observed
            else ""
        )

    def link_to_data_quality(self) -> None:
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

    def note_if_read_only(self) -> None:
        if not self.can_edit:
            aside(
                Message("Examples are read-only. Make a scratch copy to try changes.")
                if self.example
                else Message("You can view this workspace but not change it.")
            )


def open_page(
    filters: Collection[str] = ALL_FILTERS, names_itself: bool = False, says_period: bool = True
) -> Page:
    """Begin a page: check the sign-in, draw the title and the filter bar, and return the page's data.

    `filters` names the filters to draw, as in `FilterBar.selection`.
    """
    own, header, title_place = _begin(names_itself)
    st.session_state.pop(IMPORT_RESULTS, None)
    bar, top = FilterBar(), st.container(key="top", gap="xxsmall")
    folded = top.container(key="folded", gap=None)
    with top.container(key="filters", horizontal=True, vertical_alignment="center", gap="xsmall"):
        chosen = bar.workspace(own)
        example, workspace, now, behind = EXAMPLES.get(chosen), own, None, timedelta()
        with st.spinner(tr("Opening…")):
            if example:
                workspace, now = example_workspace(chosen), example.now
            elif scratch := find_scratch(chosen):
                example, workspace, behind = scratch.example, scratch.workspace, scratch.behind
            begin_run(workspace)
            whole = open_study(workspace, now=now, behind=behind)
        use_given_names(whole.data.given_names, EXAMPLE_NAMES if example else {})
        selection, method = bar.selection(whole, filters)
    with folded:  # the summary overlays the collapsible box; inside it, each new text would close the box
        st.html(fragment("fold", tr("Filters")))
        say(paragraph(*bar.chosen, separator=" · "))
    study = open_study(workspace, selection, method, now=now, behind=behind)
    shows_latest = "latest" in filters and selection.is_all_time and not asks_for_all_records()
    if shows_latest:
        study = last_years(study.latest_season(), 1)
    if example:
        use_given_names(study.data.given_names, EXAMPLE_NAMES)
    page = Page(workspace, study, example, behind, shows_latest, title_place, own)
    has_period = says_period and "period" in filters and bool(available_methods(whole.data))
    with top:
        with st.container(key="basis"):
            not_kept = Message("Changes to this scratch copy are not kept.") if find_scratch(chosen) else None
            aside(paragraph(page.source, not_kept, _method_note(study) if has_period else None))
        aside(from_text(study) if has_period else None)
    if example:
        with header:
            _offer_own_work(chosen, own)
    show_outcome()
    return page


def _method_note(study: Study) -> Text:
    if not study.is_observed:
        return Message("Method: component table.")
    return Message("{method}: {period}.", method=METHOD_TITLES[study.method], period=period_title(study))


def _offer_own_work(chosen: str, own: Workspace) -> None:
    with st.container(key="offers", horizontal=True, vertical_alignment="center", width="content"):
        if own.access.editor:
            st.button(
                tr("Upload your log"),
                type="primary",
                icon=":material/upload_file:",
                on_click=go,
                args=(address("upload"),),
            )
        if chosen in EXAMPLES:
            st.button(
                tr("Try a scratch copy"),
                type="tertiary",
                icon=":material/edit:",
                on_click=_open_scratch,
                args=(chosen,),
            )


def _open_scratch(example_name: str) -> None:
    st.query_params["workspace"] = make_scratch(example_name)


def open_own_page() -> Workspace:
    """Begin a page that has no filters and never shows an example, and return the user's own workspace."""
    workspace, *_ = _begin()
    begin_run(workspace)
    show_outcome()
    return workspace


def nothing_to_show(what: Text, advice: Text) -> NoReturn:
    lead(what)
    say(advice)
    link("upload", Message("Upload a file"), "upload_file")
    st.stop()


def _begin(names_itself: bool = False) -> tuple[Workspace, DeltaGenerator, DeltaGenerator]:
    """Check the sign-in. Return the user's workspace, and containers for the page's top bar and its title."""
    heading = navigation.require_app()
    workspace = own_workspace()
    restore_filters()
    header = st.container(key="header", horizontal=True, vertical_alignment="center", gap="xxsmall")
    place = header.container()
    if not names_itself:
        place.title(heading, anchor=False)
    return workspace, header, place
