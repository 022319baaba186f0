"""Parsing an uploaded table's columns of names, free text and categories, such as the kind of work."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import Field, Kind
from fleetready.domain.kinds.fields import MEANING_TITLES
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.names import DEFAULT_FARM, UNSPECIFIED, clean_name, name_key
from fleetready.domain.text.phrases import in_quotes, listing, quoted_list
from fleetready.importing.parsing.cells import Cells, RowValue, is_blank, is_unread, shown, trimmed
from fleetready.importing.recognition.mapping import ANY_WORD, IGNORE, ColumnMapping
from fleetready.importing.report import KindWord
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.headers import is_done_header
from fleetready.store.file.sql import literal, quoted
from fleetready.store.names.identities import Name

# The quote that keeps a spreadsheet from running a text as a formula.
_GUARD = r"^'('*[=+\-@])"
_PLACEHOLDERS = " #?.*/"  # alone, they stand for no name
_MOST_WORDS = 200  # that are reported one by one
_LIKE_ENOUGH = 80  # of 100: about one slip of the pen in five letters


def read_free_text(cells: Cells, field: Field, mapping: ColumnMapping) -> None:
    texts = []
    for column in map(cells.column, mapping.columns[field.name]):
        text = trimmed(column)
        if cells.table.separator:
            text = rf"regexp_replace({text}, {literal(_GUARD)}, '\1')"
        texts.append(f"if({is_blank(column)}, NULL, {text})")
    cells.values[field.name] = f"nullif(concat_ws('; ', {', '.join(texts)}), '')" if texts[1:] else texts[0]


def read_name(cells: Cells, field: Field, mapping: ColumnMapping) -> None:
    columns = [cells.column(header) for header in mapping.columns.get(field.name, ())]
    if not columns:
        cells.values[field.name] = literal(_constant(cells, mapping, field.name) or "")
        return
    rows = (
        (*texts, _name(cells, texts) or _constant(cells, mapping, field.name))
        for *texts, _ in cells.distinct(columns)
    )
    cells.values[field.name] = cells.look_up(columns, {"name": "VARCHAR"}, rows) + ".name"


def read_components(cells: Cells, mapping: ColumnMapping) -> list[Name]:
    """Return a log's component names, and give each row the value `component_ref`, an index into them."""
    columns = [cells.column(header) for header in mapping.columns.get("component", ())]
    if not columns:
        cells.values["component_ref"] = "0"
        return [(None, _constant(cells, mapping, "component") or UNSPECIFIED)]
    found = cells.distinct(columns)
    rows = ((*texts, ref) for ref, (*texts, _) in enumerate(found))
    cells.values["component_ref"] = cells.look_up(columns, {"ref": "INTEGER"}, rows) + ".ref"
    unnamed = _constant(cells, mapping, "component") or UNSPECIFIED
    return _commonest([((None, _name(cells, texts) or unnamed), count) for *texts, count in found])


def _commonest(counted: Sequence[tuple[Name, int]]) -> list[Name]:
    """Return the (farm, name) pairs, each respelled the way most rows spell it. On a tie, the first wins."""
    farms, names = Counter[str](), Counter[tuple[str, str]]()
    for (farm, name), count in counted:
        farms[farm or ""] += count
        names[name_key(farm or ""), name] += count
    farm_of = {name_key(farm): farm for farm, _ in reversed(farms.most_common())}
    name_of = {(farm, name_key(name)): name for (farm, name), _ in reversed(names.most_common())}
    return [
        (farm and farm_of[name_key(farm)], name_of[name_key(farm or ""), name_key(name)])
        for (farm, name), _ in counted
    ]


