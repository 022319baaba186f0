"""Charts, downloads and the sections of a page."""

import sys
from collections.abc import Callable
from html import escape

import streamlit as st
from streamlit.runtime import memory_media_file_storage

from fleetready.dashboard.shell.session import guarded
from fleetready.dashboard.widgets.text import heading
from fleetready.reporting.charts.chart import Chart, HeatMap
from fleetready.reporting.charts.plotly_figures import legend, to_figure

# Streamlit names a file of over 1 MiB by three samples of it, and serves the first one of that name. A
# second export, with one figure corrected, would then be the first again. So it must hash all of each.
vars(memory_media_file_storage)["_PARTIAL_HASH_THRESHOLD"] = sys.maxsize


def show_chart(chart: Chart | HeatMap) -> None:
    """The legend is ours, since Plotly's runs over the chart on a narrow screen."""
    heading(chart.title)
    is_wide = isinstance(chart, HeatMap) and len(chart.columns) > 2
    with st.container(gap=None, key=f"wide-chart {chart.title}" if is_wide else None):
        entries = "".join(
            f'<span><i class="{symbol}" style="color: {colour}"></i>{escape(name)}</span>'
            for name, symbol, colour in legend(chart)
        )
        if entries:
            st.html(f'<div class="fr-legend">{entries}</div>')
        st.plotly_chart(
            to_figure(chart), config={"displayModeBar": False}, key=f"chart {chart.title}", alt=chart.title
        )


def download(
    text: str, file_name: str, make: Callable[[], bytes], quiet: bool = False, key: str = ""
) -> None:
    """Offer a file that is made only when it is asked for."""
    st.download_button(
        text,
        guarded(make),
        file_name,
        key=f"download {key or file_name}",
        on_click="ignore",
        icon=":material/download:",
        type="tertiary" if quiet else "secondary",
    )


def sections(*titles: str) -> str:
    """Show tabs of which only the open one is computed. The choice lives in the URL as `view`."""
    key = f"view {titles[0]}"
    if st.session_state.get(key) not in titles:
        asked = st.query_params.get("view")
        st.session_state[key] = asked if asked in titles else titles[0]
    chosen = (
        st.pills("View", titles, key=key, required=True, label_visibility="collapsed", wrap=True) or titles[0]
    )
    if chosen == titles[0]:
        st.query_params.pop("view", None)
    elif st.query_params.get("view") != chosen:
        st.query_params["view"] = chosen
    return chosen
