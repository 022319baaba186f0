"""Checks a machine model's design: the availability it predicts, and its repair labour against the log."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetready.analysis.availability.allowed_time import with_allowed_hours
from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.study import Study
from fleetready.domain.frames import Columns
from fleetready.domain.text.messages import Message
from fleetready.domain.typed.inputs import require_share
from fleetready.planning.models.maintainability import model_indices

DESIGN_COLUMNS = Columns(
    "component", "share", "mean_repair_hours", "allowed_hours", "flagged", "life_hours", "needed_life_hours"
)
FIELD_LABOUR_COLUMNS = Columns("model", "maker_labour", "field_labour", "failures")


@dataclass(frozen=True)
class Design:
    availability: float
    mean_repair_hours: float
    components: pd.DataFrame


def check_design(components: pd.DataFrame, target: float) -> Design:
    """Return the availability that a machine design's predicted component lives and repair times give.

    Each component is also judged against the `target` availability. A predicted repair is all hands-on work,
    with no waiting to cut.
    """
    require_share(Message("target"), target)
    life, repair = components.mean_life_hours, components.mean_repair_hours
    share = 1 / life / (1 / life).sum()
    parts = components[["component", "mean_repair_hours"]].assign(
        repairs=share, life_hours=life, hands_on_hours=repair, sharers=len(components), own_limit=np.nan
    )
    judged = with_allowed_hours(parts, target).rename(columns={"repairs": "share"})
    judged = DESIGN_COLUMNS.pick(judged, *DESIGN_COLUMNS.names)
    return Design(1 / (1 + (repair / life).sum()), (share * repair).sum(), judged)


def field_labour(study: Study, models: list[str]) -> pd.DataFrame:
    """Return each machine model's repair labour index as its maker states it and as the log shows it.

    The index is labour hours per 1,000 running hours and per unit of the model's power, payload or hectares.
    Only models with hands-on hours in the log are listed. Failures without those hours are taken to be like
    those with them, and one person to do the work.
    """
    timeline, operations, rows = study.joined.timeline, study.data.tables["operations"], []
    for model in models:
        own = operations[operations.model == model]
        machines = (study.data.machines.model == model).to_numpy() & timeline.has_data
        work = timeline.stops.hands_on_hours[timeline.is_failure & machines[timeline.stops.machine]]
        if len(own) and not np.isnan(work).all() and not (own.interval_unit.dropna() != "hours").any():
            run = (timeline.up_hours * LifeStudy(study).ages.pace)[machines].sum()
            measured = (
                np.nanmean(work) * len(work) / run * 1000 / own.main_parameter.iloc[0] if run > 0 else np.nan
            )
            rows.append(
                (model, model_indices(study.data, model).get("repair_labour", np.nan), measured, len(work))
            )
    return FIELD_LABOUR_COLUMNS.from_rows(rows)
