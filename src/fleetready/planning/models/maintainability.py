"""Indices of how easy a machine model is to maintain, and their ratios to a base model."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from fleetready.domain.arrays import ratio
from fleetready.domain.data.findings import NO_FINDING, Finding
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.errors import FleetError
from fleetready.domain.frames import Columns
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import exact
from fleetready.domain.typed.inputs import find_name

SERVICING_KINDS = ("cleaning", "lubrication", "fastening", "adjustment")
SAME_WITHIN = 0.005  # of the base's value
MODEL_TABLES = ("operations", "model_supplies", "model_parts", "repair_steps", "model_components")


COMPARISON_COLUMNS = Columns("model", "index", "value", "ratio", "better", "verdict", "missing")


class DesignVerdict(StrEnum):
    BETTER = "better"
    WORSE = "worse"
    SAME = "same"
    UNKNOWN = ""


@dataclass(frozen=True)
class Index:
    """One measure of how easy a machine model is to maintain. `lacking` says what data to upload for it."""

    higher_is_better: bool
    lacking: Finding
    is_detail: bool = False


_SERVICING, _REPAIRS = Finding("add_servicing"), Finding("add_repairs")
INDICES = {
    "servicing_labour": Index(False, _SERVICING),
    **{f"servicing_labour_{kind}": Index(False, _SERVICING, is_detail=True) for kind in SERVICING_KINDS},
    "repair_labour": Index(False, _REPAIRS),
    "servicing_adaptability": Index(True, _SERVICING),
    "repair_adaptability": Index(True, _REPAIRS),
    "servicing_operations": Index(False, _SERVICING),
    **{f"operations_{kind}": Index(False, _SERVICING, is_detail=True) for kind in SERVICING_KINDS},
    "operations_repair": Index(False, _REPAIRS, is_detail=True),
    "fluid_grades": Index(False, Finding("add_grades")),
    "tool_use": Index(False, Finding("add_tools")),
    "repeatability": Index(True, Finding("add_standard_parts")),
    "repair_economy": Index(True, Finding("add_prices")),
    "part_repairability": Index(True, Finding("add_part_steps")),
    "assembly_repairability": Index(True, Finding("add_assembly_steps")),
}


def model_names(data: FleetData) -> list[str]:
    return list(dict.fromkeys(name for table in MODEL_TABLES for name in data.tables[table].model))


def compare_models(data: FleetData, base: str, others: list[str] | None = None) -> pd.DataFrame:
    """Return each machine model's maintainability indices and their ratios to the `base` model's.

    Where an index cannot be computed, `missing` says which data to add.
    """
    known = model_names(data)
    models = list(
        dict.fromkeys(
            find_name(name, known, "model") for name in [base, *(known if others is None else others)]
        )
    )
    _require_comparable(data.tables["operations"], models)
    values = {model: model_indices(data, model) for model in models}
    rows = []
    for model in models:
        for name, index in INDICES.items():
            value, reference = values[model].get(name, np.nan), values[models[0]].get(name, np.nan)
            rows.append(
                {
                    "model": model,
                    "index": name,
                    "value": value,
                    "ratio": 1.0 if value == reference else float(ratio(value, reference)),
                    "better": "higher" if index.higher_is_better else "lower",
                    "verdict": _verdict(index, value, reference).value,
                    "missing": index.lacking if np.isnan(value) else NO_FINDING,
                }
            )
    return COMPARISON_COLUMNS.from_rows(rows)


def _verdict(index: Index, value: float, reference: float) -> DesignVerdict:
    if np.isnan(value + reference):
        return DesignVerdict.UNKNOWN
    if abs(value - reference) <= SAME_WITHIN * abs(reference):
        return DesignVerdict.SAME
    return DesignVerdict.BETTER if (value > reference) == index.higher_is_better else DesignVerdict.WORSE


def model_indices(data: FleetData, model: str) -> dict[str, float]:
    """Return the maintainability indices of a machine model, as far as its uploaded tables allow."""
    work = operation_labour(data, model)
    servicing, repairs = work[work.kind != "repair"], work[work.kind == "repair"]
    found: dict[str, float] = {}
    if len(servicing):
        found |= {
            "servicing_labour": servicing.labour.sum(),
            "servicing_operations": servicing.frequency.sum(),
            "servicing_adaptability": _adaptability(servicing),
        }
        for kind in SERVICING_KINDS:
            own = servicing[servicing.kind == kind]
            found |= {f"servicing_labour_{kind}": own.labour.sum(), f"operations_{kind}": own.frequency.sum()}
    if len(repairs):
        found |= {
            "repair_labour": repairs.labour.sum(),
            "operations_repair": repairs.frequency.sum(),
            "repair_adaptability": _adaptability(repairs),
        }
    for supplies in _of(data, "model_supplies", model).itertuples():
        found |= {
            "fluid_grades": supplies.fluid_grades,
            "tool_use": supplies.tools / supplies.service_points,
            "repeatability": 1 - supplies.standard_sizes / supplies.standard_parts,
        }
    parts = part_repairability(data, model)
    if len(parts):
        assemblies = assembly_repairability(data, model)
        found |= {
            "repair_economy": np.average(parts.repair_economy, weights=parts.price),
            "part_repairability": np.average(parts.repairability, weights=parts.price),
            "assembly_repairability": np.average(assemblies.repairability, weights=assemblies.price),
        }
    return {name: float(value) for name, value in found.items()}


def operation_labour(data: FleetData, model: str) -> pd.DataFrame:
    """Return a machine model's service and repair operations, with the `frequency` and `labour` of each.

    Both are per 1,000 hours or km, and per unit of the model's main parameter (its measure of size).
    """
    work = _of(data, "operations", model)
    frequency = 1000 / work.interval / work.main_parameter
    complexity = work.complexity.fillna(1)
    main, auxiliary = (
        work.main_hours * complexity,
        work.auxiliary_hours * work.auxiliary_complexity.fillna(complexity),
    )
    # The published index of repair labour has no complexity factor.
    labour = (main + auxiliary).where(work.kind != "repair", work.main_hours + work.auxiliary_hours)
    return work.assign(
        frequency=frequency,
        labour=labour * frequency,
        main=main * frequency,
        auxiliary=auxiliary * frequency,
        auxiliary_share=ratio(auxiliary, main + auxiliary),
    )


def part_repairability(data: FleetData, model: str) -> pd.DataFrame:
    parts, steps = _of(data, "model_parts", model), _of(data, "repair_steps", model)
    parts = parts.join(
        _step_adaptability(steps.dropna(subset="part"), ["assembly", "part"]), on=["assembly", "part"]
    )
    economy = parts.price / (parts.price + parts.repair_cost)
    repaired = (parts.repairable_share * parts.adaptability * parts.equipment_factor * economy).mask(
        parts.repairable_share == 0, 0
    )
    return parts.assign(repair_economy=economy, repairability=parts.reusable_share + repaired)


def assembly_repairability(data: FleetData, model: str) -> pd.DataFrame:
    parts, steps = part_repairability(data, model), _of(data, "repair_steps", model)
    sums = (
        parts.assign(weighted=parts.repairability * parts.price)
        .groupby("assembly")[["price", "weighted"]]
        .sum(skipna=False)
    )
    sums = sums.join(_step_adaptability(steps[steps.part.isna()], ["assembly"]))
    return sums.assign(
        model=model, repairability=sums.adaptability * sums.weighted / sums.price
    ).reset_index()


def _of(data: FleetData, table: str, model: str) -> pd.DataFrame:
    return data.tables[table][data.tables[table].model == model]


def _adaptability(work: pd.DataFrame) -> float:
    return float(ratio(work.main.sum(), work.main.sum() + work.auxiliary.sum()))


def _step_adaptability(steps: pd.DataFrame, keys: list[str]) -> pd.Series:
    skill = steps.skill_factor.fillna(1)
    sums = (
        steps.assign(main=steps.main_hours * skill, whole=(steps.main_hours + steps.auxiliary_hours) * skill)
        .groupby(keys)[["main", "whole"]]
        .sum()
    )
    return (sums.main / sums.whole.where(sums.whole > 0)).rename("adaptability")


def _require_comparable(operations: pd.DataFrame, models: list[str]) -> None:
    rows = operations.reset_index(drop=True)
    rows = rows[rows.model.isin(models)]

    def place(row: pd.Series) -> Text:
        return Message(
            "Row {row} of the operations ({model}, “{operation}”)",
            row=row.name + 1,
            model=row.model,
            operation=row.operation,
        )

    stated = rows.dropna(subset="interval_unit")
    if stated.interval_unit.nunique() > 1:
        first = stated.iloc[0]
        row = stated[stated.interval_unit != first.interval_unit].iloc[0]
        raise FleetError(
            Message(
                "{place}: the interval unit is {interval_unit}, but {model} has {other_unit}. Give all "
                "intervals in one unit.",
                place=place(row),
                interval_unit=row.interval_unit,
                model=first.model,
                other_unit=first.interval_unit,
            )
        )
    usual = rows.groupby("model").main_parameter.transform("first")
    if len(odd := rows[rows.main_parameter != usual]):
        row = odd.iloc[0]
        raise FleetError(
            Message(
                "{place}: the main parameter is {main_parameter}, but the model's first row has {usual}.",
                place=place(row),
                main_parameter=exact(row.main_parameter),
                usual=exact(usual[row.name]),
            )
        )
