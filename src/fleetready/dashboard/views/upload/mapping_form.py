"""The controls with which a user corrects how an uploaded table is read."""

from dataclasses import replace
from typing import Any

import streamlit as st

from fleetready.dashboard.widgets.text import Tone, aside, notice, refusal_text, say
from fleetready.domain.errors import AmbiguityError, FleetError
from fleetready.domain.kinds import KINDS, Field
from fleetready.domain.names import clean_name, name_key
from fleetready.domain.wording import count, listing
from fleetready.importing.layouts.table import SAMPLE_ROWS, Table
from fleetready.importing.parsing.word_fields import IGNORE, meanings_of
from fleetready.importing.recognition.columns import missing_fields
from fleetready.importing.recognition.mapping import Mapping, propose, require_complete
from fleetready.importing.report import ImportReport
from fleetready.store.matching.corrections import EVERY_CASE, NEW, SAME, Correction, SimilarRecordsError
from fleetready.store.memory import Memory

_LEAVE_OUT = "leave out"
_TYPED_NAMES = ("farm", "machine", "component", "parameter")
_SEVERAL_COLUMNS = {
    "machine": "Choose two columns where it takes both to name a machine.",
    "value": "Where each unit has a column of its own, choose them all.",
}
_MOST_WORDS_ASKED = 40
_MOST_CORRECTIONS_SHOWN = 200


def chosen_mapping(
    table: Table, file: str, memory: Memory, key: str, number: int, is_one_of_several: bool
) -> Mapping | None:
    """Show the proposed mapping to be corrected. Return it, or None while it is incomplete or left out."""
    remembered = memory.mappings.get(table.signature)
    first = propose(table, file, Mapping(), remembered)
    try:
        require_complete(table, first)
        lack = None
    except FleetError as refusal:
        lack = refusal_text(refusal)
    if table.sheets:
        say(
            f"{'Sheets' if len(table.sheets) > 1 else 'Sheet'} "
            f"{listing(f'“{name}”' for name in table.sheets)}"
        )
    own = f"{key} {number}"
    kinds = [*KINDS, _LEAVE_OUT] if is_one_of_several else list(KINDS)
    default = _LEAVE_OUT if lack and is_one_of_several else first.kind or "log"
    name = st.selectbox(
        "Read as",
        kinds,
        kinds.index(default),
        lambda kind: KINDS[kind].label if kind in KINDS else "Leave it out",
        key=f"{own} kind",
        width=240,
    )
    if name == _LEAVE_OUT:
        return None
    kind = KINDS[name]
    proposed = first if name == first.kind else propose(table, file, Mapping(name), remembered)
    columns: dict[str, tuple[str, ...]] = {}
    constants: dict[str, str] = {}
    shown = [
        field
        for field in kind.fields
        if field.required or field.name in (*proposed.columns, "farm", "component", "end", "downtime_hours")
    ]
    with st.expander(
        "Columns" + (" (as remembered from the last such file)" if remembered else ""),
        expanded=bool(lack) or not (remembered or is_one_of_several),
    ):
        _pick_columns(table, shown, proposed, f"{own} {name}", columns, constants)
        if others := [field for field in kind.fields if field not in shown and field.name != "unread_cells"]:
            with st.expander("More fields"):
                _pick_columns(table, others, proposed, f"{own} {name}", columns, constants)
    if missing := missing_fields(kind, columns, constants):
        needed = f"Choose the column for {listing(f'“{kind[field].label}”' for field in missing)}."
        notice([lack, needed] if lack and columns == first.columns else needed, "warning")
        return None
    answers = _answers(key)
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
    proposed: Mapping,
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
                    field.label.removesuffix(" (h)") + (" *" if field.required else ""),
                    f"{key} {field.name}",
                )
                if field.name in _SEVERAL_COLUMNS:
                    chosen = st.multiselect(
                        text,
                        table.headers,
                        headers,
                        key=own,
                        placeholder="Not in the file",
                        help=_SEVERAL_COLUMNS[field.name],
                    )
                else:
                    place = table.headers.index(headers[0]) if headers else None
                    chosen = [
                        st.selectbox(
                            text,
                            [None, *table.headers],
                            0 if place is None else place + 1,
                            lambda header: header or "Not in the file",
                            key=own,
                            help=field.help or None,
                        )
                    ]
                if found := tuple(filter(None, chosen)):
                    columns[field.name] = found
                    aside(
                        " · ".join(value[:28] for value in list(dict.fromkeys(table.values(found[0])))[:2])
                        or "empty"
                    )
                has_gaps = field.name in ("farm", "machine") and any(
                    len(table.values(header)) < len(table.sample) or len(table.sample) == SAMPLE_ROWS
                    for header in found
                )
                if has_gaps or (field.name in _TYPED_NAMES and not found):
                    rows = "rows that have none" if found else "all rows"
                    typed = st.text_input(
                        f"{field.label} of {rows}",
                        proposed.constants.get(field.name, ""),
                        key=f"{own} typed",
                        placeholder=f"A {field.noun} for {rows}"
                        if found
                        else f"Or type one {field.noun} for all rows",
                        label_visibility="collapsed",
                    )
                    if clean_name(typed):
                        constants[field.name] = clean_name(typed)


