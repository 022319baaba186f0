"""Building an import's options from keywords, checking them, and writing them as command-line options."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, TypedDict

from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import KINDS, LOG
from fleetready.domain.kinds.fields import AGE_FIELDS
from fleetready.domain.text.messages import Message
from fleetready.domain.text.phrases import listing
from fleetready.domain.units.ages import UNITS
from fleetready.domain.units.measures import MEASURES
from fleetready.domain.units.zones import find_zone
from fleetready.importing.recognition.evidence.doubts import as_options, for_a_shell
from fleetready.importing.recognition.mapping import (
    AS_WRITTEN,
    QUERY_ANSWERS,
    ROW_MEANINGS,
    UNSAID,
    ZERO_ANSWERS,
    ColumnMapping,
    options_from,
)
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.dates import DateOrder
from fleetready.importing.vocabulary.quantities import HOURS_IN
from fleetready.store.matching.copies import DELETE, KEEP
from fleetready.store.matching.corrections import EVERY_CASE, NEW, SAME

_ALL_ROWS = ("failure", "planned", "outside", "reading")


class ImportOptions(TypedDict, total=False):
    """The keywords that say how to read a file. `Fleet.import_file` explains them."""

    columns: Mapping[str, str | Sequence[str]] | None
    kind: str | None
    farm: str | None
    machine: str | None
    component: str | None
    parameter: str | None
    date_order: DateOrder | None
    decimal: str | None
    units: Mapping[str, str] | None
    kind_words: Mapping[str, str] | None
    similar: str | Mapping[Any, str] | None
    sheets: Sequence[str] | str
    only: Mapping[str, str | Sequence[str]] | None
    year: int | None
    all_rows: str | None
    confirm: bool
    zero: str | None
    gone: str | None
    notes: bool | None
    queries: Mapping[str, str] | None
    zone: str | None


def options_of(given: ImportOptions) -> ColumnMapping:
    if strangers := set(given) - set(ImportOptions.__annotations__):
        raise TypeError(f"unexpected keyword argument {strangers.pop()!r}")
    names = {
        "farm": given.get("farm"),
        "machine": given.get("machine"),
        "component": given.get("component"),
        "parameter": given.get("parameter"),
    }
    similar, sheets = given.get("similar") or {}, given.get("sheets") or ()
    cases = {EVERY_CASE: similar} if isinstance(similar, str) else similar
    return ColumnMapping(
        given.get("kind"),
        options_from(given.get("columns") or {}),
        constants={field: name for field, name in names.items() if name},
        words=dict(given.get("kind_words") or {}),
        units=dict(given.get("units") or {}),
        date_order=given.get("date_order"),
        decimal=given.get("decimal"),
        similar={str(case): answer for case, answer in cases.items()},
        sheets=(sheets,) if isinstance(sheets, str) else tuple(sheets),
        only=options_from(given.get("only") or {}),
        year=given.get("year"),
        all_rows=given.get("all_rows"),
        confirmed=bool(given.get("confirm")),
        zero=given.get("zero"),
        gone=given.get("gone"),
        reads_notes=given.get("notes"),
        queries=dict(given.get("queries") or {}),
    ).overridden_by(_in_zone(given.get("zone")))


def _in_zone(zone: str | None) -> ColumnMapping:
    if zone == AS_WRITTEN:
        return ColumnMapping(as_written=True)
    return ColumnMapping(zone=find_zone(zone), as_written=False) if zone else ColumnMapping()


def written_for_a_shell(options: ColumnMapping) -> str:
    """Return the user's answer to an import question as command-line options of `fleetready import`."""
    single = {
        "--kind": options.kind,
        "--zero": options.zero,
        "--gone": options.gone,
        "--zone": AS_WRITTEN if options.as_written else options.zone,
        "--decimal": {".": "point", ",": "comma"}.get(options.decimal or ""),
    }
    pairs = [
        *((flag, value) for flag, value in single.items() if value),
        *(("--sheet", name) for name in options.sheets),
        *(("--similar", answer) for answer in options.similar.values()),
        *(
            (flag, f"{name}={value}")
            for flag, said in (
                ("--unit", options.units),
                ("--word", options.words),
                ("--query", options.queries),
            )
            for name, value in said.items()
        ),
    ]
    flags = [
        f"--{options.date_order}first" if options.date_order else "",
        {True: "--notes", False: "--no-notes", None: ""}[options.reads_notes],
    ]
    return " ".join(
        filter(
            None,
            [as_options(options.columns), *(f"{flag} {for_a_shell(value)}" for flag, value in pairs), *flags],
        )
    )


