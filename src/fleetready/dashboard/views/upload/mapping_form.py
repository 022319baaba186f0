"""The controls with which a user corrects how an uploaded table is read."""

from dataclasses import replace
from typing import Any

import streamlit as st

from fleetready.dashboard.views.upload.questions import answers_given
from fleetready.dashboard.widgets.text import aside, notice, refusal_text, say
from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import KINDS, Field
from fleetready.domain.messages import Message, Plural, tr
from fleetready.domain.names import clean_name
from fleetready.domain.phrases import quoted_list, without_unit
from fleetready.importing.recognition.columns import missing_fields
from fleetready.importing.recognition.mapping import ColumnMapping, propose, require_complete
from fleetready.importing.table import SAMPLE_ROWS, Table
from fleetready.store.matching.corrections import EVERY_CASE, NEW, SAME
from fleetready.store.memory import Memory

_LEAVE_OUT = "leave out"
_TYPED_NAMES = ("farm", "machine", "component", "parameter")
_SEVERAL_COLUMNS = {
    "machine": Message("Choose two columns where it takes both to name a machine."),
    "value": Message("Where each unit has a column of its own, choose them all."),
}

_SAMPLE_CHARACTERS = 28  # two such samples fit under a control


def chosen_mapping(
    table: Table, file: str, memory: Memory, key: str, number: int, is_one_of_several: bool
) -> ColumnMapping | None:
    """Show the proposed mapping to be corrected. Return it, or None while it is incomplete or left out."""
    remembered = memory.mappings.get(table.signature)
    first = propose(table, file, ColumnMapping(), remembered)
    try:
        require_complete(table, first)
        lack = None
    except FleetError as refusal:
        lack = refusal_text(refusal)
    if table.sheets:
        say(Plural("Sheet {names}", "Sheets {names}", len(table.sheets), names=quoted_list(table.sheets)))
    own = f"{key} {number}"
    kinds = [*KINDS, _LEAVE_OUT] if is_one_of_several else list(KINDS)
    default = _LEAVE_OUT if lack and is_one_of_several else first.kind or "log"
    name = st.selectbox(
        tr("Read as"),
        kinds,
        kinds.index(default),
        lambda kind: str(KINDS[kind].label) if kind in KINDS else tr("Leave it out"),
        key=f"{own} kind",
        width=240,
    )
    if name == _LEAVE_OUT:
        return None
    kind = KINDS[name]
    proposed = first if name == first.kind else propose(table, file, ColumnMapping(name), remembered)
    columns: dict[str, tuple[str, ...]] = {}
    constants: dict[str, str] = {}
    shown = [
        field
        for field in kind.fields
        if field.required or field.name in (*proposed.columns, "farm", "component", "end", "downtime_hours")
    ]
    with st.expander(
        tr("Columns (as remembered from the last such file)") if remembered else tr("Columns"),
        expanded=bool(lack) or not (remembered or is_one_of_several),
    ):
        _pick_columns(table, shown, proposed, f"{own} {name}", columns, constants)
        if others := [field for field in kind.fields if field not in shown and field.name != "unread_cells"]:
            with st.expander(tr("More fields")):
                _pick_columns(table, others, proposed, f"{own} {name}", columns, constants)
    if missing := missing_fields(kind, columns, constants):
        needed = Message(
            "Choose the column for {fields}.", fields=quoted_list(kind[field].label for field in missing)
        )
        notice([lack, needed] if lack and columns == first.columns else needed, "warning")
        return None
    answers = answers_given(key)
    units = {
        field: unit
        for field, unit in proposed.usual_units.items()
        if columns.get(field) == proposed.columns.get(field)
    }
    return replace(
        proposed,
        columns=columns,
        constants=constants,
        usual_units=units,
        units={
            setting.removeprefix("unit:"): unit
            for setting, unit in answers.items()
            if setting.startswith("unit:")
        },
        words=proposed.words
        | {
            setting.split(":", 2)[2]: word for setting, word in answers.items() if setting.startswith("word:")
        },
        date_order=answers.get("date_order"),
        decimal=answers.get("decimal"),
        similar=_similar(answers),
    )


def _similar(answers: dict[str, Any]) -> dict[str, str]:
    if (usual := answers.get("similar")) is None:
        return {}
    other = NEW if usual == SAME else SAME
    return {EVERY_CASE: usual, **{str(case): other for case in answers.get("exceptions", ())}}


def _pick_columns(
    table: Table,
    fields: list[Field],
    proposed: ColumnMapping,
    key: str,
    columns: dict[str, tuple[str, ...]],
    constants: dict[str, str],
) -> None:
    with st.container(horizontal=True):
        for field in fields:
            with st.container(width=250, gap="xsmall"):
                chosen: list[Any]
                headers, text, own = (
                    proposed.columns.get(field.name, ()),
                    str(without_unit(field.label)) + (" *" if field.required else ""),
                    f"{key} {field.name}",
                )
                if field.name in _SEVERAL_COLUMNS:
                    chosen = st.multiselect(
                        text,
                        table.headers,
                        headers,
                        key=own,
                        placeholder=tr("Not in the file"),
                        help=str(_SEVERAL_COLUMNS[field.name]),
                    )
                else:
                    place = table.headers.index(headers[0]) if headers else None
                    chosen = [
                        st.selectbox(
                            text,
                            [None, *table.headers],
                            0 if place is None else place + 1,
                            lambda header: header or tr("Not in the file"),
                            key=own,
                            help=str(field.help) or None,
                        )
                    ]
                if found := tuple(filter(None, chosen)):
                    columns[field.name] = found
                    aside(
                        " · ".join(
                            value[:_SAMPLE_CHARACTERS]
                            for value in list(dict.fromkeys(table.values(found[0])))[:2]
                        )
                        or Message("empty")
                    )
                has_gaps = field.name in ("farm", "machine") and any(
                    len(table.values(header)) < len(table.sample) or len(table.sample) == SAMPLE_ROWS
                    for header in found
                )
                if has_gaps or (field.name in _TYPED_NAMES and not found):
                    typed = st.text_input(
                        tr("{field} of rows that have none", field=field.label)
                        if found
                        else tr("{field} of all rows", field=field.label),
                        proposed.constants.get(field.name, ""),
                        key=f"{own} typed",
                        placeholder=tr("A {field} for rows that have none", field=field.noun)
                        if found
                        else tr("Or type one {field} for all rows", field=field.noun),
                        label_visibility="collapsed",
                    )
                    if clean_name(typed):
                        constants[field.name] = clean_name(typed)
