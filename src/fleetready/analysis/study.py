"""The `Study` class, which holds the selected machines and period for analysis, and its caching."""

import inspect
from collections.abc import Callable, Hashable
from dataclasses import replace
from datetime import timedelta
from functools import wraps
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar

import numpy as np
import pandas as pd

from fleetready.analysis.availability import component_table, farms, losses, repair_times
from fleetready.analysis.availability.allowed_time import FLAG_COLUMNS, with_allowed_hours
from fleetready.analysis.availability.distances import Distance, fleet_distance, with_distances
from fleetready.analysis.availability.machines import machine_availability, with_targets
from fleetready.analysis.availability.over_time import availability_over_time, by_month
from fleetready.analysis.quality.doubts import Doubt, find_doubts
from fleetready.analysis.timeline.ages import machine_ages
from fleetready.analysis.timeline.scope import Scope, as_stored, resolve_scope
from fleetready.analysis.timeline.settled_log import SettledLog
from fleetready.analysis.timeline.timeline import Timeline
from fleetready.analysis.timeline.working_time import season_names
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.data.selection import Selection
from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message
from fleetready.domain.typed.inputs import require_target
from fleetready.domain.units.time import YEAR, to_day, to_seconds

METHODS = ("observed", "component-table")
_RECENT_DAYS = 30
_SAME_TIME_OF_YEAR = 0.12  # how far from whole years apart two seasons may start, in years

_SHARE_OF_PERIOD_UNLOGGED = 0.1  # the period before may begin this share of its length before the log does

Result = TypeVar("Result")
Owner = TypeVar("Owner", bound="HasCache")
Arguments = ParamSpec("Arguments")
Cache = Callable[[Hashable, Callable[[], Any]], Any]  # returns what it has under a key, or else computes it


class HasCache(Protocol):
    def remember(
        self, key: Hashable, compute: Callable[[], Result], ignores_settings: bool = False
    ) -> Result: ...


def cached(
    compute: Callable[Concatenate[Owner, Arguments], Result],
) -> Callable[Concatenate[Owner, Arguments], Result]:
    """Cache a function's results by its arguments, the first being the selected machines and period."""
    return _kept(compute, ignores_settings=False)


def cached_across_settings(
    compute: Callable[Concatenate[Owner, Arguments], Result],
) -> Callable[Concatenate[Owner, Arguments], Result]:
    """Cache a function of the selected machines and period, even across changes of target or settings."""
    return _kept(compute, ignores_settings=True)


