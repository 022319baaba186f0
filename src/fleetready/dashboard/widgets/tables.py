"""Showing data frames as tables on a page, with translated column labels, a search and downloads."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from fleetready.dashboard.widgets.downloads import download
from fleetready.dashboard.widgets.links import detail_address, go
from fleetready.dashboard.widgets.text import aside, heading
from fleetready.domain.data.subjects import Subject
from fleetready.domain.text.messages import Message, Plural, Text, language, tr
from fleetready.domain.text.phrases import MISSING, fixed
from fleetready.reporting.files.spreadsheets import csv_bytes, xlsx_bytes
from fleetready.reporting.tables.cells import (
    decimals,
    filled_columns,
    for_display,
    format_column,
    kept_below_100_percent,
    plain_rows,
    share_decimals,
)
from fleetready.reporting.tables.glossary import label, style

_MOST_ROWS_SHOWN = 500
_SEARCH_FROM_ROWS = 30
_ROW_PIXELS, _MOST_PIXELS = 35, 390
_LETTER_PIXELS, _MARGIN_PIXELS, _WIDEST_PIXELS = 7.3, 20, 860
_EXTRA_PIXELS = {r"[ .,:;'!()ijlftrI-]": -3.2, r"[A-ZА-ЯЁ]": 1.3, r"[mwMW%@&жмфшщыюЖМФШЩЫЮ]": 3.2}


def show_table(
    frame: pd.DataFrame,
    name: str,
    columns: Sequence[str] = (),
    title: Text | None = None,
    labels: Mapping[str, Text] | None = None,
    statistics: Collection[str] = (),
    leads: bool = True,
    within: Subject | None = None,
    downloads_only: Collection[str] = (),
) -> None:
    """Show a table with downloads and, if long, a search. Given `columns`, show those that are not empty.

    The columns in `statistics` are hidden behind a toggle. If `leads` is true, clicking a row opens the page
    of its farm, machine or component; `within` supplies a farm or machine that all rows share.
    """
    if title:
        heading(title)
    if columns:
        frame = filled_columns(frame, columns)
    stored = frame.reset_index(drop=True)
    frame = for_display(stored)
    if len(frame) > _SEARCH_FROM_ROWS and any(map(_is_text, frame.dtypes)):
        typed = st.text_input(
            tr("Search"),
            key=f"search {name}",
            placeholder=tr("Search this table"),
            label_visibility="collapsed",
            icon=":material/search:",
        )
        frame = _matching(frame, typed)
    deeper = [column for column in frame if column in statistics]
    shown = frame.head(_MOST_ROWS_SHOWN).drop(
        columns=[*downloads_only, *([] if st.session_state.get(f"statistics {name}") else deeper)],
        errors="ignore",
    )
    leads = leads and any(field in shown for field in Subject._fields)
    show_grid(
        shown, labels, **(_click_options(stored.loc[shown.index], name, within or Subject()) if leads else {})
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        download("CSV", f"{name}.csv", lambda: csv_bytes(frame), quiet=True)
        download("XLSX", f"{name}.xlsx", lambda: xlsx_bytes({name: frame}), quiet=True)
        if deeper:
            st.toggle(tr("Show the statistics"), key=f"statistics {name}")
        if len(frame) > _MOST_ROWS_SHOWN:
            aside(
                Plural(
                    "The first {shown} of {count} row. Search, or download them all.",
                    "The first {shown} of {count} rows. Search, or download them all.",
                    len(frame),
                    shown=_MOST_ROWS_SHOWN,
                )
            )
        elif leads and len(frame):
            aside(Message("Click a row to open it."))


def _click_options(rows: pd.DataFrame, name: str, within: Subject) -> dict[str, Any]:
    """Return the `st.dataframe` options that make a click on a cell open a detail page.

    A farm or machine cell opens that farm or machine. Any other cell opens what its row is about.
    """
    key = f"grid {name} {st.session_state.get('rows opened', 0)}"

    def open_cell() -> None:
        for place, column in st.session_state[key].selection.cells:
            row = Subject.of(within._asdict() | dict(rows.iloc[place]))
            by_column = {"farm": Subject(row.farm), "machine": Subject(row.farm, row.machine)}
            if any(subject := by_column.get(column, row)):
                go(detail_address(subject))
        st.session_state["rows opened"] = st.session_state.get("rows opened", 0) + 1  # clears the selection

    return {"key": key, "on_select": open_cell, "selection_mode": "single-cell"}


def show_grid(frame: pd.DataFrame, labels: Mapping[str, Text] | None = None, **options: Any) -> Any:
    frame = for_display(frame)
    shown, config, digits = frame.copy(), {}, share_decimals(frame)
    for name in frame:
        shown[name], config[name] = _formatted(
            frame[name], str((labels or {}).get(name) or label(name)), digits
        )
    if not _uses_grid_formats():
        shown = _localised(shown.reset_index(drop=True), frame, digits)
    height = min(_ROW_PIXELS * (max(len(frame), 1) + 1) + 3, _MOST_PIXELS)
    # In a stretched column, the right-aligned numbers would be far from the left-aligned header.
    return st.dataframe(
        shown,
        width="content",
        hide_index=True,
        column_config=config,
        height=height,
        placeholder="–",
        **options,
    )


def _localised(shown: pd.DataFrame, frame: pd.DataFrame, share_digits: int) -> Any:
    """Return a table styled with numbers and dates in the user's language. It still sorts by value."""
    rows, styled = plain_rows(frame), shown.style
    for name in shown:
        if shown[name].dtype.kind in "ifM" or style(name) in ("day", "moment"):
            texts = dict(
                zip(shown[name], format_column(name, [row[name] for row in rows], share_digits), strict=True)
            )
            styled = styled.format(texts.get, subset=[name], na_rep=MISSING)
    return styled


