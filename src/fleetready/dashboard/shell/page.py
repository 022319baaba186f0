"""What every page begins with: its title, the filters, and the study that they select."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from typing import Literal, NoReturn

import streamlit as st

from fleetready.analysis.availability.farms import UNREGISTERED
from fleetready.analysis.study import Study, all_farms, available_methods
from fleetready.analysis.timeline.periods import Selection, season_names
from fleetready.api.cache import open_study
from fleetready.api.examples import EXAMPLES, Example, example_workspace
from fleetready.dashboard.shell import navigation
from fleetready.dashboard.shell.session import own_workspace
from fleetready.dashboard.widgets.text import aside, lead, notice, say
from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import EARLIEST_YEAR
from fleetready.domain.names import farm_name
from fleetready.domain.records import FleetData, to_day
from fleetready.domain.wording import count
from fleetready.reporting.text import fleet_sentences
from fleetready.store.workspace import Workspace

OWN = "own"
IMPORT_RESULTS = "import results"  # kept on the Upload page until it is left
_DATES = "dates"
_WITH_PERIOD = ("period", "season")
Filters = Literal["workspace", "farm", "period", "season"]


@dataclass(frozen=True)
class View:
    workspace: Workspace
    study: Study
    example: Example | None

    @property
    def can_edit(self) -> bool:
        return self.workspace.access.editor

    @property
    def source(self) -> str:
        """What a downloaded file must say of where its data come from."""
        return self.example.about if self.example else ""

    def require_records(self) -> None:
        """Stop, saying what to upload, unless there is a log or a component table."""
        if not available_methods(self.study.data):
            nothing_to_show(
                "There is no breakdown log here yet.",
                "Upload a log with a machine and a start time on each row, or a component table.",
            )

    def require_figures(self) -> None:
        self.require_records()
        if not self.study.has_data:
            nothing_to_show(
                "There are no records for this selection.",
                "Choose another period or farm, or upload the log that covers it.",
            )

    def show_caveats(self) -> None:
        """Show what weakens the figures, with the way to mend it one click away."""
        notice(fleet_sentences.caveats(self.study), "warning" if self.study.is_observed else "info")
        lacks_register = bool(self.study.farms.note.str.contains(UNREGISTERED, regex=False).any())
        if lacks_register or self.study.doubts:
            with st.container(horizontal=True):
                self.link_to_doubts()
                if lacks_register:
                    link("settings", "Add the machines that did not fail", "add", view="Machines")

    def link_to_doubts(self) -> None:
        if doubtful := sum(len(finding.ids) for finding in self.study.doubts):
            link(
                "records", f"Data quality: {count(doubtful, 'record')} to check", "rule", view="Data quality"
            )

    def note_if_read_only(self) -> bool:
        """Say why nothing can be changed here, if that is so, and return whether it is."""
        if not self.can_edit:
            notice(
                "Examples are read-only. Choose “My workspace” to make changes."
                if self.example
                else "You can view this workspace but not change it."
            )
        return not self.can_edit


def open_page(title: str, filters: Filters = "period") -> View:
    """Draw the frame.

    `filters` says how far the page can be narrowed: each level includes those before it. "season" is
    "period" for a page that shows the latest season until another period is chosen.
    """
    navigation.require_app()
    own = own_workspace()
    st.session_state.pop(IMPORT_RESULTS, None)
    st.title(title, anchor=False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        names = {OWN: "My workspace", **{name: example.title for name, example in EXAMPLES.items()}}
        chosen = _filter(
            "workspace",
            "Workspace",
            names,
            lambda: OWN if _has_data(open_study(own).data) else "simulated",
            215,
        )
        example = EXAMPLES.get(chosen)
        with st.spinner("Opening…"):
            workspace, now = (example_workspace(chosen), example.now) if example else (own, None)
            whole = open_study(workspace, now=now)
        selection, method = _narrow(whole, filters)
        if (
            example
            and own.access.editor
            and st.button("Upload your log", type="primary", icon=":material/upload_file:")
        ):
            st.switch_page(navigation.page("upload"))
    study = open_study(workspace, selection, method, now=now)
    view = View(workspace, study.latest_season() if filters == "season" else study, example)
    about = [example.about] if example else []
    if filters in _WITH_PERIOD and available_methods(whole.data):
        about.append(
            f"{fleet_sentences.METHOD_TITLES[view.study.method]}: {view.study.period_label}."
            if view.study.is_observed
            else "Method: component table."
        )
    aside(" ".join(about))
    _show_outcome()
    return view


def open_own_page(title: str) -> Workspace:
    """Draw the frame of a page that always works on the user's own workspace."""
    navigation.require_app()
    workspace = own_workspace()
    st.title(title, anchor=False)
    _show_outcome()
    return workspace


