"""The fleet as it is now: which machines are down, overdue for service or ready, and how fresh the log is."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetready.analysis.availability.repair_times import down_now
from fleetready.analysis.study import Study, cached
from fleetready.analysis.timeline.freshness import silence_of
from fleetready.analysis.timeline.working_time import calendar_seasons
from fleetready.domain.arrays import Bools, Ints
from fleetready.domain.frames import Columns
from fleetready.domain.text.names import UNSPECIFIED
from fleetready.domain.units.time import DAY, to_moments
from fleetready.planning.service.visits import SOON_DAYS, service_plan

STATUS_COLUMNS = Columns(
    *("farm", "machine", "model", "state"),  # one of `STATES`
    "known",  # false where a machine is only not known to be down, since its log is stale or has no ends
    "since",  # when it broke down, its service fell due, or its last repair ended
    *("component", "note", "down_hours", "allowed_hours"),  # of its longest open repair
    *("next_service", "tasks"),
    "before_season",  # the tasks that fall before its farm's next season, while it is out of season
    *("waiting_for", "feeder_indices"),  # the stopped machines that supply it, if the user may see them
)
STATES = ("down", "no-supply", "service-overdue", "ready")
RECENT_WEEKS = 12

_WEEK = 7 * DAY


@dataclass(frozen=True)
class FleetStatus:
    """The state of each machine now. `machines` is indexed by row in `data.machines`.

    `season` is the next season, if none is under way. A log `is_stale` if it has been silent for so long that
    it cannot tell what is ready today. `stopped` are the machines of all farms that are stopped now, other
    than by a stopped supplying machine such as a pump, and `down` are those stopped by a failure.
    """

    machines: pd.DataFrame
    now: float
    last_record: float
    is_stale: bool
    is_timed: bool
    season: pd.Series | None
    stopped: frozenset[int] = frozenset()
    down: frozenset[int] = frozenset()

    def count(self, state: str) -> int:
        return int(((self.machines.state == state) & self.machines.known).sum())

    def most_urgent(self) -> pd.DataFrame:
        """Return the machines that are not ready or need service before the season, down ones first.

        Among those in the same state, the one that has waited longest comes first.
        """
        rows = self.machines
        waiting = rows[(rows.state != "ready") | rows.before_season.notna()].sort_values("since")
        return waiting.sort_values("state", key=lambda states: states.map(STATES.index), kind="stable")

    @property
    def recent_until(self) -> float:
        """When the weeks shown as recent end: now, or the log's last day if out of date or out of season."""
        is_idle = (self.is_stale or self.season is not None) and np.isfinite(self.last_record)
        return self.last_record // DAY * DAY + DAY if is_idle else self.now


