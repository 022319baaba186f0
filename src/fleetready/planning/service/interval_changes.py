"""Compares each service task's current interval with the one that today's data justify."""

from typing import Any

import numpy as np
import pandas as pd

from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.study import Study, cached
from fleetready.domain.data.findings import Finding
from fleetready.domain.errors import FleetError
from fleetready.domain.frames import Columns
from fleetready.domain.text.messages import Message
from fleetready.domain.text.phrases import listing
from fleetready.planning.service.assignments import TASK_KEY, in_force, tasks_in_force
from fleetready.planning.service.drift import Limit
from fleetready.planning.service.intervals import (
    Basis,
    Decision,
    drift_basis,
    lives_basis,
    manual_stays,
    reading_groups,
)
from fleetready.planning.service.policy import Terms

_WORTH_CHANGING = 0.05  # a smaller change of interval is not worth anyone's attention
_FIGURES = ("availability", "cost_per_unit", "distance")


CHANGE_COLUMNS = Columns(
    *TASK_KEY,
    *("hours_in_force", "new_hours", "age_unit"),  # both are in that unit
    *(f"{when}{name}" for name in _FIGURES for when in ("", "new_")),
    "is_change",  # the new interval differs enough to be offered
    "advice",  # a `Finding`
    "to_measure",  # the parameter that has too few readings
)


@cached
def interval_changes(study: Study) -> pd.DataFrame:
    """Return the current and advised interval of each task that takes a measurement or replaces a part."""
    tasks = tasks_in_force(study.data)
    tasks = tasks[tasks.parameter.notna() | (tasks.component.notna() & tasks.replaces)]
    return CHANGE_COLUMNS.from_rows(_proposal(study.over(), task) for task in tasks.to_dict("records"))


def _terms(study: Study, task: dict[str, Any]) -> Terms:
    given = {
        name: _given(task[name]) for name in ("service_cost", "repair_cost", "service_hours", "repair_hours")
    }
    return Terms(
        **given, hour_value=study.data.settings.get("hour_value"), safety=bool(_given(task["safety"]))
    )


def _proposal(study: Study, task: dict[str, Any]) -> dict[str, Any]:
    try:
        basis = _basis(study, task)
    except FleetError as refusal:
        basis = Basis(None, manual_stays(Finding("refused", reason=refusal.message)))
    decision = Decision(basis, _terms(study, task))
    advice, old = decision.advise(decision.recommended), _given(in_force(task, basis.unit))
    row = {name: task[name] for name in TASK_KEY} | {
        "hours_in_force": old or np.nan,
        "age_unit": basis.unit,
        "new_hours": advice.interval_hours,
        "is_change": False,
        "advice": advice.advice,
    }
    if basis.source is None:
        row["to_measure"] = _given(task["parameter"])
    if decision.policy and advice.interval_hours:
        share = basis.running_share
        # A round figure, and never past the computed age.
        step = 10.0 ** min(
            np.floor(np.log10(advice.interval_hours * share)) - 1, 1 if basis.unit == "hours" else 2
        )
        new = float(advice.interval_hours * share // step * step)
        figures = decision.policy.at(new / share)
        row |= {"new_hours": new, "is_change": old is None or abs(new / old - 1) > _WORTH_CHANGING}
        row |= {f"new_{name}": figures[name] for name in _FIGURES}
        row |= {name: decision.policy.at(old / share)[name] for name in _FIGURES} if old else {}
        row["advice"] = Finding(
            "service_every", interval=new, unit=basis.unit, reliability=figures["reliability"]
        )
    return row


def _basis(study: Study, task: dict[str, Any]) -> Basis:
    if _given(task["parameter"]) is None:
        # A task that counts only one kind of unit is judged by the lives in that kind, if there are any.
        lives = LifeStudy(study).lives(LifeStudy(study).find(task["component"]))
        prefers_other = (
            lives.other_unit
            and pd.isna(in_force(task, lives.unit))
            and pd.notna(in_force(task, lives.other_unit))
        )
        return lives_basis(study, task["component"], unit=lives.other_unit if prefers_other else None)
    limit = Limit.of(_given(task["upper_limit"]), _given(task["lower_limit"]))
    groups = reading_groups(study.data, task["parameter"], _given(task["group"]))
    if len(groups) > 1:
        raise FleetError(
            Message(
                "Give the task one of the groups of readings: {groups}.",
                groups=listing(filter(None, groups), 8, "or"),
            )
        )
    return drift_basis(study, next(iter(groups.values())), limit)


def _given(value: Any) -> Any:
    return None if pd.isna(value) else value
