"""The grid in which each field of an uploaded table is given its column."""

from typing import Any

import streamlit as st

from fleetready.dashboard.widgets.text import aside
from fleetready.domain.kinds import KINDS, Field
from fleetready.domain.messages import Message, tr
from fleetready.domain.names import clean_name
from fleetready.domain.phrases import without_unit
from fleetready.importing.recognition.doubts import FieldHeaders
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.table import Table

_TYPED_NAMES = ("farm", "machine", "component", "parameter")
_SEVERAL_COLUMNS = {
    "machine": Message("Choose two columns where it takes both to name a machine."),
    "start": Message("A second column fills in where the first is empty. Three are the year, month and day."),
    "value": Message("Where each unit has a column of its own, choose them all."),
}
_ALWAYS_SHOWN = ("farm", "component", "kind", "end", "downtime_hours")
_SAMPLE_CHARACTERS = 28  # two such samples fit under a control


def pick_columns(table: Table, proposed: ColumnMapping, key: str) -> tuple[FieldHeaders, dict[str, str]]:
    """Return the columns as the user leaves them, and the names typed for rows that have none."""
    fields = [
        item
        for item in KINDS[proposed.kind or "log"].fields
        if item.name != "unread_cells" or item.name in proposed.columns
    ]
    shown = [item for item in fields if item.required or item.name in (*proposed.columns, *_ALWAYS_SHOWN)]
    picks = _pick(table, shown, proposed, key)
    if others := [item for item in fields if item not in shown]:
        with st.expander(tr("More fields")):
            picks |= _pick(table, others, proposed, key)
    return (
        {name: headers for name, (headers, _) in picks.items() if headers},
        {name: typed for name, (_, typed) in picks.items() if typed},
    )


def _pick(
    table: Table, fields: list[Field], proposed: ColumnMapping, key: str
) -> dict[str, tuple[tuple[str, ...], str]]:
    picks = {}
    with st.container(horizontal=True):
        for item in fields:
            with st.container(width=250, gap="xsmall"):
                own = f"{key} {item.name}"
                headers = _headers(table, item, proposed.columns.get(item.name, ()), own)
                picks[item.name] = (
                    headers,
                    _typed_name(table, item, headers, proposed.constants.get(item.name, ""), own),
                )
    return picks


def _headers(table: Table, item: Field, proposed: tuple[str, ...], key: str) -> tuple[str, ...]:
    title, absent = str(without_unit(item.label)) + (" *" if item.required else ""), tr("Not in the file")
    chosen: list[Any]
    if item.name in _SEVERAL_COLUMNS:
        chosen = st.multiselect(
            title, table.headers, proposed, key=key, placeholder=absent, help=str(_SEVERAL_COLUMNS[item.name])
        )
    else:
        options = [None, *table.headers]
        place = options.index(proposed[0]) if proposed else 0
        chosen = [
            st.selectbox(
                title, options, place, lambda header: header or absent, key=key, help=str(item.help) or None
            )
        ]
    if found := tuple(filter(None, chosen)):
        samples = list(dict.fromkeys(table.values(found[0])))[:2]
        aside(" · ".join(value[:_SAMPLE_CHARACTERS] for value in samples) or Message("empty"))
    return found


def _typed_name(table: Table, item: Field, headers: tuple[str, ...], proposed: str, key: str) -> str:
    has_gaps = item.name in ("farm", "machine") and any(
        len(table.values(header)) < len(table.sample) or len(table.sample) < table.rows for header in headers
    )
    if not has_gaps and (headers or item.name not in _TYPED_NAMES):
        return ""
    typed = st.text_input(
        tr("{field} of rows that have none", field=item.label)
        if headers
        else tr("{field} of all rows", field=item.label),
        proposed,
        key=f"{key} typed",
        placeholder=tr("A {field} for rows that have none", field=item.noun)
        if headers
        else tr("Or type one {field} for all rows", field=item.noun),
        label_visibility="collapsed",
    )
    return clean_name(typed)
