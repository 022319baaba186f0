"""What a row must satisfy across its fields, for each kind of file."""

from collections.abc import Callable
from datetime import datetime, timedelta

from fleetready.domain.kinds import LOG
from fleetready.importing.parsing.cells import Cells
from fleetready.importing.parsing.date_fields import read_clocks
from fleetready.importing.recognition.mapping import Mapping
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.headers import header_unit
from fleetready.store.sql import literal, quoted

# A clock may be a little fast, and a time with an offset may come from as far east as UTC+14.
_CLOCK_PLAY = timedelta(hours=1)
_ZONE_PLAY = timedelta(hours=26)


def _when(name: str) -> tuple[str]:
    value = quoted(name)
    return (f"strftime({value}, '%-d %b %Y') || if({name}_is_date, '', strftime({value}, ' %H:%M'))",)


def _log(cells: Cells, mapping: Mapping) -> None:
    values = cells.values
    for name in ("end", "work_start"):
        if name not in values and f"{name}_time" in mapping.columns:
            _on_day_of_start(cells, name, mapping.columns[f"{name}_time"][0])
        if name in values and values[f"{name}_shift"] != "NULL::INTEGER":
            # Keep the start's clock, so that a repair across a change of offset has its true length.
            shift = values.pop(f"{name}_shift")
            moment, is_date = values.pop(name), values.pop(f"{name}_is_date")
            values |= {
                name: f"{moment} + to_seconds(coalesce(start_shift - {shift}, 0))",
                f"{name}_is_date": is_date,
                f"{name}_shift": shift,
            }
    now = datetime.now()
    for name, verb in (("start", "starts"), ("end", "ends")):
        if name in values:
            latest = (
                f"if({name}_shift IS NULL, TIMESTAMP '{now + _CLOCK_PLAY}', TIMESTAMP '{now + _ZONE_PLAY}')"
            )
            cells.reject(f"{quoted(name)} > {latest}", f"it {verb} in the future (", _when(name), ")")
    if "end" in values:
        cells.reject(
            'if(end_is_date, "end" < start::DATE, "end" < start)',
            *("the repair ends (", _when("end"), ") before it starts (", _when("start"), ")"),
        )


def _on_day_of_start(cells: Cells, name: str, header: str) -> None:
    seconds, _ = read_clocks(cells, LOG[f"{name}_time"], header)
    same_day = f"start::DATE + to_seconds({seconds})"
    cells.values |= {
        name: f"{same_day} + to_days(({same_day} < start)::INTEGER)",
        f"{name}_is_date": "false",
        f"{name}_shift": "NULL::INTEGER",
    }
    cells.notes.append(
        f"“{header}” has no date, so it is taken on the day of the start, or the next if it is earlier."
    )


def _machines(cells: Cells, mapping: Mapping) -> None:
    if {"in_service", "retired"} <= set(cells.values):
        cells.reject(
            "retired < in_service", "it is retired (", _when("retired"), ") before it enters service"
        )


def _tasks(cells: Cells, mapping: Mapping) -> None:
    intervals = [name for name in ("interval_hours", "interval_days") if name in cells.values]
    cells.reject(
        " AND ".join(f"{name} IS NULL" for name in intervals), "it has no interval, in hours or in days"
    )
    if {"upper_limit", "lower_limit"} <= set(cells.values):
        cells.reject(
            "upper_limit + lower_limit IS NOT NULL",
            "it has both an upper and a lower limit; make it two tasks",
        )
    if "last_done" in cells.values:
        cells.reject(
            f"last_done > TIMESTAMP '{datetime.now()}'",
            "its last done date (",
            _when("last_done"),
            ") is in the future",
        )


def _operations(cells: Cells, mapping: Mapping) -> None:
    """The interval's unit may have a column, follow the number, or stand in the header."""
    (header,) = mapping.columns["interval"]
    text = f"lower({cells.column(header)})"
    in_cell = (
        rf"CASE WHEN regexp_matches({text}, 'km|км') THEN 'km' WHEN regexp_matches({text}, 'h|ч') THEN "
        r"'hours' END"
    )
    in_header = lexicon.understand("run", header) or ("hours" if header_unit(header) == "hours" else None)
    stated = cells.values.get("interval_unit", "NULL")
    cells.values["interval_unit"] = (
        f"coalesce({stated}, {in_cell}, {literal(in_header) if in_header else 'NULL'})"
    )


def _model_supplies(cells: Cells, mapping: Mapping) -> None:
    if {"standard_sizes", "standard_parts"} <= set(cells.values):
        cells.reject("standard_sizes > standard_parts", "it has more standard sizes than standard parts")


def _model_parts(cells: Cells, mapping: Mapping) -> None:
    if {"reusable_share", "repairable_share"} <= set(cells.values):
        cells.reject(
            "reusable_share + repairable_share > 1 + 1e-9",
            "the share reusable and the share repairable add up to more than 1",
        )


ROW_RULES: dict[str, Callable[[Cells, Mapping], None]] = {
    "log": _log,
    "machines": _machines,
    "tasks": _tasks,
    "operations": _operations,
    "model-supplies": _model_supplies,
    "model-parts": _model_parts,
}