def answering(setting: str, choice: Any) -> ColumnMapping:
    """Return the import options that answer a question on a file's `setting`, such as "year", by `choice`."""
    name, _, field = setting.partition(":")
    if name == "zone":
        return _in_zone(choice)
    if name == "unit":
        return ColumnMapping(units={field: choice})
    return (
        ColumnMapping(similar={EVERY_CASE: choice}) if name == "similar" else ColumnMapping(**{name: choice})
    )


def require_known(options: ColumnMapping) -> None:
    if options.kind is not None and options.kind not in KINDS:
        raise FleetError(
            Message(
                "There is no kind of file “{kind}”. The kinds are {kinds}.",
                kind=options.kind,
                kinds=listing(KINDS, 20),
            )
        )
    known_fields = dict.fromkeys(field.name for kind in KINDS.values() for field in kind.fields)
    for name in options.columns:
        if name not in known_fields:
            raise FleetError(
                Message(
                    "There is no field “{name}”. A log has {fields}.",
                    name=name,
                    fields=listing((f.name for f in LOG.fields), 30),
                )
            )
    measures = {field.name: field.measure for kind in KINDS.values() for field in kind.fields}
    for name, unit in options.units.items():
        if measure := measures.get(name):
            is_weather = name in ("eto_mm", "rain_mm")
            _require_one_of(re.sub("/(day|month)$", "", unit) if is_weather else unit, MEASURES[measure])
            continue
        if name in AGE_FIELDS and unit not in UNITS:
            raise FleetError(
                Message(
                    "“{unit}” is not a unit of age. Use {units}.", unit=unit, units=listing(UNITS, last="or")
                )
            )
        if name not in AGE_FIELDS and unit not in HOURS_IN:
            raise FleetError(
                Message(
                    "“{unit}” is not a unit of time. Use {units}.",
                    unit=unit,
                    units=listing(HOURS_IN, 9, "or"),
                )
            )
    meanings = dict.fromkeys(
        meaning
        for kind in KINDS.values()
        for f in kind.fields
        if f.type in ("flag", "choice")
        for meaning in lexicon.section(f.words)
    )
    for meaning in options.words.values():
        if meaning not in meanings:
            raise FleetError(
                Message(
                    "A word can mean {meanings}, but not “{meaning}”.",
                    meanings=listing(meanings, 20, "or"),
                    meaning=meaning,
                )
            )
    for case, answer in options.similar.items():
        if answer not in (SAME, NEW) or not (case == EVERY_CASE or case.isdigit()):
            raise FleetError(
                Message(
                    "A row that looks like a stored record is “same” or “new”, not “{answer}”.", answer=answer
                )
            )
    if options.all_rows not in (None, *_ALL_ROWS):
        raise FleetError(
            Message(
                "All rows can be {kinds}, but not “{kind}”.",
                kinds=listing(_ALL_ROWS, last="or"),
                kind=options.all_rows,
            )
        )
    _require_one_of(options.zero, ZERO_ANSWERS)
    _require_one_of(options.gone, (KEEP, DELETE))
    for name, answer in options.queries.items():
        _require_one_of(name, QUERY_ANSWERS)
        _require_one_of(answer, QUERY_ANSWERS[name])
    for meaning in (meaning for said in options.meanings.values() for meaning in said.values()):
        _require_one_of(meaning, (*ROW_MEANINGS, UNSAID))


def _require_one_of(answer: str | None, answers: Collection[str]) -> None:
    if answer is not None and answer not in answers:
        raise FleetError(
            Message("“{answer}” is not one of {answers}.", answer=answer, answers=listing(answers, 9, "or"))
        )
