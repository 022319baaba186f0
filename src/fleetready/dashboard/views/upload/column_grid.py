"""The controls that set an uploaded table's kind (such as log or register), its columns and its units."""

from functools import partial

import streamlit as st

from fleetready.dashboard.views.upload.answers import Answers
from fleetready.dashboard.widgets.inputs import in_current_language
from fleetready.dashboard.widgets.text import aside
from fleetready.domain.kinds import KINDS, Field
from fleetready.domain.text.messages import Message, tr, words
from fleetready.domain.text.names import clean_name
from fleetready.domain.text.phrases import capitalised, quoted_list, without_unit
from fleetready.importing.parsing.number_fields import UNIT_NAMES
from fleetready.importing.recognition.evidence.doubts import samples_of
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.table import Table

_TYPED_NAMES = ("farm", "machine", "component", "parameter")
_SEVERAL_COLUMNS = {
    "machine": Message("Choose two columns where it takes both to name a machine."),
    "start": Message("A second column fills in where the first is empty. Three are the year, month and day."),
    "value": Message("Where each unit has a column of its own, choose them all."),
}
_ALL_ROWS = {
    "failure": Message("Failures"),
    "planned": Message("Planned work"),
    "outside": Message("Outside stops"),
    "reading": Message("Readings of the hour meter"),
}
_DATE_ORDERS = {"day": Message("Day first"), "month": Message("Month first"), "year": Message("Year first")}
_WIDTH = 250


def pick_kind(answers: Answers, table: Table, mapping: ColumnMapping) -> None:
    titles = {name: kind.label for name, kind in KINDS.items()}
    answers.choose(
        Message("Read as"), (table.signature, "kind"), titles, mapping.kind, ColumnMapping, width=_WIDTH
    )


def pick_fields(answers: Answers, table: Table, mapping: ColumnMapping) -> None:
    """Draw a picker for each field, such as the start time, to choose the uploaded column that holds it.

    A log's `farm` and `kind` fields are skipped, since separate questions ask for them.
    """
    kind = KINDS[mapping.kind or "log"]
    asked = ("farm", "kind") if kind.name == "log" else ()
    with st.container(horizontal=True):
        for item in kind.fields:
            if item.name not in asked and (item.name != "unread_cells" or item.name in mapping.columns):
                with st.container(width=_WIDTH, gap="xsmall"):
                    _pick_headers(answers, table, item, mapping.columns.get(item.name, ()))
                    if not (asked and item.name == "machine"):
                        ask_default_name(answers, table, item, mapping)


def pick_details(answers: Answers, table: Table, mapping: ColumnMapping) -> None:
    """Draw controls for the date order, units and other details that are usually detected from the file."""
    about, as_found = table.signature, tr("As the file shows")
    with st.container(horizontal=True):
        answers.choose(
            Message("Order of dates"),
            (about, "date order"),
            _DATE_ORDERS,
            mapping.date_order,
            lambda order: ColumnMapping(date_order=order),
            placeholder=as_found,
            width=_WIDTH,
            index=None,
        )
        if "downtime_hours" in mapping.columns:
            answers.choose(
                Message("Unit of the downtime"),
                (about, "unit"),
                {unit: capitalised(name) for unit, name in UNIT_NAMES.items()},
                mapping.units.get("downtime_hours"),
                lambda unit: unit and ColumnMapping(units={"downtime_hours": unit}),
                placeholder=as_found,
                width=_WIDTH,
                index=None,
            )
        if mapping.kind == "log" and "kind" not in mapping.columns:
            answers.choose(
                Message("All rows are"),
                (about, "all rows"),
                _ALL_ROWS,
                mapping.all_rows or "failure",
                lambda kind: ColumnMapping(all_rows=kind),
                width=_WIDTH,
            )
    if mapping.kind == "log" and "zone" not in answers.asked:
        answers.control(
            st.checkbox,
            Message("Take the times as written, even if they are marked as UTC or have an offset"),
            (about, "as written"),
            bool(mapping.as_written),
            lambda is_ticked: ColumnMapping(as_written=is_ticked),
        )
    for header, values in mapping.only.items():
        aside(
            Message(
                "Only the rows with {values} under “{header}” are read.",
                values=quoted_list(values, last="or"),
                header=header,
            )
        )
    if mapping.only:
        lifted = ColumnMapping(only=dict.fromkeys(mapping.only, ()))
        st.button(
            tr("Keep all rows"),
            key=f"{answers.key} {about} only",
            on_click=partial(answers.give, about, "only", lifted),
        )


def _pick_headers(answers: Answers, table: Table, item: Field, now: tuple[str, ...]) -> None:
    title, absent = str(without_unit(item.label)) + (" *" if item.required else ""), tr("Not in the file")
    headers = table.headers_to_pick
    about = (table.signature, f"field {item.name}")

    def answer(*chosen: str) -> ColumnMapping:
        return ColumnMapping(columns={item.name: tuple(filter(None, chosen))})

    if item.name in _SEVERAL_COLUMNS:
        answers.control(
            st.multiselect,
            title,
            about,
            list(now),
            lambda chosen: answer(*chosen),
            options=headers,
            format_func=in_current_language(words),
            placeholder=absent,
            help=str(_SEVERAL_COLUMNS[item.name]),
        )
    else:
        choices = {header: header or absent for header in ("", *headers)}
        answers.choose(title, about, choices, next(iter(now), ""), answer, help=str(item.help) or None)
    if now:
        aside(str(samples_of(table, now[0])) or Message("empty"))


def ask_default_name(answers: Answers, table: Table, item: Field, mapping: ColumnMapping) -> None:
    """Draw a box to type a farm, machine, component or parameter for the uploaded rows that have none."""
    headers = mapping.columns.get(item.name, ())
    has_gaps = item.name in ("farm", "machine") and any(
        len(table.values(header)) < len(table.sample) for header in headers
    )
    if item.name not in _TYPED_NAMES or (headers and not has_gaps):
        return
    answers.control(
        st.text_input,
        tr("{field} of rows that have none", field=item.label)
        if headers
        else tr("{field} of all rows", field=item.label),
        (table.signature, f"typed {item.name}"),
        mapping.constants.get(item.name, ""),
        lambda typed: ColumnMapping(constants={item.name: clean_name(typed)}),
        placeholder=tr("A {field} for rows that have none", field=item.noun)
        if headers
        else tr("Or type one {field} for all rows", field=item.noun),
        label_visibility="collapsed",
    )