def read_machines(
    cells: Cells, mapping: ColumnMapping, farms_of: dict[str, dict[str, str]], kind: Kind
) -> list[Name]:
    """Return a table's (farm, machine) pairs. Give each row `farm`, `machine` and the index `machine_ref`.

    In a file with no farms, a machine that the workspace knows on one farm stays on it.
    """
    farm_columns, machine_columns = (
        [cells.column(header) for header in mapping.columns.get(name, ())] for name in ("farm", "machine")
    )
    columns = [*farm_columns, *machine_columns] or ["NULL::VARCHAR"]
    found = [(texts, count) for *texts, count in cells.distinct(columns)]
    farm_named = cache(lambda *texts: _name(cells, list(texts), is_farm=True))
    farms = [farm_named(*texts[: len(farm_columns)]) for texts, _ in found]
    has_farms = any(farms)
    if has_farms and not all(farms) and "farm" in mapping.constants:
        cells.notes.append(
            Message(
                "The file names its farms, so “{farm}” only fills the empty cells.",
                farm=mapping.constants["farm"],
            )
        )
    rows, names, placed = [], list[tuple[Name, int]](), set()
    for (texts, count), farm in zip(found, farms, strict=True):
        machine = _name(cells, texts[len(farm_columns) :]) or _constant(cells, mapping, "machine")
        farm, problem = farm or _constant(cells, mapping, "farm"), None
        known = sorted(farms_of.get(name_key(machine or ""), {}).values())
        if machine and not farm:
            if has_farms:
                problem = "no_farm"
            elif len(known) > 1 and DEFAULT_FARM not in known:
                problem = "several_farms"
            elif known or kind.name != "tasks":  # a task's machine may yet turn up on any farm
                farm = known[0] if len(known) == 1 else DEFAULT_FARM
                placed.add(farm)
        elif not machine and kind["machine"].required:
            problem = "no_machine"
        rows.append((*texts, len(names), farm, machine, problem, json.dumps(known) if problem else None))
        if machine and not problem:
            names.append(((farm, machine), count))
    if placed - {DEFAULT_FARM}:
        cells.notes.append(
            Message(
                "The file names no farm, so its machines were placed on {farms}.",
                farms=listing(sorted(placed)),
            )
        )
    types = {
        "ref": "INTEGER",
        "farm": "VARCHAR",
        "machine": "VARCHAR",
        "problem": "VARCHAR",
        "farms": "VARCHAR",
    }
    alias = cells.look_up(columns, types, rows)
    cells.values |= {name: f"{alias}.{name}" for name in ("farm", "machine")}
    cells.values |= {
        "machine_ref": f"{alias}.ref",
        "machine_problem": f"{alias}.problem",
        "machine_farms": f"{alias}.farms",
    }
    its_farms = RowValue("machine_farms", lambda listed: listing(json.loads(listed)))
    cells.reject("machine_problem = 'no_machine'", Message("it has no machine"))
    cells.reject("machine_problem = 'no_farm'", Message("it has no farm, though other rows do"))
    cells.reject(
        "machine_problem = 'several_farms'",
        Message(
            "it has no farm, and there is a “{machine}” on {farms}",
            machine=RowValue("machine"),
            farms=its_farms,
        ),
    )
    return _commonest(names)


def meanings_of(field: Field) -> list[str]:
    """Return what an uploaded cell may mean in this `field`, such as "failure" or "planned", and "ignore"."""
    return list(dict.fromkeys([*lexicon.section(field.words), IGNORE]))


def read_words(cells: Cells, field: Field, header: str, mapping: ColumnMapping) -> list[KindWord]:
    """Parse a column of categories, such as kinds of work; return up to 200 distinct values with meanings."""
    column = cells.column(header)
    allowed = meanings_of(field)
    words: dict[str, KindWord] = {}
    said = mapping.words | (mapping.meanings.get(header, {}) if field.words == "work" else {})
    other_words = mapping.meanings.get(header, {}).get(ANY_WORD, mapping.other_words)
    rows = []
    for text, how_many in cells.distinct([column]):
        word = word_in(text)
        key = name_key(word)
        if key not in words:
            if (meaning := said.get(key)) in allowed:
                cells.answers_used.add(f"word:{key}")
            else:
                meaning = _understand(field, header, word)
                if field.name == "kind" and other_words:
                    meaning = _among_reasons(
                        word, meaning, other_words, mapping.columns.get("cause") == (header,)
                    )
                    cells.answers_used.add(f"word:{ANY_WORD}")
            suggestion = (
                _suggest(field.words, word) if word and not meaning and len(words) < _MOST_WORDS else None
            )
            words[key] = KindWord(word, 0, meaning, suggestion, field.name)
        known = words[key] = replace(words[key], rows=words[key].rows + how_many)
        rows.append((text, known.meaning, known.suggestion, said.get(key) in allowed, word))
    types = {"meaning": "VARCHAR", "hint": "VARCHAR", "is_said": "BOOLEAN", "text": "VARCHAR"}
    alias = cells.look_up([column], types, rows)
    cells.values |= {f"{field.name}_{name}": f"{alias}.{name}" for name in types}
    is_true = f"{alias}.meaning IN ('yes', 'open')"
    cells.values[field.name] = is_true if field.type == "flag" else f"{alias}.meaning"
    if field.words != "work":
        cells.ignored.append((f"{field.name}_meaning = '{IGNORE}'", left_out_by(header)))
    unknown = is_unread(field.name, is_blank(column))
    has_length = [f"{quoted(name)} IS NOT NULL" for name in ("end", "downtime_hours") if name in cells.values]
    if field.name == "still_down" and has_length:
        unknown += f" AND NOT ({' OR '.join(has_length)})"
    cell, hint, meanings = shown(column), RowValue(f"{field.name}_hint"), listing(allowed, 9, "or")
    reasons = {
        f"{unknown} AND {hint.sql} IS NOT NULL": Message(
            "the word {cell} under “{header}” is not understood (did you mean “{hint}”?): say whether it "
            "means {meanings}",
            cell=cell,
            header=header,
            hint=hint,
            meanings=meanings,
        ),
        unknown: Message(
            "the word {cell} under “{header}” is not understood: say whether it means {meanings}",
            cell=cell,
            header=header,
            meanings=meanings,
        ),
    }
    for condition, reason in reasons.items():
        if field.name == "kind":  # whether such a row is a breakdown at all is the question
            cells.reject(condition, reason)
        else:
            cells.cannot_read(field, column, condition, reason)
    found = (word for word in words.values() if word.word or word.meaning)
    return sorted(found, key=lambda word: (bool(word.meaning), -word.rows))[:_MOST_WORDS]


