"""Advises a service interval from the trend of wear readings, part lives, or typed Weibull parameters."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fleetready.analysis.confidence import LEVEL
from fleetready.analysis.lives.fitting import REACH
from fleetready.analysis.lives.laws import Law
from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.lives.wear import MIN_FAILURES_FOR_A_CLAIM
from fleetready.analysis.study import Study
from fleetready.analysis.timeline.working_time import hours_per_working_day
from fleetready.domain.arrays import ratio
from fleetready.domain.data.findings import NO_FINDING, Finding, all_of
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message
from fleetready.domain.text.phrases import exact
from fleetready.domain.typed.inputs import find_name, require_positive
from fleetready.domain.units.ages import UNITS, factor
from fleetready.planning.service.drift import MIN_UNITS, Drift, Form, Limit, fit_drift
from fleetready.planning.service.policy import NEEDS, Criterion, Policy, Terms

_SAME_HOURS_WITHIN = 0.005
_PLAUSIBLE_LAWS, _RESAMPLES = 12, 30  # each costs a search for the best interval
_LEAST_SHAPE, _GREATEST_SHAPE = 0.05, 200  # beyond these the law's arithmetic overflows


@dataclass(frozen=True)
class Basis:
    """The life distribution or trend of wear readings (`source`) from which a service interval is derived.

    With no `source`, `doubt` says why there is none. `alternatives` are other fits that span its uncertainty.
    Service tasks count the hours that a machine runs; if `source` counts the hours that it was available,
    `running_share` converts them. Every age is in `unit`, and `pace` is the age that a working hour adds, or
    NaN if nothing shows it.
    """

    source: Law | Drift | None
    doubt: Finding = NO_FINDING
    alternatives: list[Law] | list[Drift] = field(default_factory=list[Law])
    notes: list[Finding] = field(default_factory=list)
    horizon_hours: float | None = None
    running_share: float = 1.0
    longest_hours: float = np.inf  # of the lives that the distribution was fitted to
    unit: str = "hours"
    pace: float = 1.0


def usual_pace(study: Study, unit: str) -> float:
    """Return the mean distance driven in a working hour by machines with odometers; 1 if `unit` is hours."""
    if unit == "hours":
        return 1.0
    pace, up = LifeStudy(study).ages.pace_in(unit), study.joined.timeline.up_hours
    return float(ratio(np.nansum(pace * up), up[pace > 0].sum()))


def manual_stays(reason: Finding) -> Finding:
    return all_of([reason, Finding("manual_stays")])


def typed_basis(shape: float, scale: float, unit: str = "hours", pace: float = 1.0) -> Basis:
    require_positive(Message("Weibull scale"), scale)
    if not _LEAST_SHAPE <= shape <= _GREATEST_SHAPE:
        raise FleetError(
            Message(
                "The Weibull shape must lie between {least_shape} and {greatest_shape}; it is {shape}.",
                least_shape=_LEAST_SHAPE,
                greatest_shape=_GREATEST_SHAPE,
                shape=exact(shape),
            )
        )
    return Basis(Law.weibull(shape, scale), unit=unit, pace=pace)


def lives_basis(study: Study, component: str, new_at_start: bool = False, unit: str | None = None) -> Basis:
    life = LifeStudy(study, unit)
    name = life.find(component)
    unit = life.lives(name, new_at_start).unit
    return replace(_from_lives(life, name, new_at_start), unit=unit, pace=usual_pace(study, unit))


def _from_lives(life: LifeStudy, name: str, new_at_start: bool) -> Basis:
    lives, fits = life.lives(name, new_at_start), life.fits(name, new_at_start)
    if lives.between_failures:
        return Basis(None, manual_stays(lives.notes[0]))
    if not fits.best or lives.failures < MIN_FAILURES_FOR_A_CLAIM:
        return Basis(
            None,
            manual_stays(
                Finding("too_few_failures", failures=lives.failures, needed=MIN_FAILURES_FOR_A_CLAIM)
            ),
        )
    if not (fit := life.wear(name, new_at_start).basis):
        return Basis(None, manual_stays(Finding("wear_unclear", component=name)))
    notes = [Finding("law_used", law=fit.law.name, failures=lives.failures, component=name), *lives.notes]
    if abs((share := _running_share(life.study, lives.rows)) - 1) > _SAME_HOURS_WITHIN:
        notes.append(Finding("up_hours_not_running_hours", share=share))
    return Basis(
        fit.law,
        alternatives=fit.plausible_laws(_PLAUSIBLE_LAWS),
        notes=notes,
        running_share=share,
        longest_hours=fits.longest_hours,
    )


def _running_share(study: Study, lives: pd.DataFrame) -> float:
    """Return the factor that converts parts' `lives` from hours available for work to hours really run.

    A life that was read from a meter, or uploaded in a list of lives, counts with a factor of 1.
    """
    data = study.data
    by_register = np.nan_to_num(data.machines.hours_per_day / hours_per_working_day(data), nan=1.0)
    shares = np.append(
        np.where(LifeStudy(study).ages.is_metered, 1, by_register), 1
    )  # a listed life has index -1
    return float(np.average(shares[lives.machine_index.to_numpy(int)], weights=lives.hours * lives["count"]))


def reading_groups(data: FleetData, parameter: str, only: str | None = None) -> dict[str, pd.DataFrame]:
    """Return the readings of one wear `parameter`, such as vibration, split by their `group` column.

    Readings with no group are under the key "".
    """
    readings = data.tables["readings"]
    readings = readings[
        readings.parameter == find_name(parameter, list(readings.parameter.unique()), "parameter")
    ]
    readings = _in_one_unit(readings)
    groups = dict(tuple(readings.groupby(readings.group.fillna(""))))
    return {name: groups[name] for name in ([find_name(only, list(groups), "group")] if only else groups)}


def _in_one_unit(readings: pd.DataFrame) -> pd.DataFrame:
    units = readings.age_unit.fillna("hours")
    scale = units.map({own: factor(own, units.mode()[0]) for own in UNITS}).astype(float)
    if scale.isna().any():
        raise FleetError(
            Message(
                "Some readings of {parameter} are by hours and some by distance. Give the two kinds "
                "different names.",
                parameter=readings.parameter.iloc[0],
            )
        )
    return readings.assign(hours=readings.hours * scale, age_unit=units.mode()[0])


def drift_basis(
    study: Study, readings: pd.DataFrame, limit: Limit, form: Form = "line", life_hours: float | None = None
) -> Basis:
    require_positive(Message("service life"), life_hours)
    pace = usual_pace(study, unit := readings.age_unit.iloc[0])
    return replace(_from_drift(readings, limit, form, in_age(life_hours, pace)), unit=unit, pace=pace)


def in_age(hours: float | None, pace: float) -> float | None:
    if hours is not None and np.isnan(pace):
        raise FleetError(Message("These ages are distances, and no odometer shows the distance of an hour."))
    return hours and hours * pace


def _from_drift(readings: pd.DataFrame, limit: Limit, form: Form, horizon_hours: float | None) -> Basis:
    drift = fit_drift(readings, limit, form)
    if len(drift.units) < MIN_UNITS:
        return Basis(None, manual_stays(Finding("too_few_units", units=len(drift.units), needed=MIN_UNITS)))
    if np.isinf(drift.median_hours):
        return Basis(None, manual_stays(Finding("no_drift", limit=limit.name)))
    others = [other for other in drift.resampled(_RESAMPLES) if 0 < other.median_hours < np.inf]
    return Basis(drift, alternatives=others, notes=drift.warnings(), horizon_hours=horizon_hours)


@dataclass(frozen=True)
class Advice:
    """The service interval advised by one criterion, such as lowest cost.

    `interval_hours` is None unless `outcome` is "interval".
    """

    criterion: Criterion
    outcome: str
    interval_hours: float | None
    advice: Finding
    figures: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Decision:
    basis: Basis
    terms: Terms

    @cached_property
    def policy(self) -> Policy | None:
        return self._policy_of(self.basis.source) if self.basis.source else None

    def _policy_of(self, source: Law | Drift) -> Policy:
        return Policy(source, self.terms, self.basis.horizon_hours, self.basis.pace)

    def lacks(self, criterion: Criterion) -> list[str]:
        needs_pace = "service_hours" in NEEDS[criterion] and np.isnan(self.basis.pace)
        return [*self.terms.lacks(criterion), *(["pace"] if needs_pace else [])]

    @property
    def recommended(self) -> Criterion:
        """The criterion by which to choose the service interval.

        It is reliability for a safety part. Otherwise it is the first of these whose inputs are given: keep
        to a cost limit, meet a target, balance cost and availability, lowest cost, reliability.
        """
        order: tuple[Criterion, ...] = ("max-availability", "min-cost", "ideal-point", "cost", "reliability")
        return "reliability" if self.terms.safety else next(name for name in order if not self.lacks(name))

    def advise(self, criterion: Criterion) -> Advice:
        policy, source = self.policy, self.basis.source
        if lacks := self.lacks(criterion):
            return Advice(criterion, "lacks input", None, Finding("lacks_terms", terms=lacks))
        if policy is None:
            return Advice(criterion, "too few data", None, self.basis.doubt)
        outcome, age = policy.best(criterion)
        never_ages = isinstance(source, Law) and source.is_extreme_value and source.spread >= 1
        if outcome == "run to failure" or (never_ages and criterion == "reliability"):
            because = Finding("never_wears_out") if never_ages else Finding("no_interval_better")
            return Advice(criterion, "run to failure", None, because, policy.at(None))
        if outcome == "unmet":
            return Advice(criterion, outcome, None, self._unmet(criterion, policy))
        if age is None:
            return Advice(criterion, outcome, None, Finding("shorter_always_better"))
        if age > REACH * self.basis.longest_hours:
            beyond = Finding("interval_beyond_data", longest=self.basis.longest_hours, unit=self.basis.unit)
            return Advice(criterion, "too few data", None, manual_stays(beyond))
        figures = policy.at(age)
        return Advice(
            criterion,
            outcome,
            age,
            Finding("service_every", interval=age, unit=self.basis.unit, reliability=figures["reliability"]),
            figures,
        )

    def spread(self, criterion: Criterion) -> tuple[float, float]:
        """Return the shortest and longest service interval the data support; infinity means no service."""
        ages = []
        for source in self.basis.alternatives:
            outcome, age = self._policy_of(source).best(criterion)
            if outcome in ("interval", "run to failure"):
                ages.append(age or np.inf)
        if not ages:
            return np.nan, np.nan
        # Distributions already lie on the edge of their confidence region; resampled drifts fill theirs.
        tail = round((1 - LEVEL) / 2 * len(ages) + 1e-9) if isinstance(self.basis.source, Drift) else 0
        return sorted(ages)[tail], sorted(ages)[-1 - tail]

    def gain(self, advice: Advice, today_hours: float | None, season_hours: float) -> tuple[float, float]:
        """Return the hours and money that the advised service interval saves one machine in a season.

        It is compared with today's interval, `today_hours`, or with running to failure if that is None.
        """
        require_positive(Message("present interval"), today_hours)
        require_positive(Message("number of hours a season"), season_hours)
        if not (self.policy and advice.figures):
            return np.nan, np.nan
        old, new = self.policy.at(today_hours), advice.figures
        return season_hours * (1 / old["availability"] - 1 / new["availability"]), season_hours * (
            old["cost_per_hour"] - new["cost_per_hour"]
        )

    def _unmet(self, criterion: Criterion, policy: Policy) -> Finding:
        figures, terms = policy.figures(policy.grid), self.terms
        if criterion == "max-availability":
            return Finding("cost_unmet", asked=terms.max_cost, best=figures["cost_per_hour"].min())
        if criterion == "min-cost":
            return Finding("target_unmet", asked=terms.target, best=figures["availability"].max())
        return Finding("level_unmet", asked=terms.permitted_level, best=figures["reliability"][0])
