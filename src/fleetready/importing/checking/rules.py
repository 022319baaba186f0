"""What a row must satisfy across its fields, for each kind of file."""

from collections.abc import Callable
from datetime import date, datetime, timedelta

from fleetready.domain.messages import Message, Text
from fleetready.domain.phrases import day, moment
from fleetready.importing.parsing.cells import Cells, RowValue
from fleetready.store.sql import quoted

# A clock may be a little fast, and a time with an offset may come from as far east as UTC+14.
_CLOCK_PLAY = timedelta(hours=1)
_ZONE_PLAY = timedelta(hours=26)


def _when(name: str) -> RowValue:
    def wording(text: str) -> Text:
        return moment(datetime.fromisoformat(text)) if ":" in text else day(date.fromisoformat(text))

    return RowValue(
        f"strftime({quoted(name)}, '%Y-%m-%d') || if({name}_is_date, '', strftime({quoted(name)}, ' %H:%M'))",
        wording,
    )


def _is_in_future(name: str) -> str:
    now = datetime.now()
    latest = f"if({name}_shift IS NULL, TIMESTAMP '{now + _CLOCK_PLAY}', TIMESTAMP '{now + _ZONE_PLAY}')"
    return f"{quoted(name)} > {latest}"


def _log(cells: Cells) -> None:
    start, end = _when("start"), _when("end")
    cells.reject(_is_in_future("start"), Message("it starts in the future ({start})", start=start))
    if "end" in cells.values:
        cells.reject(_is_in_future("end"), Message("it ends in the future ({end})", end=end))
        cells.reject(
            'if(end_is_date, "end" < start::DATE, "end" < start)',
            Message("the repair ends ({end}) before it starts ({start})", end=end, start=start),
        )


def _machines(cells: Cells) -> None:
    if {"in_service", "retired"} <= set(cells.values):
        cells.reject(
            "retired < in_service",
            Message("it is retired ({date}) before it enters service", date=_when("retired")),
        )


def _lives(cells: Cells) -> None:
    if "entry_hours" in cells.values:
        cells.reject(
            "entry_hours > 0 AND entry_hours >= hours",
            Message("the age from which it was watched is not below its hours"),
        )


def _tasks(cells: Cells) -> None:
    intervals = [name for name in ("interval_hours", "interval_days") if name in cells.values]
    cells.reject(
        " AND ".join(f"{name} IS NULL" for name in intervals),
        Message("it has no interval, in hours or in days"),
    )
    if {"upper_limit", "lower_limit"} <= set(cells.values):
        cells.reject(
            "upper_limit + lower_limit IS NOT NULL",
            Message("it has both an upper and a lower limit; make it two tasks"),
        )
    if "last_done" in cells.values:
        cells.reject(
            f"last_done > TIMESTAMP '{datetime.now()}'",
            Message("its last done date ({date}) is in the future", date=_when("last_done")),
        )


def _model_supplies(cells: Cells) -> None:
    if {"standard_sizes", "standard_parts"} <= set(cells.values):
        cells.reject(
            "standard_sizes > standard_parts", Message("it has more standard sizes than standard parts")
        )


def _model_parts(cells: Cells) -> None:
    if {"reusable_share", "repairable_share"} <= set(cells.values):
        cells.reject(
            "reusable_share + repairable_share > 1 + 1e-9",
            Message("the share reusable and the share repairable add up to more than 1"),
        )


ROW_RULES: dict[str, Callable[[Cells], None]] = {
    "log": _log,
    "machines": _machines,
    "lives": _lives,
    "tasks": _tasks,
    "model-supplies": _model_supplies,
    "model-parts": _model_parts,
}
