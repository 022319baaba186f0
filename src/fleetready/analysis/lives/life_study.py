"""Part lives, survival curves, fitted distributions and trends for the selected machines and period."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fleetready.analysis.availability import component_table
from fleetready.analysis.lives import trend
from fleetready.analysis.lives.fitting import MIN_FAILURES, Fits, fit_laws
from fleetready.analysis.lives.laws import Law
from fleetready.analysis.lives.spells import Lives, component_lives, sample_of, system_lives
from fleetready.analysis.lives.survival import Sample, kaplan_meier, log_rank
from fleetready.analysis.lives.wear import MIN_FAILURES_FOR_A_CLAIM, Wear, is_early_beyond_one_job, judge_wear
from fleetready.analysis.study import Result, Study, cached_across_settings
from fleetready.analysis.texts.knowledge import wording
from fleetready.analysis.timeline.ages import Ages, EarlierHistory, before_period, machine_ages
from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.typed.inputs import find_name
from fleetready.domain.units.ages import factor

MOST_GROUPS = 6
_MOST_JUDGED = 12
_ENOUGH_FAILURES = 10  # each machine's first one ends no life, so fewer seldom give a curve


@dataclass(frozen=True)
class GroupCurves:
    """The Kaplan-Meier curves of several groups of parts, such as by farm, and the log-rank p-value."""

    curves: dict[str, pd.DataFrame]
    p_value: float
    groups_left_out: int
    unit: str
    in_other_units: list[str]  # the components that cannot be compared with the first


class LifeStudy:
    """The analysis of part lives for the selected machines and period.

    It is kept out of `Study` because SciPy is slow to load. Ages are in one `unit`, such as hours or km. With
    none, each component's ages are in the unit of most of its failures.
    """

    def __init__(self, study: Study, unit: str | None = None) -> None:
        self.study, self.unit = study.joined, unit

    def in_each_unit(self, component: str, new_at_start: bool = False) -> list["LifeStudy"]:
        """Return a list of this analysis of part lives and, if needed, a second one in another unit of age.

        The second is added if no unit was chosen and the component's lives mix hours and distance.
        """
        other = self.lives(component, new_at_start).other_unit
        return [self, LifeStudy(self.study, other)] if other and not self.unit else [self]

    def types_with(self, component: str) -> list[str]:
        """Return the types of machine on which a component failed, commonest first, in a mixed fleet."""
        timeline, data = self.study.timeline, self.study.data
        types = data.machines.type[timeline.scope.machines]
        if (
            types.nunique() < 2
            or self.study.selection.model
            or (self._listed_lives.component == component).any()
        ):
            return []
        parts = np.flatnonzero(np.isin(data.components, self.systems.get(component, [component])))
        stops = timeline.stops
        failed = types.reindex(stops.machine[stops.failure & np.isin(stops.component, parts)])
        return list(failed.value_counts().index) if 2 * failed.count() >= len(failed) else []

    def of_one_type(self, component: str, type_: str | None = None) -> "LifeStudy":
        """Return this analysis of lives for one type of machine, by default where `component` failed most.

        This keeps a pump's bearings from being pooled with a tractor's.
        """
        if not (type_ := type_ or next(iter(self.types_with(component)), None)):
            return self
        one = LifeStudy(self.study.selecting(replace(self.study.selection, model=type_)), self.unit)
        return one if component in one.components else self

    def remember(
        self, key: Hashable, compute: Callable[[], Result], ignores_settings: bool = False
    ) -> Result:
        return self.study.remember((key, self.unit), compute, ignores_settings)

    @property
    @cached_across_settings
    def ages(self) -> Ages:
        return machine_ages(self.study.timeline)

    @property
    @cached_across_settings
    def components(self) -> list[str]:
        """The components with lives or failures in the selected machines and period, most failures first.

        Those with too few failures for a curve come last, after the systems (such as hydraulics) that pool
        them.
        """
        enough = list(self._failures.index[self._failures >= _ENOUGH_FAILURES])
        return [*enough, *self.systems, *self._failures.index[len(enough) :]]

    @property
    @cached_across_settings
    def systems(self) -> dict[str, list[str]]:
        """The systems, such as hydraulics, whose components are pooled since several have too few failures.

        Each system's title maps to its components.
        """
        data, failures = self.study.data, self._failures
        if not data.systems:
            return {}
        by_system = failures.groupby(failures.index.map(data.systems.get))
        totals = by_system.sum()[by_system.agg(lambda own: (own < _ENOUGH_FAILURES).sum()) > 1]
        title = wording()[(data.terms("components") or {}).get("language", "en")]["whole_system"]
        ranked = totals[totals >= MIN_FAILURES_FOR_A_CLAIM].sort_values(ascending=False, kind="stable")
        return {title.format(system=name): list(by_system.get_group(name).index) for name in ranked.index}

    @property
    @cached_across_settings
    def _failures(self) -> pd.Series:
        timeline, listed = self.study.timeline, self._listed_lives
        logged = np.bincount(
            timeline.stops.component[timeline.stops.failure], minlength=len(timeline.data.components)
        )
        counts = pd.Series(logged, timeline.data.components)[(logged > 0) & self.study.is_observed]
        counts = counts.add(
            listed["count"].where(listed.failed, 0).groupby(listed.component).sum(), fill_value=0
        )
        return counts.sort_values(ascending=False, kind="stable")

    @property
    @cached_across_settings
    def tabled_components(self) -> list[str]:
        """The components known only from an uploaded table of totals per machine, where there is no log."""
        tabled = component_table.table_rows(self.study.scope).component.unique()
        return [] if self.study.is_observed else [name for name in tabled if name not in self.components]

    @property
    @cached_across_settings
    def _listed_lives(self) -> pd.DataFrame:
        listed = self.study.scope.rows_of(self.study.data.tables["lives"])
        return listed.assign(
            count=listed["count"].fillna(1.0),
            failed=listed.failed.astype(bool),
            entry_hours=listed.entry_hours.fillna(0.0),
            age_unit=listed.age_unit.fillna("hours"),
        )

    @property
    @cached_across_settings
    def _before(self) -> EarlierHistory | None:
        if self.study.selection.is_all_time:
            return None
        whole = LifeStudy(self.study.over())
        return before_period(self.study.timeline, self.ages, whole.study.timeline, whole.ages)

    def find(self, component: str) -> str:
        data = self.study.data
        tabled = (
            name for table in ("lives", "component_table") for name in data.tables[table].component.unique()
        )
        return find_name(
            component, list(dict.fromkeys([*data.components, *tabled, *self.systems])), "component"
        )

    @cached_across_settings
    def lives(self, component: str, new_at_start: bool = False) -> Lives:
        if component in self.systems:
            return system_lives(self.study.timeline, self.ages, component, self.systems[component], self.unit)
        listed = self._listed_lives[self._listed_lives.component == component]
        return component_lives(
            self.study.timeline, self.ages, component, listed, new_at_start, self._before, self.unit
        )

    def curve(self, component: str, new_at_start: bool = False) -> pd.DataFrame:
        return kaplan_meier(*self.lives(component, new_at_start).sample)

    @cached_across_settings
    def fits(self, component: str, new_at_start: bool = False) -> Fits:
        return fit_laws(*self.lives(component, new_at_start).sample)

    @cached_across_settings
    def wear(self, component: str, new_at_start: bool = False) -> Wear:
        lives = self.lives(component, new_at_start)
        if lives.between_failures:
            return Wear("unknown")
        sample, machines = lives.sample, lives.machines
        wear = judge_wear(sample, machines, self.fits(component, new_at_start))
        if (
            wear.verdict == "early"
            and lives.rows.began.notna().any()
            and not is_early_beyond_one_job(sample, machines)
        ):
            return Wear("unknown")
        return wear

    @property
    @cached_across_settings
    def wearing_out(self) -> dict[str, Law]:
        """The life distribution of each component that wears out with age, among the 12 that fail most."""
        failures = self._failures[self._failures.index.isin(self.study.data.components)].head(_MOST_JUDGED)
        judged = {name: self.wear(name) for name in failures.index[failures >= MIN_FAILURES_FOR_A_CLAIM]}
        return {
            name: wear.basis.law for name, wear in judged.items() if wear.basis and wear.verdict == "wear-out"
        }

    def table_law(self, component: str) -> Law:
        """Return a normal distribution of a component's life, from each machine's uploaded mean life."""
        rows = component_table.table_rows(self.study.scope)
        means = rows.mean_life_hours[(rows.component == component) & (rows.failures > 0)]
        if means.nunique() < 2 or rows.failures[rows.component == component].sum() < MIN_FAILURES:
            raise FleetError(
                Message(
                    "{component}: too few machines or failures in the component table for a curve.",
                    component=component,
                )
            )
        return Law("normal", float(means.mean()), float(means.std()))

    def table_laws(self, components: list[str]) -> tuple[dict[str, Law], list[Text]]:
        """Return each component's life distribution from uploaded mean lives, and why any have none."""
        laws, refusals = {}, []
        for component in components:
            try:
                laws[component] = self.table_law(component)
            except FleetError as refusal:
                refusals.append(refusal.message)
        return laws, refusals

    def compare(self, by: str, components: list[str], new_at_start: bool = False) -> GroupCurves:
        """Compare the survival curves of `components`, or of `components[0]` by farm, model or season."""
        groups: dict[str, Sample]
        if by in ("farm", "season") and (one := self.of_one_type(components[0])) is not self:
            return one.compare(by, components, new_at_start)
        unit = self.lives(components[0], new_at_start).unit if components else "hours"
        apart = [name for name in components if np.isnan(factor(self.lives(name, new_at_start).unit, unit))]
        if by == "component":
            groups = {
                name: LifeStudy(self.study, unit).of_one_type(name).lives(name, new_at_start).sample
                for name in components
            }
        elif by == "season":
            # Each season is watched on its own, so that no hour counts in two.
            lives = {
                study.selection.season or "": LifeStudy(study, unit).lives(components[0]).rows
                for study in self.study.seasons
            }
            groups = {name: sample_of(rows[rows.began.notna()]) for name, rows in lives.items()}
        else:
            rows = self.lives(components[0], new_at_start).rows
            groups = {str(name): sample_of(group) for name, group in rows.groupby(by, observed=True)}
        groups = {name: sample for name, sample in groups.items() if len(sample.hours)}
        largest = sorted(groups, key=lambda name: -groups[name].counts[groups[name].failed].sum())[
            :MOST_GROUPS
        ]
        shown = {name: sample for name, sample in groups.items() if name in largest}
        p_value = log_rank(list(shown.values())) if len(shown) > 1 else np.nan
        return GroupCurves(
            {name: kaplan_meier(*sample) for name, sample in shown.items()},
            p_value,
            len(groups) - len(shown),
            unit,
            [name for name in apart if name not in shown],
        )

    @cached_across_settings
    def mean_cumulative(self, component: str | None = None) -> pd.DataFrame:
        return trend.fleet_mean_cumulative(self.study.timeline, self._codes(component))

    @cached_across_settings
    def trends(self, component: str | None = None) -> pd.DataFrame:
        return trend.machine_trends(self.study.timeline, self._codes(component))

    def _codes(self, component: str | None) -> list[int] | None:
        names = self.systems.get(component or "", [component])
        return (
            None
            if component is None
            else [code for code, name in enumerate(self.study.data.components) if name in names]
        )
