"""A service interval from drift, from fitted lives or from a typed law, with its advice in words."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from fleetready.analysis.lives.fitting import LAW_TITLES, MIN_FAILURES_FOR_A_CLAIM
from fleetready.analysis.lives.laws import Law
from fleetready.analysis.study import Study
from fleetready.analysis.timeline.periods import find_name
from fleetready.analysis.timeline.stop_log import hours_per_working_day
from fleetready.domain.errors import FleetError
from fleetready.domain.records import FleetData
from fleetready.domain.wording import chance, count, hours, listing, number, percent, round_percent
from fleetready.planning.inputs import require_positive
from fleetready.planning.service.drift import MIN_UNITS, Drift, Form, Limit, fit_drift
from fleetready.planning.service.policy import TERM_NAMES, Criterion, Policy, Terms

CRITERION_TITLES: dict[Criterion, str] = {
    "reliability": "Permitted reliability",
    "cost": "Lowest cost",
    "max-availability": "Most availability within a cost",
    "min-cost": "Lowest cost at a target",
    "ideal-point": "Nearest the ideal point",
}
_STAYS = "The manual's interval stays."
_ENOUGH_TO_DENY_WEAR = 10
_SHAPES = (0.05, 200)


@dataclass(frozen=True)
class Basis:
    """What R(t) rests on.

    With no `source`, `doubt` says why there is none; `alternatives` span its uncertainty.
    `running_share` is the hours that a machine runs, which tasks count, in one hour of the source's.
    """

    source: Law | Drift | None
    doubt: str = ""
    alternatives: list[Law] | list[Drift] = field(default_factory=list[Law])
    notes: list[str] = field(default_factory=list)
    horizon_hours: float | None = None
    running_share: float = 1.0


def typed_basis(shape: float, scale: float) -> Basis:
    require_positive("Weibull scale", scale)
    if not _SHAPES[0] <= shape <= _SHAPES[1]:
        raise FleetError(
            f"The Weibull shape must lie between {_SHAPES[0]} and {_SHAPES[1]}; it is {shape:g}."
        )
    return Basis(Law.weibull(shape, scale))


def lives_basis(study: Study, component: str, new_at_start: bool = False) -> Basis:
    life = study.life
    name = life.find(component)
    lives, fits = life.lives(name, new_at_start), life.fits(name, new_at_start)
    if lives.between_failures:
        return Basis(None, f"{lives.notes[0]} {_STAYS}")
    if not fits.best or lives.failures < MIN_FAILURES_FOR_A_CLAIM:
        return Basis(
            None,
            f"Too few data: {count(lives.failures, 'failure')} of known age, and it takes "
            f"{MIN_FAILURES_FOR_A_CLAIM}. {_STAYS}",
        )
    fit = fits.best
    if fits.ageing != "wear-out":
        if fits.ageing == "unclear" and lives.failures < _ENOUGH_TO_DENY_WEAR:
            return Basis(None, f"The data are too few to show whether {name} wears out. {_STAYS}")
        # No interval may rest on a wear-out that the data do not support.
        flat = next(fit for fit in fits.ranked if fit.law.name == "exponential")
        fit = fits.weibull if fits.weibull and fits.ageing == "early failure" else flat
    notes = [
        f"By the {LAW_TITLES[fit.law.name]} law, fitted to {count(lives.failures, 'failure')} of {name}.",
        *lives.notes,
    ]
    if abs((share := _running_share(study, lives.rows)) - 1) > 0.005:
        notes.append(
            f"These are up hours. By the register's hours a day, 100 of them are {hours(100 * share)} of "
            "running, which is what the service plan counts."
        )
    return Basis(fit.law, alternatives=fit.plausible_laws(12), notes=notes, running_share=share)


def _running_share(study: Study, lives: pd.DataFrame) -> float:
    """Lives by the meter or from a list are in running hours already."""
    data = study.data
    by_register = np.nan_to_num(data.machines.hours_per_day / hours_per_working_day(data), nan=1.0)
    shares = np.append(np.where(study.life.ages.is_metered, 1, by_register), 1)  # a listed life has index -1
    return float(np.average(shares[lives.machine_index.to_numpy(int)], weights=lives.hours * lives["count"]))


def reading_groups(data: FleetData, parameter: str, only: str | None = None) -> dict[str, pd.DataFrame]:
    """Return a parameter's readings by group; those of no group are under ""."""
    readings = data.tables["readings"]
    readings = readings[
        readings.parameter == find_name(parameter, list(readings.parameter.unique()), "parameter")
    ]
    groups = dict(tuple(readings.groupby(readings.group.fillna(""))))
    return {
        name: groups[name]
        for name in ([find_name(only, list(groups), "group of readings")] if only else groups)
    }


