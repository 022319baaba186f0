"""The list of pages, and the code that runs before and after each page."""

from pathlib import Path

import streamlit as st

from fleetready.dashboard.shell.reader import offer_languages, set_language
from fleetready.dashboard.widgets.links import HOME, install_link_script, with_filters
from fleetready.dashboard.widgets.text import notice
from fleetready.domain.errors import FleetError
from fleetready.domain.installation.locations import app_folder
from fleetready.domain.text.messages import Message, Text

_MORE = Message("More")  # the sidebar section that is collapsed by default
PAGES = {
    Message("Monitor"): {
        "readiness": (Message("Readiness"), "speed"),
        "machines": (Message("Machines"), "agriculture"),
        "farms": (Message("Farms"), "leaderboard"),
        "repair_times": (Message("Repair times"), "timer"),
        "survival": (Message("Survival"), "monitor_heart"),
        "what_changed": (Message("What changed"), "manage_search"),
    },
    Message("Plan"): {
        "season_review": (Message("Season review"), "summarize"),
        "spares": (Message("Spares"), "inventory_2"),
        "service_plan": (Message("Service plan"), "event"),
    },
    Message("Data"): {
        "upload": (Message("Upload"), "upload_file"),
        "records": (Message("Records"), "edit_note"),
        "settings": (Message("Settings"), "settings"),
    },
    _MORE: {
        "overhauls": (Message("Overhauls"), "construction"),
        "compare_models": (Message("Compare models"), "compare_arrows"),
    },
}
_HERE = Path(__file__).parent


def page_named(name: str) -> st.Page:
    title, icon = next(section[name] for section in PAGES.values() if name in section)
    return st.Page(
        app_folder() / "pages" / f"{name}.py",
        title=str(title),
        icon=f":material/{icon}:",
        default=name == HOME,
        visibility="hidden" if name in PAGES[_MORE] else "visible",
    )


def run_app() -> None:
    set_language()
    current = _declare_pages()
    st.session_state["page that app.py began"] = current.title
    st.set_page_config(f"{current.title} · FleetReady")
    st.logo(str(_HERE / "logo.svg"), size="large", icon_image=str(_HERE / "icon.svg"))
    st.html(_HERE / "style.css")
    install_link_script()
    with st.sidebar.expander(str(_MORE), expanded=current.url_path in PAGES[_MORE]):
        for name, (title, icon) in PAGES[_MORE].items():
            link(name, title, icon)
    offer_languages()
    try:
        current.run()
    except FleetError as refusal:
        notice(refusal.message, "error")


def require_app() -> str:
    """Make sure that `app.py` started this run, and return the page's title.

    A fresh server skips `app.py` until the pages have been declared once. This declares them and reruns.
    """
    title: str | None = st.session_state.pop("page that app.py began", None)
    if title is None:
        _declare_pages()
        st.rerun()
    return title


def _declare_pages() -> st.Page:
    # Set our own favicon first, or the browser would fetch the page's Material icon from the internet.
    st.set_page_config(page_icon=str(_HERE / "icon.svg"), layout="wide")
    sections = {str(title): [page_named(name) for name in section] for title, section in PAGES.items()}
    return st.navigation(sections, expanded=True)


def link(name: str, text: Text, icon: str, **query: str | None) -> None:
    st.page_link(
        page_named(name), label=str(text), icon=f":material/{icon}:", query_params=with_filters(**query)
    )
