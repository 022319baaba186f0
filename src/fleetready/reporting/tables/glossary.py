"""The one glossary of columns: what each is called on a page, and how its values are shown."""

import math
from collections.abc import Callable
from typing import Any, Literal

from fleetready.domain import wording
from fleetready.domain.kinds import KINDS

Style = Literal["text", "percent", "chance", "count", "number", "yes_no", "day", "moment"]

_LABELS: dict[Style, dict[str, str]] = {
    "percent": {
        "availability": "Availability",
        "availability_low": "90% from",
        "availability_high": "90% to",
        "series_availability": "As a series system",
        "fewer_utilisation": "Utilisation, rounded down",
        "more_utilisation": "Utilisation, rounded up",
        "utilisation": "Utilisation",
        "arithmetic": "Arithmetic mean",
        "geometric": "Geometric mean",
        "pooled": "Pooled",
        "survival": "Still working",
        "survival_low": "90% from",
        "survival_high": "90% to",
        "target": "Target",
        "new_availability": "Availability then",
        "reliability": "Lasts that long",
        "cover": "Chance it is enough",
    },
    "chance": {
        "share": "Share",
        "running_share": "Running share",
        "failure_chance": "Chance of failing",
        "through_chance": "Chance of no failure",
        "auxiliary_share": "Getting at it",
    },
    "count": {
        "rank": "Rank",
        "machines": "Machines",
        "failures": "Failures",
        "unknown_length": "Of unknown length",
        "repairs": "Repairs",
        "at_risk": "At risk",
        "count": "Count",
        "import_id": "Import",
        "change": "Change",
        "line": "Line",
        "added": "Added",
        "updated": "Updated",
        "duplicates": "Skipped",
        "rows": "Rows",
        "already_stored": "Already there",
        "repeated": "Repeated",
        "passed_over": "Passed over",
        "rejected": "Rejected",
        "joined": "Joined",
        "ignored": "Left out",
        "records": "Records",
        "stock": "Stock",
        "full_stock": "Stock with no budget",
        "farm_stock": "If each farm stocks",
        "whole_overhauls": "Overhauls",
        "fewer_overhauls": "Rounded down",
        "more_overhauls": "Rounded up",
    },
    "number": {
        "up_hours": "Up (h)",
        "down_hours": "Down (h)",
        "planned_hours": "Planned (h)",
        "required_hours": "Required (h)",
        "budget_hours": "Repair budget (h)",
        "mtbf_hours": "MTBF (h)",
        "mttr_hours": "MTTR (h)",
        "repair_hours": "Repair time (h)",
        "mean_repair_hours": "Mean repair (h)",
        "allowed_hours": "Allowed (h)",
        "excess_hours": "Hours over",
        "hands_on_hours": "Hands-on (h)",
        "waiting_hours": "Waiting (h)",
        "life_hours": "Life now (h)",
        "needed_life_hours": "Life needed (h)",
        "age_hours": "Age (h)",
        "spread_hours": "Spread (h)",
        "mean_hours": "Mean life (h)",
        "mean_low": "Mean from",
        "mean_high": "Mean to",
        "b10_hours": "B10 life (h)",
        "b10_low": "B10 from",
        "b10_high": "B10 to",
        "aicc": "AICc",
        "shape": "Shape",
        "shape_low": "Shape from",
        "shape_high": "Shape to",
        "scale": "Scale (h)",
        "scale_low": "Scale from",
        "scale_high": "Scale to",
        "mu": "μ",
        "mu_low": "μ from",
        "mu_high": "μ to",
        "sigma": "σ",
        "sigma_low": "σ from",
        "sigma_high": "σ to",
        "low": "90% from",
        "high": "90% to",
        "mcf": "Failures a machine",
        "standard_error": "Standard error",
        "crow_shape": "Crow-AMSAA shape",
        "crow_scale_hours": "Crow-AMSAA scale (h)",
        "current_mtbf_hours": "MTBF now (h)",
        "laplace": "Laplace score",
        "p_value": "Chance by luck (p)",
        "expected": "Expected demand",
        "saved_hours": "Hours won back",
        "cost_per_hour": "Cost an hour",
        "new_cost_per_hour": "Cost an hour then",
        "distance": "From the ideal",
        "new_distance": "From the ideal then",
        "hours_in_force": "Interval now (h)",
        "new_hours": "By the data (h)",
        "interval_low": "Interval from",
        "interval_high": "Interval to",
        "saved_cost": "Money saved",
        "remaining_hours": "Life left (h)",
        "mean": "Mean",
        "deviation": "Standard deviation",
        "a0": "Start",
        "a1": "Slope",
        "a2": "Curvature",
        "life_years": "Service life (years)",
        "capacity": "Overhauls a year",
        "overhaul_years": "Overhaul (years)",
        "interval_years": "Between overhauls (years)",
        "overhauls": "Overhauls",
        "ratio": "Ratio to the base",
        "labour": "Specific labour",
        "repair_economy": "Economy of repair",
        "adaptability": "Adaptability",
        "repairability": "Repairability",
        "maker_labour": "By the maker",
        "field_labour": "In the field",
    },
    "yes_no": {
        "flagged": "Too slow",
        "limit_is_own": "Limit set by you",
        "work_too_slow": "Work alone too slow",
        "at_most": "At most",
        "best": "Best",
        "getting_worse": "Getting worse",
        "undone": "Undone",
        "recommended": "Recommended",
        "shop_copes": "Shop copes",
        "reliable_enough": "Reliable enough",
    },
    "day": {
        "first_day": "First day",
        "last_day": "Last day",
        "date": "Date",
        "due": "Due",
        "last_overhaul": "Last overhaul",
        "earliest_overhaul": "Earliest next overhaul",
    },
    "moment": {"start": "Start", "end": "End", "began": "Began", "made_at": "When"},
    "text": {
        "file": "File",
        "summary": "Summary",
        "sheet": "Sheet",
        "reason": "Reason",
        "kind": "Kind",
        "law": "Law",
        "method": "Method",
        "ranked_by": "Ranked by",
        "season": "Season",
        "made_by": "By",
        "description": "What",
        "verdict": "What it means",
        "action": "Action",
        "evidence": "Evidence",
        "criterion": "Criterion",
        "advice": "Advice",
        "outcome": "Outcome",
        "tasks": "Tasks",
        "status": "Status",
        "coefficient": "Coefficient",
        "index": "Index",
        "better": "Better when",
        "missing": "Missing",
    },
}
_FIELD_STYLES: dict[str, Style] = {"hours": "number", "number": "number", "flag": "yes_no", "date": "day"}
_COLUMNS: dict[str, tuple[str, Style]] = {
    **{
        f.name: (f.label, _FIELD_STYLES.get(f.type, "text"))
        for kind in reversed(KINDS.values())
        for f in kind.fields
    },
    **{name: (label, style) for style, labels in _LABELS.items() for name, label in labels.items()},
}
_WRITERS: dict[Style, Callable[[Any], str]] = {
    "text": str,
    "percent": wording.percent,
    "chance": wording.chance,
    "count": lambda value: f"{value:,.0f}",
    "number": wording.number,
    "yes_no": lambda value: "yes" if value else "no",
    "day": wording.day,
    "moment": lambda value: f"{wording.day(value)} {value:%H:%M}",
}