def ask(question: AmbiguityError | None, key: str) -> None:
    """Put a new question to the user, and keep the earlier ones there to be answered differently."""
    asked: dict[str, AmbiguityError] = st.session_state.setdefault(f"{key} questions", {})
    if question:
        asked[question.setting] = question
    for setting, each in asked.items():
        tone: Tone = "info" if setting in _answers(key) else "warning"
        notice(each.summary if isinstance(each, SimilarRecordsError) else each.problem, tone)
        if isinstance(each, SimilarRecordsError):
            show_corrections(each.cases)
        st.radio(
            "Which is right?",
            list(each.choices),
            None,
            each.choices.__getitem__,
            key=f"{key} answer {setting}",
            horizontal=True,
        )
        if isinstance(each, SimilarRecordsError) and len(each.cases) > 1:
            st.multiselect(
                "Except these cases, for which the other answer holds",
                list(each.cases),
                key=f"{key} answer exceptions",
                placeholder="None",
                width=420,
            )


def show_corrections(corrections: dict[int, Correction]) -> None:
    shown = list(corrections.items())[:_MOST_CORRECTIONS_SHOWN]
    with st.container(height=300 if len(shown) > 6 else "content", border=False, gap="xsmall"):
        for number, correction in shown:
            say(f"{number}. {correction}")
    if len(shown) < len(corrections):
        aside(f"The first {len(shown)} are listed.")


def kind_words(report: ImportReport, key: str) -> None:
    words = list(
        {
            (word.field, name_key(word.word)): word
            for word in report.words
            if word.word or word.field == "kind"
        }.values()
    )
    if not words:
        return
    unknown = [word for word in words if not word.meaning]
    if unknown:
        notice(
            f"Say what {listing(f'“{word.word}”' for word in unknown)} should count as. Until then, "
            + ("those rows are rejected." if report.rejected else "those cells are only kept as text."),
            "warning",
        )
    asked_before = any(setting.startswith("word:") for setting in _answers(key))
    with (
        st.expander("What the words mean", expanded=bool(unknown) or asked_before),
        st.container(horizontal=True),
    ):
        for word in (
            words if len(words) <= _MOST_WORDS_ASKED else [*unknown, *(w for w in words if w.meaning)]
        )[:_MOST_WORDS_ASKED]:
            field = KINDS[report.kind][word.field]
            meanings = [None, *meanings_of(field)]
            with st.container(width=250, gap="xsmall"):
                say(
                    f"{field.label}: {f'“{word.word}”' if word.word else 'an empty cell'}, "
                    f"{count(word.rows, 'row')}" + (f" (like “{word.suggestion}”)" if word.suggestion else "")
                )
                st.selectbox(
                    "Counts as",
                    meanings,
                    meanings.index(word.meaning),
                    _meaning_title,
                    key=f"{key} answer word:{word.field}:{name_key(word.word)}",
                    label_visibility="collapsed",
                    persist_state="page",
                )


def _meaning_title(meaning: str | None) -> str:
    return {None: "Choose…", IGNORE: "Leave these rows out"}.get(meaning) or str(meaning).capitalize()


def _answers(key: str) -> dict[str, Any]:
    prefix = f"{key} answer "
    return {
        str(name).removeprefix(prefix): value
        for name, value in sorted(st.session_state.items())
        if str(name).startswith(prefix) and value
    }
