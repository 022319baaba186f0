"""The lives, curves, fits, trends and risks of a study."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fleetready.analysis.availability import component_table
from fleetready.analysis.lives import trend
from fleetready.analysis.lives.ageing import Ages, machine_ages
from fleetready.analysis.lives.fitting import MIN_FAILURES, Fits, fit_laws
from fleetready.analysis.lives.laws import Law
from fleetready.analysis.lives.risk import Risks, coming_risks
from fleetready.analysis.lives.spells import Lives, component_lives, sample_of
from fleetready.analysis.lives.survival import Sample, kaplan_meier, log_rank
from fleetready.analysis.timeline.periods import find_name
from fleetready.domain.errors import FleetError

if TYPE_CHECKING:
    from fleetready.analysis.study import Study

MOST_GROUPS = 6
TABLE_SPREAD = "The spread is that of the machines' mean lives, which understates the spread of single parts."


@dataclass(frozen=True)
class Comparison:
    """The Kaplan-Meier curve of each group, and the log-rank test's p-value."""

    curves: dict[str, pd.DataFrame]
    p_value: float
    groups_left_out: int


class LifeStudy:
    def __init__(self, study: "Study") -> None:
        self.study = study
        # A page asks several things of one component in turn; the lives of all would take much memory.
        self._latest_lives = lru_cache(maxsize=1)(self._derive_lives)

    @cached_property
    def ages(self) -> Ages:
        return machine_ages(self.study.seen)

    @cached_property
    def components(self) -> list[str]:
        """The components that have lives or failures in the selection, most failures first."""
        seen, listed = self.study.seen, self._listed_lives
        logged = np.bincount(seen.log.component[seen.log.failure], minlength=len(seen.data.components))
        counts = pd.Series(logged, seen.data.components)[(logged > 0) & self.study.is_observed]
        counts = counts.add(
            listed["count"].where(listed.failed, 0).groupby(listed.component).sum(), fill_value=0
        )
        return list(counts.sort_values(ascending=False, kind="stable").index)

    @cached_property
    def tabled_components(self) -> list[str]:
        """The components that only a component table tells of."""
        tabled = component_table.selected_rows(self.study.data, self.study.selection.farm).component.unique()
        return [] if self.study.is_observed else [name for name in tabled if name not in self.components]

    @cached_property
    def _listed_lives(self) -> pd.DataFrame:
        listed, farm = self.study.data.tables["lives"], self.study.selection.farm
        listed = listed.assign(count=listed["count"].fillna(1.0), failed=listed.failed.astype(bool))
        return listed if farm is None else listed[listed.farm == farm]

    def find(self, component: str) -> str:
        data = self.study.data
        tabled = (
            name for table in ("lives", "component_table") for name in data.tables[table].component.unique()
        )
        return find_name(component, list(dict.fromkeys([*data.components, *tabled])), "component")

    def lives(self, component: str, new_at_start: bool = False) -> Lives:
        return self._latest_lives(component, new_at_start)

    def _derive_lives(self, component: str, new_at_start: bool) -> Lives:
        listed = self._listed_lives[self._listed_lives.component == component]
        return component_lives(self.study.seen, self.ages, component, listed, new_at_start)

    def curve(self, component: str, new_at_start: bool = False) -> pd.DataFrame:
        return kaplan_meier(*self.lives(component, new_at_start).sample)

    def fits(self, component: str, new_at_start: bool = False) -> Fits:
        key = ("fits", component, new_at_start)
        return self.study.keep(key, lambda: fit_laws(*self.lives(component, new_at_start).sample))

    def table_law(self, component: str) -> Law:
        """Return the normal law that a component table suggests."""
        rows = component_table.selected_rows(self.study.data, self.study.selection.farm)
        means = rows.mean_life_hours[(rows.component == component) & (rows.failures > 0)]
        if means.nunique() < 2 or rows.failures[rows.component == component].sum() < MIN_FAILURES:
            raise FleetError(f"{component}: too few machines or failures in the component table for a curve.")
        return Law("normal", float(means.mean()), float(means.std()))

    def table_laws(self, components: list[str]) -> tuple[dict[str, Law], list[str]]:
        """Return the laws that the table allows, and the reason for each that it does not."""
        laws, refusals = {}, []
        for component in components:
            try:
                laws[component] = self.table_law(component)
            except FleetError as refusal:
                refusals.append(str(refusal))
        return laws, refusals

    def compare(self, by: str, components: list[str], new_at_start: bool = False) -> Comparison:
        """Compare the `components`; or the first of them by "farm", "model" or "season"."""
        groups: dict[str, Sample]
        if by == "component":
            groups = {name: self.lives(name, new_at_start).sample for name in components}
        elif by == "season":
            # Each season is watched on its own, so that no life counts in two.
            lives = {
                study.selection.season or "": study.life.lives(components[0]).rows
                for study in self.study.seasons
            }
            groups = {name: sample_of(rows[rows.began.notna()]) for name, rows in lives.items()}
        else:
            rows = self.lives(components[0], new_at_start).rows
            groups = {str(name): sample_of(group) for name, group in rows.groupby(by, observed=True)}
        groups = {name: sample for name, sample in groups.items() if len(sample[0])}
        largest = sorted(groups, key=lambda name: -groups[name][2][groups[name][1]].sum())[:MOST_GROUPS]
        shown = {name: sample for name, sample in groups.items() if name in largest}
        p_value = log_rank(list(shown.values())) if len(shown) > 1 else np.nan
        return Comparison(
            {name: kaplan_meier(*sample) for name, sample in shown.items()}, p_value, len(groups) - len(shown)
        )

    def mean_cumulative(self, component: str | None = None) -> pd.DataFrame:
        return self.study.keep(
            ("mcf", component), lambda: trend.fleet_mean_cumulative(self.study.seen, self._code(component))
        )

    def trends(self, component: str | None = None) -> pd.DataFrame:
        return self.study.keep(
            ("trends", component), lambda: trend.machine_trends(self.study.seen, self._code(component))
        )

    def risks(self, days: float) -> Risks:
        """Return the risks after the last record, learnt from all records whatever the period."""
        whole = self.study.over().life
        return whole.study.keep(
            ("risks", days), lambda: coming_risks(whole.study.seen, whole.ages, whole._laws(), days)
        )

    def _laws(self) -> Iterator[tuple[Lives, Law]]:
        for component in self.components:
            lives, best = self.lives(component), self.fits(component).best
            if best and component in self.study.data.components and not lives.between_failures:
                yield lives, best.law

    def _code(self, component: str | None) -> int | None:
        known = self.study.data.components
        return None if component is None else known.index(component) if component in known else -1
