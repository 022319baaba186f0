"""One selection of one workspace, and every figure of it. Pages, commands and reviews all ask a `Study`."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from datetime import timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np
import pandas as pd

from fleetready.analysis.availability import component_table, farms, losses, repair_times
from fleetready.analysis.availability.allowed_time import allowed_repair_hours
from fleetready.analysis.availability.machines import availability_over_time, machine_availability
from fleetready.analysis.quality.doubts import Finding, find_doubts
from fleetready.analysis.timeline.periods import Selection, find_name, season_names
from fleetready.analysis.timeline.stop_log import History
from fleetready.analysis.timeline.timeline import Observation
from fleetready.domain.errors import FleetError
from fleetready.domain.records import FleetData, to_day
from fleetready.domain.wording import day

if TYPE_CHECKING:
    from fleetready.analysis.lives.life_study import LifeStudy

METHODS = ("observed", "component-table")
_RECENT_DAYS = 30
Result = TypeVar("Result")


def all_farms(data: FleetData) -> list[str]:
    named = (
        table.farm.dropna() for name, table in data.tables.items() if name in ("component_table", "lives")
    )
    return list(dict.fromkeys([*data.farms, *(farm for column in named for farm in column.unique())]))


def available_methods(data: FleetData) -> list[str]:
    """Return the methods that the data allow, the default first.

    Planned work alone does not displace a table.
    """
    has = (len(data.log) > 0, not data.tables["component_table"].empty)
    methods = [method for method, is_there in zip(METHODS, has, strict=True) if is_there]
    return methods if data.log.failure.any() else methods[::-1]


class Study:
    """Each figure is computed when it is first asked for, and kept."""

    def __init__(
        self,
        history: History,
        selection: Selection,
        now: float,
        method: str | None = None,
        target: float | None = None,
    ) -> None:
        data = history.data
        if selection.season and (selection.first_day or selection.last_day):
            raise FleetError("Give a season or dates, not both.")
        if selection.first_day and selection.last_day and selection.last_day < selection.first_day:
            raise FleetError(
                f"The period ends ({day(selection.last_day)}) before it starts ({day(selection.first_day)})."
            )
        if method not in (None, *METHODS):
            raise FleetError(f"There is no method “{method}”. Use observed or component-table.")
        if target is not None and not 0 < target < 1:
            raise FleetError(f"The target must lie between 0 and 1, such as 0.98; it is {target:g}.")
        farm = selection.farm and find_name(selection.farm, all_farms(data), "farm")
        season = selection.season and find_name(selection.season, season_names(data), "season")
        self.history, self.data, self.now = history, data, now
        self.selection = replace(selection, farm=farm, season=season)
        self.method = method or next(iter(available_methods(data)), "observed")
        self.target = data.target if target is None else target
        self._whole: Study | None = None
        self._kept: dict[Hashable, Any] = {}

    def keep(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """Return a figure that takes arguments, computing it only the first time."""
        if key not in self._kept:
            self._kept[key] = compute()
        return self._kept[key]

    def over(self, **period: Any) -> "Study":
        """Return the study of the same farms over another period; with no arguments, over all time."""
        selection = Selection(self.selection.farm, **period)
        if selection == self.selection:
            return self
        if self._whole and not (selection.first_day or selection.last_day):
            return self._whole.over(**period)
        return self.keep(selection, lambda: self.sibling(selection))

    def sibling(self, selection: Selection) -> "Study":
        """Return a new study of the same farms, which shares the studies of all time and of each season."""
        study = Study(self.history, selection, self.now, self.method, self.target)
        study._whole = self if self.selection.is_all_time else self._whole
        return study

    def latest_season(self) -> "Study":
        """Return this study if a period was asked for; otherwise that of the latest season with records."""
        if self.selection.is_all_time and self.is_observed:
            for name in reversed(season_names(self.data, self.selection.farm, self.now)):
                if (season := self.over(season=name)).seen.starts_inside.any():
                    return season
        return self

    @property
    def is_observed(self) -> bool:
        return self.method == "observed"

    @property
    def period_label(self) -> str:
        return self.seen.period.label if self.is_observed else "The table's whole period"

    @property
    def has_data(self) -> bool:
        return bool(self.machines.up_hours.notna().any())

    @cached_property
    def seen(self) -> Observation:
        return Observation(self.history, self.selection, self.now)

    @cached_property
    def machines(self) -> pd.DataFrame:
        if self.is_observed:
            machines = machine_availability(self.seen)
        else:
            machines = component_table.table_machines(self.data, self.selection.farm)
        return machines.assign(
            allowed_hours=allowed_repair_hours(machines.up_hours, self.target, machines.repairs)
        )

    @cached_property
    def totals(self) -> farms.Totals:
        return farms.totals(self.machines)

    @cached_property
    def farms(self) -> pd.DataFrame:
        register = self.data.machines
        unregistered = (
            set(register.farm) - set(register.farm[register.registered]) if self.is_observed else set()
        )
        return farms.farm_availability(self.machines, self.target, unregistered)

    @cached_property
    def flags(self) -> pd.DataFrame:
        """Every component of every machine, flagged or not, most excess hours first."""
        if self.is_observed:
            return repair_times.component_repairs(self.seen, self.target)
        return component_table.table_components(self.data, self.selection.farm, self.target)

    @cached_property
    def components(self) -> pd.DataFrame:
        return repair_times.by_component(self.flags)

    @cached_property
    def doubts(self) -> list[Finding]:
        return find_doubts(self.seen) if self.is_observed else []

    @cached_property
    def life(self) -> "LifeStudy":
        # SciPy is slow to load, and availability needs none.
        from fleetready.analysis.lives.life_study import LifeStudy

        return LifeStudy(self)

    def pareto(self, by: Literal["component", "cause"]) -> pd.DataFrame:
        if self.is_observed:
            return self.keep(("pareto", by), lambda: losses.pareto(self.seen, by))
        table = self.components[["component", "repairs", "down_hours", "mean_repair_hours"]]
        return losses.with_shares(table.rename(columns={"repairs": "failures"}).assign(cost=np.nan))

    def over_time(self, machine: int | None = None, step: str | None = None) -> pd.DataFrame:
        """Return availability by week or month, of one machine or of all that have one."""

        def compute() -> pd.DataFrame:
            rated = self.machines.index[self.machines.availability.notna()]
            chosen = np.zeros(len(self.data.machines), dtype=bool)
            chosen[rated if machine is None else rated[rated == machine]] = True
            return availability_over_time(self.seen, chosen, step)

        return self.keep(("over time", machine, step), compute)

    @cached_property
    def seasons(self) -> list["Study"]:
        """A study of each season that has begun and has records, earliest first."""
        names = season_names(self.data, self.selection.farm, self.now) if self.is_observed else []
        return [study for name in names if (study := self.over(season=name)).has_data]

    @cached_property
    def comparison(self) -> tuple["Study", "Study"] | None:
        """This period and the one before. For all time, the period is the latest season or 30 days."""
        if not (self.is_observed and self.has_data):
            return None
        period, selection = self.seen.period, self.selection
        if selection.season or (selection.is_all_time and len(self.seasons) > 1):
            names = [study.selection.season for study in self.seasons]
            *earlier, season = self.seasons[: names.index(selection.season) + 1 if selection.season else None]
            # A season within this one, such as its harvest, is not the one before it.
            earlier = [other for other in earlier if other.seen.period.start < season.seen.period.start]
            return (season, earlier[-1]) if earlier else None
        first, last = to_day(period.start), to_day(period.end - 1)
        recent = self
        if selection.is_all_time:
            first = last - timedelta(days=_RECENT_DAYS - 1)
            recent = self.over(first_day=first, last_day=last)
        begins = first - (last - first) - timedelta(days=1)
        if begins < to_day(self.history.span[0]) - (last - first) / 10:
            return None
        before = self.over(first_day=begins, last_day=first - timedelta(days=1))
        return (recent, before) if recent.has_data and before.has_data else None