def switch_to_own() -> None:
    st.session_state["filter workspace"] = OWN
    _forget_narrowing()


def link(page: str, text: str, icon: str, **query: str) -> None:
    st.page_link(navigation.page(page), label=text, icon=f":material/{icon}:", query_params=query)


def nothing_to_show(what: str, advice: str) -> NoReturn:
    lead(what)
    say(advice)
    link("upload", "Upload a file", "upload_file")
    st.stop()


@contextmanager
def saving(done: str) -> Iterator[None]:
    """Make a change, then redraw the page with `done`. A refusal is shown in place, and the input stays."""
    try:
        yield
    except FleetError as refusal:
        notice(str(refusal), "error")
    else:
        st.session_state["outcome"] = done
        st.rerun()


def _show_outcome() -> None:
    with st.empty():  # keeps its place, so that what follows is not drawn anew when the message goes
        notice(outcome := st.session_state.pop("outcome", None), "success")
    if outcome:  # on a phone, the top of the page may be out of sight
        st.toast("Saved.", icon=":material/check:")


def _has_data(data: FleetData) -> bool:
    return len(data.log) > 0 or any(len(table) for table in data.tables.values())


def _narrow(whole: Study, filters: Filters) -> tuple[Selection, str | None]:
    farm = season = method = first = last = None
    farms, methods = all_farms(whole.data), available_methods(whole.data)
    if filters != "workspace" and len(farms) > 1:
        farm = _filter("farm", "Farm", {"": "All farms", **{name: farm_name(name) for name in farms}}) or None
    if filters in _WITH_PERIOD and len(methods) > 1:
        method = _filter(
            "method", "Method", {name: fleet_sentences.METHOD_TITLES[name] for name in methods}, width=230
        )
    if filters in _WITH_PERIOD and (method or whole.method) == "observed" and methods:
        seasons = {
            f"season {name}": f"Season {name}" for name in reversed(season_names(whole.data, farm, whole.now))
        }
        unchosen = "Latest season" if filters == "season" and seasons else "All records"
        period = _filter("period", "Period", {"": unchosen, **seasons, _DATES: "Choose dates…"})
        season = period.removeprefix("season ") if period in seasons else None
        start, end = whole.history.span
        if period == _DATES:
            first, last = _day_filter("from", "From", to_day(start)), _day_filter("to", "To", to_day(end - 1))
    return Selection(farm, season, first, last), method


def _filter(
    name: str,
    text: str,
    options: Mapping[str, str],
    default: Callable[[], str] | None = None,
    width: int = 165,
) -> str:
    """Show a choice that holds across pages and lives in the URL."""
    value = _recall(name)
    if value is None or value not in options:
        if value and name in ("farm", "period"):
            st.toast(f"That {name} is not available here, so all are shown.")
        value = default() if default else next(iter(options))
    _keep(name, value, value)
    st.selectbox(
        text,
        list(options),
        format_func=options.__getitem__,
        key=f"widget {name}",
        on_change=_on_change,
        args=(name,),
        width=width,
    )
    return value


def _day_filter(name: str, text: str, default: date) -> date:
    limits = date(EARLIEST_YEAR, 1, 1), date(date.today().year + 1, 12, 31)
    try:
        value = min(max(date.fromisoformat(_recall(name) or ""), limits[0]), limits[1])
    except ValueError:
        value = min(default, limits[1])
    _keep(name, str(value), value)
    st.date_input(
        text,
        min_value=limits[0],
        max_value=limits[1],
        key=f"widget {name}",
        on_change=_on_change,
        args=(name,),
        format="YYYY-MM-DD",
        width=150,
    )
    return value


def _recall(name: str) -> str | None:
    return st.session_state.get(f"filter {name}", st.query_params.get(name))


def _keep(name: str, text: str, value: object) -> None:
    st.session_state[f"filter {name}"], st.session_state[f"widget {name}"] = text, value
    if not text:
        st.query_params.pop(name, None)
    elif st.query_params.get(name) != text:
        st.query_params[name] = text


def _on_change(name: str) -> None:
    st.session_state[f"filter {name}"] = str(st.session_state[f"widget {name}"])
    if name == "workspace":
        _forget_narrowing()


def _forget_narrowing() -> None:
    for name in ("farm", "period", "method", "from", "to"):
        st.session_state[f"filter {name}"] = ""
        st.query_params.pop(name, None)