def drift_basis(
    readings: pd.DataFrame, limit: Limit, form: Form = "line", horizon_hours: float | None = None
) -> Basis:
    require_positive("service life", horizon_hours)
    drift = fit_drift(readings, limit, form)
    if len(drift.units) < MIN_UNITS:
        return Basis(
            None,
            f"Too few data: {count(len(drift.units), 'unit')} measured, and it takes {MIN_UNITS}. {_STAYS}",
        )
    if np.isinf(drift.median_hours):
        return Basis(
            None,
            f"The readings do not drift towards the {limit.name}, so they call for no interval. {_STAYS}",
        )
    others = [other for other in drift.resampled(30) if 0 < other.median_hours < np.inf]
    return Basis(drift, alternatives=others, notes=drift.warnings(), horizon_hours=horizon_hours)


def service_advice(interval_hours: float, reliability: float) -> str:
    return f"Service every {hours(interval_hours)} of work; {chance(reliability)} last that long."


@dataclass(frozen=True)
class Advice:
    """One criterion's answer. `interval_hours` is None wherever `outcome` is not "interval"."""

    criterion: Criterion
    outcome: str
    interval_hours: float | None
    advice: str
    figures: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Decision:
    basis: Basis
    terms: Terms

    @cached_property
    def policy(self) -> Policy | None:
        return Policy(self.basis.source, self.terms, self.basis.horizon_hours) if self.basis.source else None

    @property
    def recommended(self) -> Criterion:
        """Safety first, then a limit that the user has set, then the criterion that weighs the most."""
        order: tuple[Criterion, ...] = ("max-availability", "min-cost", "ideal-point", "cost", "reliability")
        return (
            "reliability" if self.terms.safety else next(name for name in order if not self.terms.lacks(name))
        )

    def advise(self, criterion: Criterion) -> Advice:
        policy, source = self.policy, self.basis.source
        if lacks := self.terms.lacks(criterion):
            return Advice(
                criterion,
                "lacks input",
                None,
                f"Needs the {listing((TERM_NAMES[name] for name in lacks), 9)}.",
            )
        if policy is None:
            return Advice(criterion, "too few data", None, self.basis.doubt)
        outcome, age = policy.best(criterion)
        never_ages = isinstance(source, Law) and source.is_extreme_value and source.spread >= 1
        if outcome == "run to failure" or (never_ages and criterion == "reliability"):
            because = (
                "it does not wear out, so a new part is no better than an old one"
                if never_ages
                else "no interval does better"
            )
            return Advice(criterion, "run to failure", None, f"Run to failure: {because}.", policy.at(None))
        if outcome == "unmet":
            return Advice(criterion, outcome, None, self._unmet(criterion, policy))
        if age is None:
            return Advice(
                criterion,
                outcome,
                None,
                "By these inputs a service costs or takes nothing, so shorter is always better. Check "
                "the service cost and hours.",
            )
        figures = policy.at(age)
        return Advice(
            criterion,
            outcome,
            age,
            service_advice(age, figures["reliability"]),
            figures,
        )

    def spread(self, criterion: Criterion) -> tuple[float, float]:
        """Return the shortest and longest interval that the data allow; infinity is running to failure."""
        ages = []
        for source in self.basis.alternatives:
            outcome, age = Policy(source, self.terms, self.basis.horizon_hours).best(criterion)
            if outcome in ("interval", "run to failure"):
                ages.append(age or np.inf)
        if not ages:
            return np.nan, np.nan
        # The laws already lie on the edge of their region; resampled drifts fill theirs.
        tail = round(0.05 * len(ages)) if isinstance(self.basis.source, Drift) else 0
        return sorted(ages)[tail], sorted(ages)[-1 - tail]

    def gain(self, advice: Advice, today_hours: float | None, season_hours: float) -> tuple[float, float]:
        """Return the hours and money that a machine saves in a season, against today's interval or none."""
        require_positive("present interval", today_hours)
        require_positive("number of hours a season", season_hours)
        if not (self.policy and advice.figures):
            return np.nan, np.nan
        old, new = self.policy.at(today_hours), advice.figures
        return season_hours * (1 / old["availability"] - 1 / new["availability"]), season_hours * (
            old["cost_per_hour"] - new["cost_per_hour"]
        )

    def _unmet(self, criterion: Criterion, policy: Policy) -> str:
        figures, terms = policy.figures(policy.grid), self.terms
        if criterion == "max-availability":
            return (
                f"The max cost of {terms.max_cost:g} an hour cannot be met: the lowest is "
                f"{number(figures['cost_per_hour'].min())}."
            )
        if criterion == "min-cost":
            return (
                f"The target of {round_percent(terms.value('target'))} cannot be met: the highest "
                f"availability is {percent(figures['availability'].max())}."
            )
        return (
            f"The level of {round_percent(terms.permitted_level)} cannot be met: only "
            f"{percent(figures['reliability'][0])} start within the limit."
        )
