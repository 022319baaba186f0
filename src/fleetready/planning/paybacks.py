"""Scales savings to one season, and works out how soon an improvement campaign pays for itself."""

from dataclasses import dataclass

import numpy as np

from fleetready.analysis.changes.verdicts import Verdict
from fleetready.analysis.study import Study
from fleetready.domain.arrays import ratio
from fleetready.planning.next_season import next_season

_SHORTEST_BASIS = 0.4  # of a season; less is not scaled up to a whole one


@dataclass(frozen=True)
class Payback:
    """How many seasons or years (`per`) an improvement made to several machines takes to save its cost.

    `own` is for the machines that got it, and `on_the_others` is for the rest, if they were to get it too.
    """

    per: str
    own: float
    on_the_others: float


def unit_of_time(study: Study) -> str:
    return "year" if next_season(study).basis.code == "one_year" else "season"


def to_a_season(study: Study, up_hours: float) -> float:
    """Return the factor that scales an amount accrued over `up_hours` to the coming season's hours.

    It is NaN if `up_hours` are too few to scale up from.
    """
    factor = float(ratio(next_season(study).up_hours, up_hours))
    return factor if 0 < factor <= 1 / _SHORTEST_BASIS else np.nan


def payback(study: Study, verdict: Verdict) -> Payback:
    whole, campaign = study.whole.joined, verdict.campaign
    if verdict.word != "better":
        return Payback(unit_of_time(whole), np.nan, np.nan)
    seasons = ratio(verdict.up_hours, len(campaign.machines) * next_season(whole).machine_hours)
    own = float(ratio(campaign.cost * seasons, verdict.saved_cost))
    return Payback(unit_of_time(whole), own, float(ratio(own, verdict.their_ratio)))