def _kept(
    compute: Callable[Concatenate[Owner, Arguments], Result], ignores_settings: bool
) -> Callable[Concatenate[Owner, Arguments], Result]:
    signature = inspect.signature(compute)

    @wraps(compute)
    def figure(owner: Owner, /, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        call = signature.bind(owner, *arguments, **keywords)
        call.apply_defaults()
        return owner.remember(
            (compute, call.args[1:]), lambda: compute(owner, *arguments, **keywords), ignores_settings
        )

    return figure


def available_methods(data: FleetData) -> list[str]:
    """Return the ways of computing availability that the data allow, the default first.

    "observed" needs a log, and "component-table" a table of mean lives and repair times. The second is the
    default only if the log has no failures.
    """
    has = (len(data.log) > 0, not data.tables["component_table"].empty)
    methods = [method for method, is_there in zip(METHODS, has, strict=True) if is_there]
    return methods if data.log.failure.any() else methods[::-1]


class Study:
    """The selected machines and period of a workspace, and the source of every figure about them.

    It stores no figures itself. Each is computed when it is asked for, and kept by the `cache`.
    """

    def __init__(
        self,
        settled: SettledLog,
        selection: Selection,
        now: float,
        cache: Cache,
        method: str | None = None,
        target: float | None = None,
    ) -> None:
        if method not in (None, *METHODS):
            raise FleetError(
                Message("There is no method “{method}”. Use observed or component-table.", method=method)
            )
        require_target(target)
        self.settled, self.data, self._clock, self._cache = settled, settled.data, now, cache
        self.selection = as_stored(selection, self.data)
        self.method = method or next(iter(available_methods(self.data)), "observed")
        self._asked_target = target
        on_farms = dict(zip(self.data.farms, settled.true_time.on_each_farm(now).tolist(), strict=False))
        # The local time of the selected farm, or else of the farm that is furthest ahead. `Timeline.now` has
        # each farm's own.
        self.now: float = on_farms.get(self.selection.farm or "", max(on_farms.values(), default=now))

    def remember(
        self, key: Hashable, compute: Callable[[], Result], ignores_settings: bool = False
    ) -> Result:
        settings = None if ignores_settings else (self._asked_target, self.data.settings_key)
        return self._cache(
            (key, self.selection, self._clock, self.method, self.settled.is_joined, settings), compute
        )

    def over(self, **period: Any) -> "Study":
        """Return the same machines for analysis over another period; with no arguments, over all time."""
        return self.selecting(self.selection.over(**period))

    def selecting(self, selection: Selection) -> "Study":
        return Study(self.settled, selection, self._clock, self._cache, self.method, self._asked_target)

    @property
    def whole(self) -> "Study":
        """Every machine of the workspace over all time, for analysis with no filter."""
        return Study(self.settled, Selection(), self._clock, self._cache, "observed", self._asked_target)

    @property
    def everywhere(self) -> "Study":
        """Every machine, for analysis over the selected period, whatever farm or model is selected."""
        return self.selecting(replace(self.selection, farm=None, model=None))

    @property
    def joined(self) -> "Study":
        """The selected machines and period, with a moved machine's whole history under its latest farm.

        The ages of parts need that whole history.
        """
        if self.data.stays.empty or self.settled.is_joined:
            return self
        return Study(
            self.settled.joined(), self.selection, self._clock, self._cache, self.method, self._asked_target
        )

    @property
    def by_present_farm(self) -> "Study":
        """The selected machines and period, with each machine counted on its present farm, as planning needs.

        Nothing changes if every selected machine has moved away, or if the figures come from a table of
        components' mean lives and not from a log.
        """
        return self.joined if self.is_observed and self.joined.has_data else self

    def supposing(self, key: Hashable, settle: Callable[[], SettledLog]) -> "Study":
        """Return the selected machines and period as they would be after a hypothetical change to the log.

        `settle` builds the changed log, and `key` identifies the change in the cache.
        """

        def cache(figure: Hashable, compute: Callable[[], Any]) -> Any:
            return self._cache((key, figure), compute)

        settled = cache("settled log", settle).with_settings_of(self.data)
        return Study(
            settled.joined() if self.settled.is_joined else settled,
            self.selection,
            self._clock,
            cache,
            self.method,
            self._asked_target,
        )

    def latest_season(self) -> "Study":
        """Return the selected machines over the latest season with records, if all time is selected.

        If a period is selected, or no season has records, the selection is returned unchanged.
        """
        if self.selection.is_all_time and self.is_observed:
            for name in reversed(season_names(self.data, self.selection.farm, self.now)):
                if (season := self.over(season=name)).timeline.starts_inside.any():
                    return season
        return self

    @property
    def is_observed(self) -> bool:
        return self.method == "observed"

    @property
    def has_data(self) -> bool:
        return bool(self._observed.up_hours.notna().any())

    @property
    @cached_across_settings
    def scope(self) -> Scope:
        return resolve_scope(self.settled, self.selection, self._clock)

    @property
    @cached_across_settings
    def timeline(self) -> Timeline:
        return Timeline(self.settled, self.scope, self._clock)

    @property
    @cached_across_settings
    def _observed(self) -> pd.DataFrame:
        if not self.is_observed:
            return component_table.table_machines(self.scope)
        machines = machine_availability(
            self.timeline, self.everywhere.timeline if self.data.feeds.of else None
        )
        has_odometers = self.data.machines.meter_unit.isin(["km", "miles"]).any()
        return with_distances(machines, machine_ages(self.timeline)) if has_odometers else machines

    @property
    @cached_across_settings
    def distance(self) -> Distance | None:
        return fleet_distance(self._observed, self.data.machines) if "driven" in self._observed else None

    @property
    @cached
    def machines(self) -> pd.DataFrame:
        machines, asked = self._observed, self._asked_target
        return with_targets(
            machines, self.data.targets_of(machines) if asked is None else np.full(len(machines), asked)
        )

    @property
    @cached
    def target(self) -> float:
        """The availability target of the selected machines.

        If their targets differ, it is a rounded blend that allows about the same total downtime.
        """
        if self._asked_target is not None or self.data.tables["targets"].empty or self.machines.empty:
            return self._asked_target or self.data.target
        targets, up = self.machines.target, self.machines.up_hours.fillna(0) + 1e-9
        if targets.nunique() == 1:
            return float(targets.iloc[0])
        blend = float(up.sum() / (up / targets).sum())
        return round(blend, 1 - int(np.floor(np.log10(1 - blend))))

    @property
    @cached_across_settings
    def totals(self) -> farms.Totals:
        return replace(farms.totals(self._observed), machines=self.count(self._observed.up_hours.notna()))

    def count(self, is_counted: pd.Series) -> int:
        """Return how many distinct machines the mask `is_counted` marks in the table of selected machines.

        A machine that has moved has a row on each farm, but counts once.
        """
        rows = is_counted.index[is_counted]
        return len(np.unique(self.data.latest_rows[rows]) if self.is_observed else rows)

    @property
    @cached
    def farms(self) -> pd.DataFrame:
        register = self.data.machines
        unregistered = (
            set(register.farm) - set(register.farm[register.registered]) if self.is_observed else set()
        )
        return farms.farm_availability(self.machines, unregistered)

    @property
    @cached_across_settings
    def _repaired(self) -> pd.DataFrame:
        if self.is_observed:
            return repair_times.component_repairs(self.timeline)
        return component_table.table_components(self.scope)

    @property
    @cached
    def flags(self) -> pd.DataFrame:
        """Each machine's components with their mean and allowed repair times, most excess hours first."""
        targets = self.machines.target.reindex(self._repaired.machine_index).fillna(self.target)
        return FLAG_COLUMNS.arrange(with_allowed_hours(self._repaired, targets.to_numpy()))

    @property
    @cached
    def components(self) -> pd.DataFrame:
        return repair_times.by_component(self.flags)

    @property
    @cached_across_settings
    def open_repairs(self) -> int:
        """How many of the period's repairs have not ended."""
        return int((self.timeline.is_repair & self.timeline.stops.is_open).sum()) if self.is_observed else 0

    @property
    @cached_across_settings
    def doubts(self) -> list[Doubt]:
        return find_doubts(self.timeline) if self.is_observed else []

    @cached_across_settings
    def pareto(self, by: losses.Grouping) -> pd.DataFrame:
        if self.is_observed:
            return losses.pareto(self.timeline, by)
        table = self.components[["component", "repairs", "down_hours", "mean_repair_hours"]]
        return losses.with_shares(table.rename(columns={"repairs": "failures"}).assign(cost=np.nan))

    @cached_across_settings
    def over_time(self, machine: int | None = None, step: str | None = None) -> pd.DataFrame:
        """Return availability by week or month, of one machine or of all whose availability is known."""
        rated = self._observed.index[self._observed.availability.notna()]
        chosen = np.zeros(len(self.data.machines), dtype=bool)
        chosen[rated if machine is None else rated[rated == machine]] = True
        return availability_over_time(self.timeline, chosen, step)

    @property
    @cached_across_settings
    def months(self) -> pd.DataFrame:
        """The availability and failures of each month in which the machines were required to work."""
        return by_month(
            self.timeline, self.over_time(step="month"), self._observed.availability.dropna().index
        )

    @property
    @cached
    def seasons(self) -> list["Study"]:
        """The selected machines, for analysis in each season so far that has records, earliest first."""
        names = season_names(self.data, self.selection.farm, self.now) if self.is_observed else []
        return [study for name in names if (study := self.over(season=name)).has_data]

    def cut_to_same_stage(self, earlier: "Study") -> "Study":
        """Return the `earlier` season, cut off at the point that this season has reached, to compare fairly.

        If this season is over, `earlier` is returned whole.
        """
        seasons, period = self.data.tables["seasons"], self.scope.period
        last_day = seasons.last_day[seasons.season == self.selection.season].max()
        if earlier is self or not period.end < to_seconds(last_day):
            return earlier
        then, today = earlier.scope.period, pd.Timestamp(to_day(period.end - 1))
        years = (period.start - then.start) / YEAR
        is_yearly = abs(years - round(years)) < _SAME_TIME_OF_YEAR and round(years) > 0
        last = (
            today
            - (
                pd.DateOffset(years=round(years))
                if is_yearly
                else pd.Timedelta(seconds=period.start - then.start)
            )
        ).date()
        first = to_day(then.start)
        return (
            earlier if last >= to_day(then.end - 1) else self.over(first_day=first, last_day=max(last, first))
        )

    @property
    @cached
    def comparison(self) -> tuple["Study", "Study"] | None:
        """The selected machines in the selected period and in the one before; None with nothing to compare.

        If all time is selected, the period is the latest season, or the last 30 days.
        """
        if not (self.is_observed and self.has_data):
            return None
        period, selection = self.scope.period, self.selection
        if selection.season or (selection.is_all_time and len(self.seasons) > 1):
            names = [study.selection.season for study in self.seasons]
            *earlier, season = self.seasons[: names.index(selection.season) + 1 if selection.season else None]
            # A season within this one, such as its harvest, is not the one before it.
            earlier = [other for other in earlier if other.scope.period.start < season.scope.period.start]
            # Autumn is compared with last autumn, where there is one, and not with spring.
            ago = [(season.scope.period.start - other.scope.period.start) / YEAR for other in earlier]
            earlier = [
                other
                for other, years in zip(earlier, ago, strict=True)
                if abs(years - 1) < _SAME_TIME_OF_YEAR
            ] or earlier
            return (season, season.cut_to_same_stage(earlier[-1])) if earlier else None
        first, last = to_day(period.start), to_day(period.end - 1)
        recent = self
        if selection.is_all_time:
            first = last - timedelta(days=_RECENT_DAYS - 1)
            recent = self.over(first_day=first, last_day=last)
        begins = first - (last - first) - timedelta(days=1)
        if begins < to_day(self.settled.complete_span[0]) - (last - first) * _SHARE_OF_PERIOD_UNLOGGED:
            return None
        before = self.over(first_day=begins, last_day=first - timedelta(days=1))
        return (recent, before) if recent.has_data and before.has_data else None
