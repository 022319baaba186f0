"""Fetching the log's records as NumPy columns, sorted by machine and start time."""

from dataclasses import fields
from typing import Any

import numpy as np

from fleetready.domain.arrays import Ints
from fleetready.domain.data.fleet_data import PLANNED_WORK_COLUMNS
from fleetready.domain.data.irrigation_words import NO_WATER, OTHER_FLUID
from fleetready.domain.data.records import KindBy, LoggedRecords, unused_column
from fleetready.domain.text.names import name_key
from fleetready.store.file.sql import (
    ROW,
    Connection,
    SqlFile,
    column_list,
    column_types,
    dicts,
    literal,
    scalar,
    stage_rows,
)
from fleetready.store.matching.continuations import continuations
from fleetready.store.matching.log_fields import KIND_IS_STATED

_sql = SqlFile(__file__)
_BLOCK_ROWS = 1_000_000  # sorted and fetched at a time, which keeps ten million records within 2 GB
# The columns that many logs leave empty: the stored column of each, and its value where that is unused.
_OFTEN_UNUSED = {
    "position": ("position", np.int32(0)),
    "cause": ("cause", np.int32(0)),
    "kind_word": ("kind_word", np.int32(0)),
    "meter_unit": ("meter_unit", np.int8(-1)),
    "replaced": ("replaced", np.False_),
    "outside": ("outside", np.False_),
    "failure_count": ("failure_count", np.int32(1)),
    "has_duration": ("downtime_hours", np.False_),
    "ends_by_duration": ("downtime_hours", np.False_),
    **{name: (name, np.float64("nan")) for name in ("work_start", "hands_on_hours", "meter", "cost")},
}


def fetch_log(db: Connection, records_by_machine: Ints) -> dict[str, Any]:
    """Load the log's records, as keyword arguments for `FleetData` (a workspace's contents in memory).

    The scratch tables `machine_codes` and `component_codes` give each visible machine and component its
    index.
    """
    db.execute(_sql("visible"))
    links = db.execute(continuations("visible", list(column_types(db, "records")))).fetchnumpy()
    planned_work = db.execute(_sql("planned_work")).df().astype({"remedy": "str"})
    has_rules = scalar(db, "SELECT EXISTS (FROM text_rules WHERE kind IS NOT NULL)")
    worded = db.execute(_sql("texts", row=ROW, kind_is_stated=KIND_IS_STATED, has_rules_on_kinds=has_rules))
    texts = worded.fetchnumpy()["words"].tolist()
    return {
        "texts": ["", *texts],
        "held_open": _ids(db, _sql("held_open")),
        "positions": _stage_texts(db, "position"),
        "causes": _stage_texts(db, "cause"),
        "kind_words": _stage_texts(db, "kind_word"),
        "continuations": np.column_stack([links["later"], links["earlier"]]),
        "disagreements": _ids(db, _sql("disagreements")),
        "with_unread_cells": _ids(db, "SELECT id FROM visible WHERE unread_cells IS NOT NULL"),
        "only_mended": _ids(db, "SELECT id FROM visible WHERE failure AND NOT replaced"),
        "without_water": _ids(
            db, _sql("without_water", no_water=literal(NO_WATER), other_fluid=literal(OTHER_FLUID))
        ),
        "planned_work": PLANNED_WORK_COLUMNS.arrange(planned_work),
        "log": _records(db, records_by_machine, bool(texts)),
    }


def _ids(db: Connection, query: str) -> Ints:
    return np.asarray(db.execute(query).fetchnumpy()["id"])


def _stage_texts(db: Connection, column: str) -> list[str]:
    """Number a column's texts in the scratch table `<column>_codes`, and return the texts in that order.

    All spellings of a name share one number, and 0 is the empty text.
    """
    found = db.execute(f"SELECT DISTINCT {column} FROM visible WHERE {column} IS NOT NULL ORDER BY ALL")
    keys = {text: name_key(text) for (text,) in found.fetchall()}
    shown = {key: text for text, key in reversed(keys.items())}
    codes = {key: code for code, key in enumerate(sorted(shown), start=1)}
    rows = ((text, codes[key]) for text, key in keys.items())
    stage_rows(db, f"{column}_codes", {"text": "VARCHAR", "code": "INTEGER"}, rows)
    return ["", *(shown[key] for key in codes)]


def _records(db: Connection, records_by_machine: Ints, has_texts: bool) -> LoggedRecords:
    (filled,) = dicts(db, "SELECT count(COLUMNS(*)) FROM records")
    size = int(records_by_machine.sum())
    unused = {
        name: unused_column(blank, size)
        for name, (source, blank) in _OFTEN_UNUSED.items()
        if not filled[source]
    }
    unused["is_from_text"] = unused_column(np.False_, size)
    unused["meter_carry"] = unused_column(np.float64("nan"), size)
    if not scalar(db, _sql("sources")):
        unused["source"] = unused_column(np.int16(0), size)
    if not has_texts:
        unused["text"] = unused_column(np.int32(0), size)
    if not (has_texts or filled["kind_word"]):
        unused["kind_by"] = unused_column(np.int8(KindBy.OWNER), size)
    wanted = column_list(field.name for field in fields(LoggedRecords) if field.name not in unused)
    every_column = _sql("columns", any_record_has_an_end=bool(filled["end"] or filled["downtime_hours"]))

    def fetch(first: int, last: int) -> dict[str, Any]:
        return db.execute(
            f"SELECT {wanted} FROM ({every_column}) WHERE machine BETWEEN {first} AND {last} "
            "ORDER BY machine, start, id"
        ).fetchnumpy()

    columns = {name: np.empty(size, values.dtype) for name, values in fetch(0, -1).items()}
    records_through = np.cumsum(records_by_machine)
    done = first = 0
    while done < size:
        last = int(np.searchsorted(records_through, min(done + _BLOCK_ROWS, size)))
        for name, values in fetch(first, last).items():
            columns[name][done : records_through[last]] = values
        done, first = records_through[last], last + 1
    return LoggedRecords(**columns, **unused)