def label(column: str) -> str:
    """Return a column's label. A column that is not in the glossary is named by its label already."""
    return _COLUMNS.get(column, (column,))[0]


def style(column: str) -> Style:
    return _COLUMNS.get(column, (column, "text"))[1]


def written(column: str, value: Any) -> str:
    """Return a value, given as by `plain_rows`, as it reads in a printed table."""
    if value is None:
        return wording.MISSING
    if isinstance(value, str):
        return value
    return (
        wording.number(value)
        if isinstance(value, float) and style(column) == "text"
        else _WRITERS[style(column)](value)
    )


def filled_columns(frame: Any, names: str) -> Any:
    """Return those of the space-separated columns that a frame has, less any with nothing in them."""

    def is_filled(column: Any) -> bool:
        return column.empty or bool(
            (column.notna() & (column != "" if column.dtype == "str" else True)).any()
        )

    return frame[[name for name in names.split() if name in frame and is_filled(frame[name])]]


def plain_rows(frame: Any) -> list[dict[str, Any]]:
    """Return a frame's rows in Python's own types, with None for what is missing or infinite."""

    def plain(value: Any) -> Any:
        if isinstance(value, float):
            return value if math.isfinite(value) else None
        return value.to_pydatetime() if hasattr(value, "to_pydatetime") else value

    columns = [
        map(plain, frame[name].astype(object).where(frame[name].notna(), None).tolist()) for name in frame
    ]
    return [dict(zip(frame.columns, row, strict=True)) for row in zip(*columns, strict=True)]
