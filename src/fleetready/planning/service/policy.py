"""The age-replacement model: a part is serviced at a fixed age, or repaired if it fails first.

It gives the availability and cost of each service interval, and finds the best one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from fleetready.analysis.lives.laws import Law
from fleetready.domain.arrays import Floats
from fleetready.domain.text.messages import Message
from fleetready.domain.typed.inputs import require_not_negative, require_positive, require_share
from fleetready.planning.service.drift import Drift

Criterion = Literal["reliability", "cost", "max-availability", "min-cost", "ideal-point"]
Outcome = Literal["interval", "run to failure", "unmet", "no lower bound"]
_COSTS, _HOURS = ("service_cost", "repair_cost"), ("service_hours", "repair_hours")
NEEDS: dict[Criterion, tuple[str, ...]] = {
    "reliability": (),
    "cost": _COSTS,
    "max-availability": (*_COSTS, *_HOURS, "max_cost"),
    "min-cost": (*_COSTS, *_HOURS, "target"),
    "ideal-point": (*_COSTS, *_HOURS, "hour_value"),
}
TERM_NAMES = {
    "service_cost": Message("service cost"),
    "repair_cost": Message("repair cost"),
    "service_hours": Message("service hours"),
    "repair_hours": Message("repair hours"),
    "hour_value": Message("hour value"),
    "max_cost": Message("max cost"),
    "target": Message("target"),
    "level": Message("level"),
    "pace": Message("odometer readings that show the distance of a working hour"),
}


USUAL_LEVEL, SAFETY_LEVEL = 0.90, 0.95
_WORTHWHILE = 1e-5  # a smaller relative gain over running to failure is no gain
_REFINEMENTS, _POINTS_A_REFINEMENT = 4, 60  # each narrows the search thirtyfold
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


@dataclass(frozen=True)
class Terms:
    """The costs and durations of a service and a repair, and the limits that a service interval must keep.

    None means not given.
    """

    service_cost: float | None = None
    repair_cost: float | None = None
    service_hours: float | None = None
    repair_hours: float | None = None
    hour_value: float | None = None
    max_cost: float | None = None
    target: float | None = None
    level: float | None = None
    safety: bool = False

    def __post_init__(self) -> None:
        for name in (*_COSTS, *_HOURS, "max_cost"):
            require_not_negative(TERM_NAMES[name], getattr(self, name))
        require_positive(Message("hour value"), self.hour_value)
        require_share(Message("target"), self.target)
        require_share(Message("level"), self.level)

    @property
    def permitted_level(self) -> float:
        return self.level or (SAFETY_LEVEL if self.safety else USUAL_LEVEL)

    def lacks(self, criterion: Criterion) -> list[str]:
        return [name for name in NEEDS[criterion] if getattr(self, name) is None]

    def value(self, name: str) -> float:
        return np.nan if getattr(self, name) is None else getattr(self, name)


class Policy:
    """The long-run availability and cost of servicing a part at each age, given its survival curve.

    `grid` has the ages to try, and the last stands for running to failure. `pace` is the age that a working
    hour adds: 1 for ages in hours.
    """

    def __init__(
        self, source: Law | Drift, terms: Terms, horizon_hours: float | None = None, pace: float = 1.0
    ) -> None:
        self.terms, self.pace = terms, pace
        self.survival: Callable[[Floats], Floats]
        if isinstance(source, Law):
            # A normal law puts some lives below zero; the part is known to start.
            self.survival = lambda hours: np.exp(source.log_survival(hours) - source.log_survival(0.0))
            # Evenly spaced in log-odds, from one part in ten million failed to one in 10¹² left.
            ages = source.quantile(1 / (1 + np.exp(-np.linspace(-16, 28, 500))))
        else:
            self.survival = source.survival
            ages = np.linspace(0, horizon_hours or source.horizon_hours, 600)
        ages = ages[ages > 0]
        self.grid = np.unique(np.concatenate([ages, np.geomspace(ages[0] * 1e-4, ages[-1], 300)[:-1]]))
        self._edges = np.append(0, self.grid)
        self._worked = np.append(0, np.cumsum(self._integral(self._edges[:-1], self.grid)))

    def _integral(self, low: Floats, high: Floats) -> Floats:
        half = (high - low) / 2
        return self.survival((low + half)[:, None] + half[:, None] * _NODES) @ _WEIGHTS * half

    def figures(self, ages: Floats) -> dict[str, Floats]:
        """Return the reliability, availability and costs if a part is serviced at each of the `ages`.

        `distance` is how far each age's result is from the ideal of full availability at no cost.
        """
        terms, ages = self.terms, np.minimum(ages, self.grid[-1])
        before = np.searchsorted(self._edges, ages, side="right") - 1
        worked = np.maximum(self._worked[before] + self._integral(self._edges[before], ages), 1e-300)
        survival = self.survival(ages)
        stopped = survival * terms.value("service_hours") + (1 - survival) * terms.value("repair_hours")
        cost = (survival * terms.value("service_cost") + (1 - survival) * terms.value("repair_cost")) / worked
        hourly = cost * self.pace
        availability, relative = (
            worked / (worked + stopped * self.pace),
            hourly / (hourly + terms.value("hour_value")),
        )
        return {
            "reliability": survival,
            "availability": availability,
            "cost_per_hour": hourly,
            "cost_per_unit": cost,
            "relative_cost": relative,
            "distance": np.hypot(1 - availability, relative),
        }

    def at(self, age: float | None) -> dict[str, float]:
        """Return the reliability, availability and costs if a part is serviced at `age` (None: never)."""
        return {
            name: float(values[0]) for name, values in self.figures(np.array([age or self.grid[-1]])).items()
        }

    def curve(self, ages: Floats) -> pd.DataFrame:
        return pd.DataFrame({"interval_hours": ages, **self.figures(ages)})

    def best(self, criterion: Criterion) -> tuple[Outcome, float | None]:
        """Return an outcome, such as "run to failure", and the best service interval by `criterion`, if any.

        It searches a grid of intervals, then ever finer grids round the best one. This also finds an optimum
        that lies right at a limit, such as the highest cost allowed.
        """
        ages = self.grid
        badness = self._badness(criterion, ages)
        if np.isinf(badness).all():
            return "unmet", None
        at_failure, is_shortest = badness[-1], np.argmin(badness) == 0
        for _ in range(_REFINEMENTS):
            place = int(np.argmin(badness))
            ages = np.union1d(
                np.linspace(
                    ages[max(place - 1, 0)], ages[min(place + 1, len(ages) - 1)], _POINTS_A_REFINEMENT
                ),
                ages[place],
            )
            badness = self._badness(criterion, ages)
        if np.isfinite(at_failure) and badness.min() >= at_failure - _WORTHWHILE * abs(at_failure):
            return "run to failure", None
        return ("no lower bound", None) if is_shortest else ("interval", float(ages[np.argmin(badness)]))

    def _badness(self, criterion: Criterion, ages: Floats) -> Floats:
        """Return each service interval's score to minimise; infinity if it breaks a limit, as on cost."""
        found, terms = self.figures(ages), self.terms
        if criterion == "reliability":
            return np.where(
                np.minimum.accumulate(found["reliability"]) >= terms.permitted_level, -ages, np.inf
            )
        if criterion == "max-availability":
            return np.where(
                found["cost_per_hour"] <= terms.value("max_cost"), 1 - found["availability"], np.inf
            )
        if criterion == "min-cost":
            return np.where(found["availability"] >= terms.value("target"), found["cost_per_hour"], np.inf)
        return found["cost_per_unit" if criterion == "cost" else "distance"]
