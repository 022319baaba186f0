"""Formatting a frame's values for display or export: decimals, units, and readable titles for codes."""

import math
import statistics
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from fleetready.domain.data.findings import NO_FINDING, Finding
from fleetready.domain.text.messages import Message, Phrase, Text, given_names, words
from fleetready.domain.text.phrases import MISSING, chance, day, fixed, moment
from fleetready.domain.units.measures import AMERICAN, as_shown, is_metric
from fleetready.reporting.tables.glossary import AGES, IN_UNIT, MEASURED, Style, style
from fleetready.reporting.text.titles import CODE_TITLES

if TYPE_CHECKING:
    import pandas as pd

_WRITERS: dict[Style, Callable[[Any], Text]] = {
    "text": str,
    "chance": chance,
    "yes_no": lambda value: Message("yes") if value else Message("no"),
    "day": day,
    "moment": moment,
}
_MOST_DECIMALS = 6
_SMALL_SHARE = 0.02
_AS_TYPED = ("machine", "note", "words", "spelling")


def format_column(column: str, values: Sequence[Any], share_digits: int | None = None) -> list[str]:
    """Return one column's values as the texts to print in a table, in the format that suits `column`.

    `values` are plain Python values, None where missing. `share_digits` sets the decimals of percentages.
    """
    look = style(column)
    numbers = [value for value in values if isinstance(value, int | float)]
    digits = share_digits if look == "percent" and share_digits else decimals(look, numbers)

    def write(value: Any) -> Text:
        if value is None:
            return MISSING
        if isinstance(value, str):
            return CODE_TITLES.get(column, {}).get(value, value if column in _AS_TYPED else words(value))
        if column == "year":
            return str(value)
        if look in _WRITERS and not (look == "text" and isinstance(value, float)):
            return _WRITERS[look](value)
        return (
            fixed(kept_below_100_percent(value, digits), digits, is_percent=True)
            if look == "percent"
            else fixed(value, digits)
        )

    return [str(write(value)) for value in values]


def share_decimals(frame: "pd.DataFrame") -> int:
    """Return the number of decimals to use for all the percentages in a table."""
    shares = (
        frame[name] for name in frame if style(str(name)) == "percent" and frame[name].dtype.kind == "f"
    )
    return max((decimals("percent", column.dropna().tolist()) for column in shares), default=1)


def kept_below_100_percent(share: float, digits: int) -> float:
    """Return `share`, lowered if need be so that less than 100% is never rounded up to 100%."""
    return min(share, 1 - 10 ** -(digits + 2)) if share < 1 else share