def word_in(cell: str | None) -> str:
    """Return a cell's cleaned text, or "" if the cell is empty or has a word that means empty."""
    return "" if cell is None or lexicon.is_empty(cell) else clean_name(cell)


def left_out_by(header: str) -> Text:
    return Message("the value under “{header}” is one to leave out", header=header)


def _among_reasons(word: str, meaning: str | None, otherwise: str, is_cause: bool) -> str:
    """Return a cell's `meaning`, such as "failure", or `otherwise` if it has none or is doubtfully "planned".

    In a column of causes, a weak word such as "check" or "service" in a phrase does not make a stop planned.
    """
    is_unsure = (
        is_cause
        and meaning == "planned"
        and not lexicon.is_plainly("work", word, ["planned"])
        and len(lexicon.tokens(word)) > 1
    )
    return otherwise if meaning is None or is_unsure else meaning


def keep_only(cells: Cells, header: str, values: Sequence[str], may_leave_none: bool) -> None:
    """Leave out of the import every row whose cell under `header` is not one of `values`."""
    column, wanted = cells.column(header), set(map(name_key, values))
    texts = [text for text, _ in cells.distinct([column])]
    matching = [text for text in texts if name_key(text or "") in wanted]
    if not (matching or may_leave_none):
        raise FleetError(
            Message(
                "No row has {values} under “{header}”. It has {found}.",
                values=quoted_list(values, last="or"),
                header=header,
                found=quoted_list(filter(None, texts), 8),
            )
        )
    alias = cells.look_up([column], {"is_kept": "BOOLEAN"}, ((text, True) for text in matching))
    cells.values[f"{column}_is_kept"] = f"coalesce({alias}.is_kept, false)"
    cells.ignored.append((f"NOT {column}_is_kept", left_out_by(header)))
    cells.notes.append(
        Message(
            "Only the rows with {values} under “{header}” are read.",
            values=quoted_list(values, last="or"),
            header=header,
        )
    )


def _understand(field: Field, header: str, word: str) -> str | None:
    if not word:
        return "failure" if field.words == "work" else None
    if field.words == "work":
        return lexicon.understand_work(header, word)
    meaning = lexicon.understand(field.words, word)
    if field.words == "status" and not meaning and lexicon.understand("work", word) == IGNORE:
        return "closed"
    if field.words == "status" and not meaning and (answer := lexicon.understand("yes_no", word)):
        return "closed" if (answer == "yes") == is_done_header(header) else "open"
    return meaning


def describe_words(words: list[KindWord]) -> Iterator[Text]:
    for meaning in dict.fromkeys(word.meaning for word in words if word.meaning):
        alike = [word.word for word in words if word.meaning == meaning]
        if alike != [meaning]:
            listed = listing((in_quotes(word) if word else Message("an empty cell") for word in alike), 8)
            yield (
                Message("Left out: {words}.", words=listed)
                if meaning == IGNORE
                else Message("Counted as {meaning}: {words}.", meaning=MEANING_TITLES[meaning], words=listed)
            )
    if unknown := [word for word in words if not word.meaning]:
        yield Plural(
            "Not understood, in {count} row: {words}.",
            "Not understood, in {count} rows: {words}.",
            sum(word.rows for word in unknown),
            words=quoted_list((word.word for word in unknown), 8),
        )


def _constant(cells: Cells, mapping: ColumnMapping, name: str) -> str | None:
    """Return the farm, machine or other name that the user gave for uploaded rows that lack one, or None."""
    cells.answers_used.add(f"constant:{name}")
    return mapping.constants.get(name)


def _name(cells: Cells, texts: list[str | None], is_farm: bool = False) -> str | None:
    """Join an uploaded row's `texts` into one name, such as a machine's, or None. Only a farm may be "NA"."""
    parts = [
        text for text in texts if text and (not lexicon.is_empty(text) or (is_farm and text.strip() == "NA"))
    ]
    name = clean_name(" ".join(part for part in parts if part.strip(_PLACEHOLDERS)))
    return (re.sub(_GUARD, r"\1", name) if cells.table.separator and name.startswith("'") else name) or None


def _suggest(list_name: str, word: str) -> str | None:
    from rapidfuzz import fuzz, process

    known = [
        phrase
        for name in (list_name, f"weak_{list_name}")
        for phrases in lexicon.section(name).values()
        for phrase in phrases
    ]
    nearest = process.extractOne(word.casefold(), known, scorer=fuzz.ratio, score_cutoff=_LIKE_ENOUGH)
    return nearest[0] if nearest else None
