"""Charts, tables and downloads on a page."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from fleetready.dashboard.text import aside, heading
from fleetready.reporting.chart import Chart, HeatMap
from fleetready.reporting.columns import filled_columns, label, style
from fleetready.reporting.plotly_figures import to_figure
from fleetready.reporting.spreadsheets import csv_bytes, xlsx_bytes

_MOST_ROWS_SHOWN = 500
_SEARCH_FROM_ROWS = 30
_ROW_PIXELS, _MOST_PIXELS = 35, 390


def show_chart(chart: Chart | HeatMap) -> None:
    heading(chart.title)
    st.plotly_chart(
        to_figure(chart), config={"displayModeBar": False}, key=f"chart {chart.title}", alt=chart.title
    )


def show_table(
    frame: pd.DataFrame,
    name: str,
    columns: str = "",
    title: str | None = None,
    labels: Mapping[str, str] | None = None,
) -> None:
    """Show a table with a search and downloads.

    Of the space-separated `columns`, those with nothing in them are dropped.
    """
    if title:
        heading(title)
    if columns:
        frame = filled_columns(frame, columns)
    if len(frame) > _SEARCH_FROM_ROWS and any(map(_is_text, frame.dtypes)):
        words = st.text_input(
            "Search",
            key=f"search {name}",
            placeholder="Search this table",
            label_visibility="collapsed",
            icon=":material/search:",
        )
        frame = _matching(frame, words)
    show_grid(frame.head(_MOST_ROWS_SHOWN), labels)
    with st.container(horizontal=True, vertical_alignment="center"):
        download("CSV", f"{name}.csv", lambda: csv_bytes(frame), quiet=True)
        download("XLSX", f"{name}.xlsx", lambda: xlsx_bytes({name: frame}), quiet=True)
        if len(frame) > _MOST_ROWS_SHOWN:
            aside(f"The first {_MOST_ROWS_SHOWN} of {len(frame):,} rows. Search, or download them all.")


def show_grid(frame: pd.DataFrame, labels: Mapping[str, str] | None = None, **options: Any) -> Any:
    shown, config = frame.copy(), {}
    for name in frame:
        shown[name], config[name] = _formatted(frame[name], (labels or {}).get(name, label(name)))
    height = min(_ROW_PIXELS * (max(len(frame), 1) + 1) + 3, _MOST_PIXELS)
    return st.dataframe(
        shown, hide_index=True, column_config=config, height=height, placeholder="–", **options
    )


def download(
    text: str, file_name: str, make: Callable[[], bytes], quiet: bool = False, key: str = ""
) -> None:
    """Offer a file that is made only when it is asked for."""
    st.download_button(
        text,
        make,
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


def choose(text: str, options: Sequence[Any], key: str, name: Callable[[Any], str] = str, **more: Any) -> Any:
    return st.selectbox(text, options, format_func=name, key=key, **{"width": 340, **more})


def _is_text(dtype: Any) -> bool:
    return isinstance(dtype, pd.StringDtype | pd.CategoricalDtype)


def _matching(frame: pd.DataFrame, words: str) -> pd.DataFrame:
    for word in words.split():
        hits = (
            frame[name].str.contains(word, case=False, regex=False)
            for name in frame
            if _is_text(frame[name].dtype)
        )
        frame = frame[pd.concat(hits, axis=1).fillna(False).any(axis=1)]
    return frame


def _formatted(column: pd.Series, title: str) -> tuple[pd.Series, Any]:
    look, config = style(str(column.name)), st.column_config
    if look == "yes_no":
        return column.map({True: "yes", False: "no"}), config.TextColumn(title)
    if look in ("day", "moment"):
        return column, config.DatetimeColumn(
            title, format="D MMM YYYY" + (" HH:mm" if look == "moment" else "")
        )
    if not pd.api.types.is_numeric_dtype(column):
        return column, config.TextColumn(title)
    values = column.astype(float).replace([math.inf, -math.inf], math.nan)
    look = "count" if pd.api.types.is_integer_dtype(column) and look == "text" else look
    if look in ("percent", "chance"):
        # Enough digits that less than all does not read as 100%.
        gap = 100 * (1 - values[values < 1].max())
        digits = min(5, math.ceil(-math.log10(gap))) if gap < 0.1 else 1
        return 100 * values, config.NumberColumn(title, format=f"%.{digits if look == 'percent' else 0}f%%")
    usual = values.abs()[values != 0].quantile(0.2)
    digits = (
        0
        if look == "count" or not usual < 100
        else 1
        if usual >= 3
        else min(6, 2 - math.ceil(math.log10(usual)) + (usual > 1))
    )
    return values, config.NumberColumn(title, format=f"%,.{digits}f")