def decimals(look: Style, values: Sequence[float]) -> int:
    """Return the number of decimals to show for a column of finite numbers.

    Percentages get enough to tell their median from 100%. Of other numbers, all but the smallest fifth get at
    least two significant digits.
    """
    if look == "percent":
        if 0 < max(values, default=0) < _SMALL_SHARE:
            return 2
        gap = round(100 * (1 - statistics.median([share for share in values if share < 1] or [0])), 9) or 1e-9
        return min(_MOST_DECIMALS, 1 - math.floor(math.log10(gap))) if gap < 1 else 1
    if look in ("count", "chance") or all(value % 1 == 0 for value in values):
        return 0
    sizes = sorted(abs(value) for value in values if value)
    usual = sizes[len(sizes) // 5]
    return (
        0
        if usual >= 100
        else 1
        if usual >= 3
        else min(_MOST_DECIMALS, 2 - math.ceil(math.log10(usual)) + (usual > 1))
    )


def worded(frame: "pd.DataFrame") -> "pd.DataFrame":
    """Return a frame with each `Finding` and `Message` in its cells turned into a translated string.

    Codes such as "no-supply" are left as they are.
    """
    # Imported here, since it loads the statistics, and commands that print no frame start without them.
    from fleetready.reporting.text.findings import tell

    def said(value: Any) -> Any:
        value = tell(value) if isinstance(value, Finding) else value
        return str(value) if isinstance(value, Phrase) else value

    return frame.assign(**{name: frame[name].map(said) for name in frame if frame[name].dtype == object})


def in_units(frame: "pd.DataFrame") -> "pd.DataFrame":
    """Return a frame for display, with units in its column names and measures in the user's units.

    The `age_unit` column (hours or a distance) becomes a suffix on the names of the age columns, and stays
    only if the rows' units differ. Areas, depths and the like are converted if the user's units are not
    metric.
    """
    if not is_metric() and (names := [name for name in frame if name in MEASURED]):
        frame = frame.assign(**{name: as_shown(MEASURED[name], frame[name]) for name in names})
        frame = frame.rename(columns={name: name + IN_UNIT + AMERICAN for name in names})
    if "age_unit" not in frame:
        return frame
    units = set(frame.age_unit.dropna()) or {"hours"}
    frame, unit = (frame, "own") if len(units) > 1 else (frame.drop(columns="age_unit"), units.pop())
    return frame if unit == "hours" else frame.rename(columns={name: name + IN_UNIT + unit for name in AGES})


def with_unit_fields(frame: "pd.DataFrame") -> "pd.DataFrame":
    """Return a frame for export, where each age column such as `b10_hours` has a twin such as `b10_life`.

    The twin is in hours or a distance, as a new `unit` column says. The "…hours" column is left empty in rows
    whose unit is a distance.
    """
    if "age_unit" not in frame:
        return frame
    unit = frame.age_unit.astype("str").fillna("hours")
    twins = {name: AGES[name][0] for name in frame if name in AGES and name.endswith("hours")}
    in_hours = {name: frame[name].where(unit == "hours") for name in twins}
    return frame.drop(columns="age_unit").assign(
        **{twin: frame[name] for name, twin in twins.items()}, **in_hours, unit=unit
    )


def without_unit_fields(frame: "pd.DataFrame") -> "pd.DataFrame":
    """Return an exported frame in the form that the dashboard shows, by undoing `with_unit_fields`.

    Each age goes back to one column, such as `b10_hours`, and `unit` is renamed `age_unit`.
    """
    if "unit" not in frame:
        return frame
    twins = {name: AGES[name][0] for name in frame if name in AGES and name.endswith("hours")}
    ages = {name: frame[twin] for name, twin in twins.items()}
    return frame.assign(**ages).drop(columns=list(twins.values())).rename(columns={"unit": "age_unit"})


def for_display(frame: "pd.DataFrame") -> "pd.DataFrame":
    """Return a frame for display, in the user's language and units.

    Codes are replaced by readable titles, such as "No water" for "no-supply".
    """
    frame = in_units(frame)
    titles = {
        name: {code: str(title) for code, title in CODE_TITLES[name].items()}
        for name in frame
        if name in CODE_TITLES
    }
    frame = worded(frame).replace(titles)
    names = [
        name for name in frame if given_names() and frame[name].dtype.kind == "O" and name not in _AS_TYPED
    ]
    return frame.assign(**{name: _named(frame[name]) for name in names})


def _named(column: "pd.Series") -> "pd.Series":
    names = {name: words(name) for name in column.dropna().unique() if isinstance(name, str)}
    changed = {name: shown for name, shown in names.items() if name != shown}
    return column.astype(object).replace(changed).infer_objects() if changed else column


def filled_columns(frame: "pd.DataFrame", names: Iterable[str] = ()) -> "pd.DataFrame":
    """Return a frame with only the columns `names` (by default all), leaving out any that is wholly empty."""
    if named := list(names):
        frame = frame[
            list(
                dict.fromkeys(
                    [*named, *(["age_unit"] if "age_unit" in frame and set(named) & set(AGES) else [])]
                )
            )
        ]
    return frame[[name for name in frame if frame.empty or _is_filled(frame[name])]]


def _is_filled(column: "pd.Series") -> bool:
    blank = NO_FINDING if column.dtype == object else ""
    return bool((column.notna() & (column != blank)).any())


def plain_rows(frame: Any) -> list[dict[str, Any]]:
    """Return a frame's rows as dicts of built-in Python values, with None for what is missing or infinite."""

    def plain(value: Any) -> Any:
        if isinstance(value, float):
            return value if math.isfinite(value) else None
        return value.to_pydatetime() if hasattr(value, "to_pydatetime") else value

    frame = worded(frame)
    columns = [
        map(plain, frame[name].astype(object).where(frame[name].notna(), None).tolist()) for name in frame
    ]
    return [dict(zip(frame.columns, row, strict=True)) for row in zip(*columns, strict=True)]
