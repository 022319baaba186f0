"""The filters at the top of a page. They hold from page to page, and live in the address."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Literal

import streamlit as st

from fleetready.analysis.study import Study, available_methods
from fleetready.analysis.timeline.working_time import season_names
from fleetready.api.cache import open_study
from fleetready.api.examples import EXAMPLES
from fleetready.domain.fleet_data import FleetData
from fleetready.domain.kinds import EARLIEST_YEAR
from fleetready.domain.messages import Message, Text, tr
from fleetready.domain.names import farm_name
from fleetready.domain.selection import Selection
from fleetready.domain.units import to_day
from fleetready.reporting.text.titles import METHOD_TITLES
from fleetready.store.workspace import Workspace

OWN = "own"
_DATES, _ALL = "dates", "all"
WITH_PERIOD = ("period", "season")
# How far a page can be narrowed; each level includes those before it. "season" is "period" for a page that
# shows the latest season or year until another period is chosen.
Filters = Literal["workspace", "farm", "period", "season"]


def choose_workspace(own: Workspace) -> str:
    """Return `OWN` or an example's name. A new user starts on an example."""
    names = {OWN: Message("My workspace"), **{name: example.title for name, example in EXAMPLES.items()}}
    return _filter(
        "workspace",
        Message("Workspace"),
        names,
        lambda: OWN if _has_data(open_study(own).data) else "simulated",
        215,
    )


def switch_to_own() -> None:
    st.session_state["filter workspace"] = OWN
    _forget_narrowing()


def _has_data(data: FleetData) -> bool:
    return len(data.log) > 0 or any(len(table) for table in data.tables.values())


def choose_selection(whole: Study, filters: Filters) -> tuple[Selection, str | None]:
    farm = season = method = first = last = None
    farms, methods = whole.data.all_farms, available_methods(whole.data)
    if filters != "workspace" and len(farms) > 1:
        farm = (
            _filter(
                "farm",
                Message("Farm"),
                {"": Message("All farms"), **{name: farm_name(name) for name in farms}},
            )
            or None
        )
    if filters in WITH_PERIOD and len(methods) > 1:
        method = _filter(
            "method", Message("Method"), {name: METHOD_TITLES[name] for name in methods}, width=230
        )
    if filters in WITH_PERIOD and (method or whole.method) == "observed" and methods:
        seasons = {
            f"season {name}": Message("Season {name}", name=name)
            for name in reversed(season_names(whole.data, farm, whole.now))
        }
        unchosen = {_ALL if asks_for_all_records() else "": Message("All records")}
        if filters == "season":
            unchosen = {
                "": Message("Latest season") if seasons else Message("Latest year"),
                _ALL: Message("All records"),
            }
        period = _filter(
            "period", Message("Period"), {**unchosen, **seasons, _DATES: Message("Choose dates…")}
        )
        season = period.removeprefix("season ") if period in seasons else None
        start, end = whole.settled.span
        if period == _DATES:
            first, last = (
                _day_filter("from", Message("From"), to_day(start)),
                _day_filter("to", Message("To"), to_day(end - 1)),
            )
    return Selection(farm, season, first, last), method


def asks_for_all_records() -> bool:
    return _recall("period") == _ALL


def _filter(
    name: str,
    text: Text,
    options: Mapping[str, Text],
    default: Callable[[], str] | None = None,
    width: int = 165,
) -> str:
    """Show a choice that holds across pages and lives in the URL."""
    value = _recall(name)
    if value is None or value not in options:
        if value and name in ("farm", "period"):
            st.toast(
                tr("That farm is not available here, so all are shown.")
                if name == "farm"
                else tr("That period is not available here, so all are shown.")
            )
        value = default() if default else next(iter(options))
    _keep(name, value, value)
    st.selectbox(
        str(text),
        list(options),
        format_func={option: str(title) for option, title in options.items()}.__getitem__,
        key=f"widget {name}",
        on_change=_on_change,
        args=(name,),
        width=width,
    )
    return value


def _day_filter(name: str, text: Text, default: date) -> date:
    limits = date(EARLIEST_YEAR, 1, 1), date(date.today().year + 1, 12, 31)
    try:
        value = min(max(date.fromisoformat(_recall(name) or ""), limits[0]), limits[1])
    except ValueError:
        value = min(default, limits[1])
    _keep(name, str(value), value)
    st.date_input(
        str(text),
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
