"""Settling how each table of an uploaded file is read: by recognition, by questions, and by hand."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fleetready.dashboard.views.upload.column_grid import pick_columns
from fleetready.dashboard.views.upload.questions import answers_given, ask_columns
from fleetready.dashboard.widgets.inputs import for_this_reader
from fleetready.dashboard.widgets.text import aside, notice, refusal_text, say
from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import KINDS
from fleetready.domain.messages import Message, Plural, Text, tr
from fleetready.domain.phrases import quoted_list
from fleetready.importing.layouts.tables import Source
from fleetready.importing.recognition.columns import missing_fields
from fleetready.importing.recognition.doubts import FieldHeaders
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.recognition.proposing import propose, require_complete
from fleetready.importing.recognition.tables import MappedTable, main_log, why_left_out
from fleetready.importing.table import Table
from fleetready.store.matching.corrections import EVERY_CASE, NEW, SAME
from fleetready.store.memory import Memory

Proposer = Callable[[ColumnMapping], ColumnMapping]
_LEAVE_OUT = "leave out"
_ALL_ROWS = {
    "failure": Message("Failures"),
    "planned": Message("Planned work"),
    "outside": Message("Outside stops"),
    "reading": Message("Readings of the hour meter"),
}


def settle_tables(
    source: Source, memory: Memory, proposals: dict[str, ColumnMapping], key: str, questions: DeltaGenerator
) -> list[MappedTable]:
    """Return the tables to import, or none while a question is open. Questions go into their own container.

    `proposals` keeps recognition's results from one run of the page to the next.
    """

    def proposal(table: Table, options: ColumnMapping) -> ColumnMapping:
        remembered = memory.mappings.get(table.signature)
        if (asked := repr((table.signature, options, remembered))) not in proposals:
            proposals[asked] = propose(table, source.name, options, remembered)
        return proposals[asked]

    first = [(table, proposal(table, ColumnMapping())) for table in source.tables if table.sample]
    main, settled = main_log(first), []
    lacks = [_lack(table, mapping) for table, mapping in first]
    with st.expander(tr("Change how the file is read"), expanded=all(lacks)):
        for number, ((table, mapping), lack) in enumerate(zip(first, lacks, strict=True)):
            is_main = main is not None and table is main[0]
            reason = (
                None
                if is_main or len(first) == 1
                else lack or why_left_out((table, mapping), main) or mapping.doubts
            )
            if kind := _kind(table, mapping, f"{key} {number}", len(first) > 1, bool(reason)):
                own = _settle(
                    table,
                    partial(proposal, table),
                    None if kind == mapping.kind else kind,
                    f"{key} {number}",
                    questions,
                )
                settled.append((table, own and _with_answers(own, key)))
            elif table.sheets:
                with questions:
                    aside(Message("The sheet {sheets} was left out.", sheets=quoted_list(table.sheets)))
    if first and not settled:
        with questions:
            notice(Message("No sheet is chosen. Say below what one of them should be read as."), "warning")
    mapped = [(table, mapping) for table, mapping in settled if mapping]
    return mapped if len(mapped) == len(settled) else []


def _lack(table: Table, mapping: ColumnMapping) -> Text | None:
    try:
        require_complete(table, replace(mapping, doubts=()))
    except FleetError as refusal:
        return refusal_text(refusal)
    return None


def _kind(
    table: Table, proposed: ColumnMapping, key: str, is_one_of_several: bool, is_left_out: bool
) -> str | None:
    if table.sheets:
        say(Plural("Sheet {names}", "Sheets {names}", len(table.sheets), names=quoted_list(table.sheets)))
    kinds = [*KINDS, _LEAVE_OUT] if is_one_of_several else list(KINDS)
    name = st.selectbox(
        tr("Read as"),
        kinds,
        kinds.index(_LEAVE_OUT if is_left_out else proposed.kind or "log"),
        for_this_reader(lambda kind: KINDS[kind].label if kind in KINDS else tr("Leave it out")),
        key=f"{key} kind",
        width=240,
    )
    return None if name == _LEAVE_OUT else name


def _settle(
    table: Table, proposal: Proposer, kind: str | None, key: str, questions: DeltaGenerator
) -> ColumnMapping | None:
    """Ask what is in doubt, one question at a time. A field that is changed by hand is in doubt no longer."""
    answered: FieldHeaders = {}
    recognised = proposed = proposal(ColumnMapping(kind))
    kind = proposed.kind or "log"
    while proposed.doubts:
        with questions:
            reading = ask_columns(table, proposed.doubts, f"{key} {kind} {answered}")
        if reading is None:
            break
        answered = answered | reading
        proposed = proposal(ColumnMapping(kind, answered))
    columns, constants = pick_columns(table, proposed, f"{key} {kind} {answered}")
    edits = {
        name: columns.get(name, ())
        for name in (*proposed.columns, *columns)
        if columns.get(name) != proposed.columns.get(name)
    }
    edited = (
        proposal(ColumnMapping(kind, answered | edits, constants))
        if edits or constants != proposed.constants
        else proposed
    )
    only = _only(table, proposed, key)
    all_rows = _all_rows(edited, key) if kind == "log" and "kind" not in columns else None
    if missing := missing_fields(KINDS[kind], columns, constants):
        needed = Message(
            "Choose the column for {fields}.", fields=quoted_list(KINDS[kind][name].label for name in missing)
        )
        with questions:
            notice([None if edits else _lack(table, proposed), needed], "warning")
        return None
    if any(doubt.field not in (*edits, *constants) for doubt in proposed.doubts):
        return None
    # A column that was picked on the page says nothing of its unit, which is then asked for.
    units = {
        name: unit
        for name, unit in recognised.usual_units.items()
        if columns.get(name) == recognised.columns.get(name)
    }
    return replace(
        edited,
        columns=columns,
        constants=constants,
        usual_units=units,
        only=only,
        all_rows=all_rows,
        zero_is_no_stop=edited.zero_is_no_stop and not all_rows,
        doubts=(),
    )


def _only(table: Table, proposed: ColumnMapping, key: str) -> dict[str, tuple[str, ...]]:
    remembered = next(iter(proposed.only), None)
    options = [None, *table.headers]
    with st.container(horizontal=True):
        header = st.selectbox(
            tr("Keep only some rows, by"),
            options,
            options.index(remembered),
            for_this_reader(lambda header: header or tr("Keep all rows")),
            key=f"{key} only",
            width=250,
        )
        if header is None:
            return {}
        earlier = proposed.only.get(header, ())
        values = st.multiselect(
            tr("Values to keep"),
            sorted({*table.values(header), *earlier}),
            earlier,
            key=f"{key} only {header}",
            accept_new_options=True,
            placeholder=tr("Choose one or more"),
            width=500,
        )
    others = {name: kept for name, kept in proposed.only.items() if name not in (remembered, header)}
    return others | ({header: tuple(values)} if values else {})


def _all_rows(proposed: ColumnMapping, key: str) -> str | None:
    usual = proposed.all_rows or (None if proposed.zero_is_no_stop else "failure")
    chosen = st.selectbox(
        tr("All rows are"),
        list(_ALL_ROWS),
        list(_ALL_ROWS).index(usual) if usual else None,
        for_this_reader(_ALL_ROWS.__getitem__),
        key=f"{key} all rows {usual}",
        placeholder=tr("Stops only where there is downtime"),
        width=250,
    )
    return proposed.all_rows if chosen == usual else chosen


def _with_answers(mapping: ColumnMapping, key: str) -> ColumnMapping:
    """Add the answers to the questions that parsing and storing ask, which hold for the whole file."""
    answers = answers_given(key)
    similar = {}
    if usual := answers.get("similar"):
        other = NEW if usual == SAME else SAME
        similar = {EVERY_CASE: usual, **{str(case): other for case in answers.get("exceptions", ())}}
    return replace(
        mapping,
        units={
            setting.removeprefix("unit:"): unit
            for setting, unit in answers.items()
            if setting.startswith("unit:")
        },
        words=mapping.words
        | {
            setting.split(":", 2)[2]: word for setting, word in answers.items() if setting.startswith("word:")
        },
        other_words="failure" if answers.get("other words") else mapping.other_words,
        date_order=answers.get("date_order"),
        decimal=answers.get("decimal"),
        year=answers.get("year"),
        similar=similar,
    )
