"""A model's predictions: what availability they give, and how its repair labour compares with the field's."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetready.analysis.availability.allowed_time import judge
from fleetready.analysis.study import Study
from fleetready.planning.inputs import require_share
from fleetready.planning.models.maintainability import model_indices


@dataclass(frozen=True)
class Design:
    availability: float
    mean_repair_hours: float
    components: pd.DataFrame


def check_design(components: pd.DataFrame, target: float) -> Design:
    """Judge predicted lives and repair times.

    All of a predicted repair is work: there is no waiting to cut.
    """
    require_share("target", target)
    life, repair = components.mean_life_hours, components.mean_repair_hours
    share = 1 / life / (1 / life).sum()
    parts = components[["component", "mean_repair_hours"]].assign(
        repairs=share, life_hours=life, hands_on_hours=repair, sharers=len(components), own_limit=np.nan
    )
    judged = (
        judge(parts, target)
        .rename(columns={"repairs": "share"})
        .drop(columns=["excess_hours", "hands_on_hours", "limit_is_own", "work_too_slow"])
    )
    return Design(1 / (1 + (repair / life).sum()), (share * repair).sum(), judged)


def field_labour(study: Study, models: list[str]) -> pd.DataFrame:
    """Return the maker's specific repair labour beside the log's, for models whose log has hands-on hours.

    Failures without hands-on hours are taken to be like those with them, and one person to do the work.
    """
    seen, operations, rows = study.seen, study.data.tables["operations"], []
    for model in models:
        own = operations[operations.model == model]
        machines = (study.data.machines.model == model).to_numpy() & seen.has_data
        work = seen.log.hands_on_hours[seen.is_failure & machines[seen.log.machine]]
        if len(own) and not np.isnan(work).all() and not (own.interval_unit.dropna() != "hours").any():
            run = (seen.up_hours * study.life.ages.pace)[machines].sum()
            measured = (
                np.nanmean(work) * len(work) / run * 1000 / own.main_parameter.iloc[0] if run > 0 else np.nan
            )
            rows.append(
                (model, model_indices(study.data, model).get("repair_labour", np.nan), measured, len(work))
            )
    return pd.DataFrame(rows, columns=["model", "maker_labour", "field_labour", "failures"])
