"""The filters at the top of a page. They are kept in the URL, and carry over from page to page."""

from collections.abc import Callable, Collection, Mapping
from datetime import date

import streamlit as st

from fleetready.analysis.study import Study, available_methods
from fleetready.analysis.timeline.working_time import season_names
from fleetready.api.cache import open_study
from fleetready.api.examples import EXAMPLES, FIRST_EXAMPLE
from fleetready.api.scratch import find_scratch
from fleetready.dashboard.widgets.links import FILTERS, with_filters
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.data.selection import Selection
from fleetready.domain.kinds import EARLIEST_YEAR
from fleetready.domain.text.messages import Message, Text, words
from fleetready.domain.text.names import farm_name
from fleetready.domain.units.time import to_day
from fleetready.reporting.text.titles import METHOD_TITLES
from fleetready.store.file.workspace import Workspace

OWN = "own"
_DATES, _ALL = "dates", "all"
_NOT_THERE = {
    "farm": Message("That farm is not available here, so all are shown."),
    "model": Message("That model is not available here, so all are shown."),
    "period": Message("That period is not available here, so all are shown."),
    "workspace": Message("That workspace is not there. A scratch copy lasts only until the server stops."),
}


def restore_filters() -> None:
    """Put the last used filters back into the URL, since the sidebar's links do not carry them.

    A URL that names a workspace already has all its filters, and is left alone.
    """
    if "workspace" not in st.query_params:
        st.query_params.update(st.session_state.get("held filters", {}) | st.query_params.to_dict())
    st.session_state["held filters"] = with_filters()


def switch_workspace(name: str) -> None:
    for each in {*FILTERS, "machine", "on", "component"} - {"lang"}:
        _set(each, name if each == "workspace" else "")


def asks_for_all_records() -> bool:
    return st.query_params.get("period") == _ALL


def period_query(study: Study) -> dict[str, str | None]:
    """Return the URL query parameters that select the period under analysis in `study`."""
    selection = study.selection
    if selection.season or selection.is_all_time:
        return {
            "period": f"season {selection.season}" if selection.season else _ALL,
            "from": None,
            "to": None,
        }
    return {"period": _DATES, "from": str(selection.first_day or ""), "to": str(selection.last_day or "")}


class FilterBar:
    """The row of filters (workspace, farm, model, method and period) at the top of a page.

    `chosen` collects the labels of the chosen values, for the one-line summary that is shown on a phone.
    """

    def __init__(self) -> None:
        self.chosen: list[Text] = []

    def workspace(self, own: Workspace) -> str:
        """Draw the workspace selector, and return the choice.

        The result is `OWN` for the user's own workspace, or the name of an example or of a scratch copy (a
        temporary, editable copy of an example). A user with no data yet starts on an example.
        """
        names = {OWN: Message("My workspace"), **{name: example.title for name, example in EXAMPLES.items()}}
        for name in (st.query_params.get("workspace", ""), st.session_state.get("scratch", "")):
            if find_scratch(name):
                st.session_state["scratch"], names[name] = name, Message("Scratch copy")
                break
        return self._choice(
            "workspace",
            Message("Workspace"),
            names,
            lambda: OWN if _has_data(open_study(own).data) else FIRST_EXAMPLE,
            215,
        )

    def selection(self, whole: Study, filters: Collection[str]) -> tuple[Selection, str | None]:
        """Draw the filters named in `filters` ("farm", "model", "period"), where the data offer a choice.

        Return the selected machines and period, and the chosen method of computing availability. With
        "latest" in `filters`, the default period is the latest season or year instead of all records.
        """
        farm = model = method = None
        data, methods = whole.data, available_methods(whole.data)
        if "farm" in filters and len(data.all_farms) > 1:
            names = {name: farm_name(name) for name in data.all_farms}
            farm = self._choice("farm", Message("Farm"), {"": Message("All farms"), **names}) or None
        if "model" in filters and data.machines.model.nunique(dropna=False) > 1:
            models: dict[str, Text] = {
                "": Message("All models"),
                **{name: name for name in data.models_and_types},
            }
            model = self._choice("model", Message("Model"), models, width=190) or None
        if "period" in filters and len(methods) > 1:
            titles = {name: METHOD_TITLES[name] for name in methods}
            method = self._choice("method", Message("Method"), titles, width=230)
        selection = Selection(farm, model=model)
        if "period" in filters and (method or whole.method) == "observed" and methods:
            selection = self._period(whole, selection, "latest" in filters)
        return selection, method

    def _period(self, whole: Study, selection: Selection, opens_on_latest: bool) -> Selection:
        seasons = {
            f"season {name}": Message("Season {name}", name=name)
            for name in reversed(season_names(whole.data, selection.farm, whole.now))
        }
        unchosen = {_ALL if asks_for_all_records() else "": Message("All records")}
        if opens_on_latest:
            latest = Message("Latest season") if seasons else Message("Latest year")
            unchosen = {"": latest, _ALL: Message("All records")}
        period = self._choice(
            "period", Message("Period"), {**unchosen, **seasons, _DATES: Message("Chosen dates")}
        )
        if period != _DATES:
            return selection.over(season=period.removeprefix("season ") if period in seasons else None)
        shown = whole.selecting(selection).scope.period
        start, end = (shown.start, shown.end) if shown.end > shown.start else whole.settled.span
        return selection.over(
            first_day=_day_filter("from", Message("From"), to_day(start)),
            last_day=_day_filter("to", Message("To"), to_day(end - 1)),
        )

    def _choice(
        self,
        name: str,
        text: Text,
        options: Mapping[str, Text],
        default: Callable[[], str] | None = None,
        width: int = 165,
    ) -> str:
        if (value := st.query_params.get(name, "")) not in options:
            if value and name in _NOT_THERE:
                st.toast(str(_NOT_THERE[name]))
            _set(name, value := default() if default else next(iter(options)))
        st.session_state[f"widget {name}"] = value
        st.selectbox(
            str(text),
            list(options),
            format_func={option: words(title) for option, title in options.items()}.__getitem__,
            key=f"widget {name}",
            on_change=_on_change,
            args=(name,),
            label_visibility="collapsed",
            width=width,
        )
        if value or name == "period":
            self.chosen.append(options[value])
        return value


def _has_data(data: FleetData) -> bool:
    return len(data.log) > 0 or any(len(table) for table in data.tables.values())


def _day_filter(name: str, text: Text, default: date) -> date:
    limits = date(EARLIEST_YEAR, 1, 1), date(date.today().year + 1, 12, 31)
    try:
        value = min(max(date.fromisoformat(st.query_params.get(name, "")), limits[0]), limits[1])
    except ValueError:
        value = min(default, limits[1])
    _set(name, str(value))
    st.session_state[f"widget {name}"] = value
    st.date_input(
        str(text),
        min_value=limits[0],
        max_value=limits[1],
        key=f"widget {name}",
        on_change=_on_change,
        args=(name,),
        format="YYYY-MM-DD",
        label_visibility="collapsed",
        width=130,
    )
    return value


def _set(name: str, value: str) -> None:
    if not value:
        st.query_params.pop(name, None)
    elif st.query_params.get(name) != value:
        st.query_params[name] = value
    st.session_state["held filters"] = with_filters()


def _on_change(name: str) -> None:
    value = str(st.session_state[f"widget {name}"])
    if name == "workspace":
        switch_workspace(value)
    else:
        _set(name, value)