def text_width(column: pd.Series, title: str) -> int:
    """Return the width in pixels that fits a column's longest text, which Streamlit's own width may clip."""
    texts = [title, *column.dropna().astype(str).unique()]
    return min(round(max(map(_pixels, texts))) + _MARGIN_PIXELS, _WIDEST_PIXELS)


def _pixels(text: str) -> float:
    extra = sum(pixels * len(re.findall(letters, text)) for letters, pixels in _EXTRA_PIXELS.items())
    return _LETTER_PIXELS * len(text) + extra


def _is_text(dtype: Any) -> bool:
    return isinstance(dtype, pd.StringDtype | pd.CategoricalDtype)


def _matching(frame: pd.DataFrame, typed: str) -> pd.DataFrame:
    texts = [name for name in frame if _is_text(frame[name].dtype)]
    for word in typed.split():
        hits = (frame[name].str.contains(word, case=False, regex=False) for name in texts)
        frame = frame[pd.concat(hits, axis=1).fillna(False).any(axis=1)]
    return frame


def _uses_grid_formats() -> bool:
    """Whether the user has English dates and American numbers, the only formats in Streamlit's grid."""
    return language().locale == "en" and str(fixed(1234567.5, 1)) == "1,234,567.5"


def _formatted(column: pd.Series, title: str, share_digits: int) -> tuple[pd.Series, Any]:
    look, config, is_english = style(str(column.name)), st.column_config, _uses_grid_formats()
    if look == "yes_no":
        return column.map({True: tr("yes"), False: tr("no")}), config.TextColumn(title)
    if look in ("day", "moment"):
        pattern = "D MMM YYYY HH:mm" if look == "moment" else "D MMM YYYY"
        return column, config.DatetimeColumn(title, format=pattern if is_english else None)
    if not pd.api.types.is_numeric_dtype(column):
        return column, config.TextColumn(title, width=text_width(column, title))
    values = column.astype(float).replace([math.inf, -math.inf], math.nan)
    digits = decimals(look, values.dropna().tolist())
    if look == "percent":
        values, digits = values.map(partial(kept_below_100_percent, digits=share_digits)), share_digits
    if look in ("percent", "chance"):
        return 100 * values, config.NumberColumn(title, format=f"%.{digits}f%%" if is_english else None)
    return values, config.NumberColumn(title, format=f"%,.{digits}f" if is_english else None)