@cached
def fleet_status(study: Study) -> FleetStatus:
    if not study.selection.is_all_time:
        return fleet_status(study.over())
    timeline, now, stops = study.timeline, study.now, study.settled.whole_stops
    in_service = (
        study.scope.machines
        & (timeline.in_service <= timeline.now)
        & (timeline.out_of_service > timeline.now)
    )
    machines = study.data.machines.assign(calendar=study.data.calendar_of_machine)[in_service]
    machines = machines[["farm", "machine", "model", "farm_index", "calendar"]]
    seasons = calendar_seasons(study.data)
    seasons = seasons[seasons.calendar.isin(machines.calendar)]
    under_way = seasons.calendar[(seasons.start <= now) & (now < seasons.end)]
    coming = seasons[(seasons.start > now) & ~seasons.calendar.isin(under_way)].drop_duplicates("calendar")

    found = machines.join(_by_machine(study, open_repairs(study).drop(columns="id"))).join(
        _services(study, coming)
    )
    is_down, is_overdue = found.start.notna(), found.next_service < pd.Timestamp(now // DAY * DAY, unit="s")
    repaired = np.full(len(in_service), np.nan)
    np.fmax.at(repaired, stops.machine, np.where(stops.failure & (stops.end <= now), stops.end, np.nan))
    stopped = frozenset(study.settled.supply.stopped_now(timeline.now) | set(found.index[is_down]))
    found = found.join(_without_supply(study, found.index, stopped))
    is_starved = found.feeder_indices.notna()
    found = found.assign(
        state=np.select([is_down, is_starved, is_overdue], STATES[:-1], STATES[-1]),
        since=found.start.fillna(found.off_since)
        .fillna(found.next_service.where(is_overdue))
        .fillna(pd.Series(to_moments(repaired))),
    )
    silence = silence_of(study.settled, np.unique(machines.farm_index), now)
    is_timed = study.settled.farm_is_timed[machines.farm_index]
    found["known"] = (found.state != "ready") | (is_timed & (not silence.is_stale))
    return FleetStatus(
        STATUS_COLUMNS.pick(found, *STATUS_COLUMNS.names),
        now,
        silence.last,
        silence.is_stale,
        bool(is_timed.any()),
        coming.iloc[0] if len(coming) and under_way.empty else None,
        stopped,
        stopped.intersection(stops.machine[stops.failure & (stops.end > now)].tolist()),
    )


def _without_supply(study: Study, machines: pd.Index, stopped: frozenset[int]) -> pd.DataFrame:
    supply, names, now = study.settled.supply, study.data.machines, study.timeline.now
    waiting = {
        each: feeders
        for each in supply.feeds.of
        if each in machines and (feeders := supply.waiting_for(each, stopped))
    }
    seen = pd.Series(
        {each: [feeder for feeder in own if feeder >= 0] for each, own in waiting.items()}, dtype=object
    )
    off = (
        supply.off[supply.off.end > now[supply.off.machine]]
        .groupby("machine")
        .start.min()
        .reindex(seen.index)
    )
    return pd.DataFrame(
        {
            "feeder_indices": seen,
            "waiting_for": seen.map(lambda own: ", ".join(names.machine[own]) or None).astype("str"),
            "off_since": to_moments(off.to_numpy(float)),
        }
    )


def _by_machine(study: Study, rows: pd.DataFrame) -> pd.DataFrame:
    """Return each machine's first row in the frame `rows`, indexed by its position in `data.machines`."""
    names, first = ["farm", "machine"], rows.drop_duplicates(["farm", "machine"])
    return study.data.machines[names].reset_index().merge(first).set_index("index").drop(columns=names)


def open_repairs(study: Study) -> pd.DataFrame:
    """Return the repairs under way now, each with the hours that the target allows it (`allowed_hours`)."""
    repairs = down_now(study.timeline)
    repairs = repairs[
        (repairs.start <= pd.Timestamp(study.now, unit="s")) | repairs.id.isin(study.data.held_open)
    ]
    allowed = np.zeros(0)
    if len(repairs):
        flags = study.flags[study.flags.still_open > 0][["farm", "machine", "component", "allowed_hours"]]
        allowed = repairs.merge(flags, how="left").allowed_hours.to_numpy()
    return repairs.assign(
        allowed_hours=allowed, component=repairs.component.where(repairs.component != UNSPECIFIED)
    )


def _services(study: Study, coming: pd.DataFrame) -> pd.DataFrame:
    if study.data.tables["tasks"].empty:
        return pd.DataFrame({"next_service": to_moments(np.zeros(0)), "tasks": "", "before_season": ""})
    plan = service_plan(study, SOON_DAYS)
    visits = plan.visits[["farm", "machine", "date", "tasks"]].rename(columns={"date": "next_service"})
    calendars = study.data.calendar_of_machine[plan.jobs.machine_index.to_numpy(int)]
    jobs = plan.jobs[plan.jobs.day * DAY < coming.set_index("calendar").start.reindex(calendars).to_numpy()]
    before = jobs.drop_duplicates(["machine_index", "task"]).groupby("machine_index").task.agg("; ".join)
    return _by_machine(study, visits).join(before.rename("before_season"))


def weeks_with_stops(study: Study, machines: Ints, until: float) -> Bools:
    """Return a mask, by machine and week, of a failure or ongoing repair in the last weeks before `until`."""
    stops, edges = study.settled.whole_stops, until - _WEEK * np.arange(RECENT_WEEKS, -1, -1)
    marks = np.zeros((len(machines), RECENT_WEEKS), bool)
    for place, (first, after) in enumerate(np.searchsorted(stops.machine, np.add.outer(machines, [0, 1]))):
        rows = first + np.flatnonzero(stops.failure[first:after])
        start, end = stops.start[rows, None], np.fmax(stops.start[rows], stops.end[rows])[:, None]
        marks[place] = ((start <= edges[1:]) & (end > edges[:-1])).any(axis=0)
    return marks
