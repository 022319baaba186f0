"""Building and opening the URLs of pages, and of the detail pages of machines and components.

A URL holds all that defines what is shown, so the Back button, a reload and a shared link work.
"""

import json
import uuid
from pathlib import Path
from urllib.parse import urlencode

import streamlit as st

from fleetready.domain.data.subjects import Subject
from fleetready.domain.text.messages import tr

HOME = "readiness"
FILTERS = ("workspace", "farm", "model", "method", "period", "from", "to", "lang")
_SCRIPT = Path(__file__).with_name("links.js").read_text(encoding="utf-8")


def with_filters(**query: str | None) -> dict[str, str]:
    """Return the current filters and `query` as URL parameters, without those that `query` empties."""
    held = {name: st.query_params.get(name) for name in FILTERS}
    return {name: value for name, value in (held | query).items() if value}


def address(page: str, **query: str | None) -> str:
    return f"./{'' if page == HOME else page}?{urlencode(with_filters(**query))}"


def subject_query(subject: Subject) -> dict[str, str | None]:
    """Return the URL parameters that name a farm, a machine or a component.

    A machine's farm goes in `on`, since `farm` is the filter, which would carry over to the next page.
    """
    if subject.machine:
        return {"machine": subject.machine, "on": subject.farm, "component": subject.component}
    return {"component": subject.component} | ({"farm": subject.farm} if subject.farm else {})


def detail_address(subject: Subject, **query: str | None) -> str:
    return address("repair_times" if subject.component else "machines", **subject_query(subject) | query)


def go(destination: str) -> None:
    """Make the browser open a URL on the next run. Use it in a control's callback."""
    st.session_state["script"] = f"fleetready.open({json.dumps(destination)})"


def go_to_top() -> None:
    """Make the browser scroll to the top of the page on the next run."""
    st.session_state["script"] = "fleetready.toTop()"


def install_link_script() -> None:
    settings = {
        "warning": tr("Your changes are not saved. Leave them?"),
        "filters": FILTERS,
    }
    with st.container(key="scripts"):
        run_javascript(f"window.fleetready ??= {_SCRIPT}; Object.assign(fleetready, {json.dumps(settings)})")
        if code := st.session_state.pop("script", None):
            run_javascript(f"{code} // {uuid.uuid4()}")  # unique, so that the same code can run twice


def run_javascript(code: str) -> None:
    st.html(f"<script>{code}</script>", unsafe_allow_javascript=True)
