"""The list of pages, and what runs round each."""

from pathlib import Path

import streamlit as st

from fleetready.dashboard.widgets.text import notice
from fleetready.domain.errors import FleetError
from fleetready.domain.locations import app_folder

PAGES = {
    "Monitor": {
        "readiness": ("Readiness", "speed"),
        "machines": ("Machines", "agriculture"),
        "farms": ("Farms", "leaderboard"),
        "repair_times": ("Repair times", "timer"),
        "survival": ("Survival", "monitor_heart"),
    },
    "Plan": {
        "season_review": ("Season review", "summarize"),
        "spares": ("Spares", "inventory_2"),
        "service_plan": ("Service plan", "event"),
        "overhauls": ("Overhauls", "construction"),
        "compare_models": ("Compare models", "compare_arrows"),
    },
    "Data": {
        "upload": ("Upload", "upload_file"),
        "records": ("Records", "edit_note"),
        "settings": ("Settings", "settings"),
    },
}
_HERE = Path(__file__).parent


def page(name: str) -> st.Page:
    title, icon = next(section[name] for section in PAGES.values() if name in section)
    return st.Page(
        app_folder() / "pages" / f"{name}.py",
        title=title,
        icon=f":material/{icon}:",
        default=name == "readiness",
    )


def run_app() -> None:
    current = _declare_pages()
    st.session_state["came_through_app"] = True
    st.set_page_config(f"{current.title} · FleetReady")
    st.logo(str(_HERE / "logo.svg"), size="large", icon_image=str(_HERE / "icon.svg"))
    st.html(_HERE / "style.css")
    try:
        current.run()
    except FleetError as refusal:
        notice(str(refusal), "error")


def require_app() -> None:
    """Go round through `app.py`, which a fresh server skips until the pages have been declared once."""
    if not st.session_state.pop("came_through_app", False):
        _declare_pages()
        st.rerun()


def _declare_pages() -> st.Page:
    # Without an icon of our own first, the browser would fetch the page's one from the internet.
    st.set_page_config(page_icon=str(_HERE / "icon.svg"), layout="wide")
    sections = {title: [page(name) for name in section] for title, section in PAGES.items()}
    return st.navigation(sections, expanded=True)
