"""Proposes working seasons, where the same months of each year have almost no failures."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

import numpy as np
import pandas as pd

from fleetready.analysis.proposals.proposal import Proposal, Row
from fleetready.analysis.proposals.rates import log_likelihood_ratio
from fleetready.analysis.study import Study
from fleetready.analysis.timeline.windows import EARLIEST, LATEST
from fleetready.analysis.timeline.working_time import calendar_seasons
from fleetready.domain.arrays import Ints, first_of_run
from fleetready.domain.data.findings import Finding
from fleetready.domain.units.time import DAY, to_day

_YEAR = 365  # the 29th of February counts as the 28th
_SHORTEST_SILENCE, _SHORTEST_SEASON = 60, 14  # days
_FEWEST_MISSED = 10  # days with a failure that the log's mean rate would put in the off-season
_ALL_BUT_SILENT = 0.05  # the off-season's failure rate is at most this share of the season's
# A season must come back: its second busiest year needs this share of the busiest one's rate, on enough days.
_COMES_BACK, _FEWEST_DAYS_A_YEAR = 0.15, 3
# A lone failure this near the edge belongs to the season: within so many mean gaps, but at most three weeks.
_NEAR_GAPS, _NEAR_DAYS = 8, 21
_BURSTY_GAP_SHARE = 0.5  # a gap within the season this share of the off-season's length suggests bursts
_FEW_FARMS = 4
_MOST_OUTSIDE = 0.1  # of a farm's failures, for it to take the season of the others
_PLAIN_YEAR = date(2001, 1, 1)
_FIRST_DAY = int(EARLIEST // DAY)


@dataclass(frozen=True)
class _Season:
    """A season that repeats each year: `days` long, from the day of the year `first`, counted from 0.

    `missed` is how many failures would fall outside it if its rate held all year.
    """

    first: int
    days: int
    missed: float = 0

    def holds(self, days: Ints) -> np.ndarray:
        return (_day_of_year(days) - self.first) % _YEAR < self.days

    def year_of(self, days: Ints) -> Ints:
        """Return, for each day, the year in which this season most recently began."""
        return pd.to_datetime(days, unit="D").year.to_numpy() - (_day_of_year(days) < self.first)

    def dates(self, year: int) -> tuple[date, date]:
        first, last = (_PLAIN_YEAR + timedelta(days=self.first + each) for each in (0, self.days - 1))
        return first.replace(year=year), last.replace(year=year + last.year - first.year)

    def rows(self, farm: str | None, years: range) -> list[Row]:
        spans = map(self.dates, years)
        return [
            {"season": _name(first, last), "farm": farm, "first_day": first, "last_day": last}
            for first, last in spans
        ]


def _name(first: date, last: date) -> str:
    return str(first.year) if first.year == last.year else f"{first.year}/{last.year % 100:02}"


def _day_of_year(days: Ints) -> Ints:
    """Return the day of the year, from 0, for days counted from 1970. 29 February counts as the 28th."""
    return _calendar()[days - _FIRST_DAY]


@cache
def _calendar() -> Ints:
    days = pd.to_datetime(np.arange(_FIRST_DAY, LATEST // DAY), unit="D")
    return (days.day_of_year - 1 - (days.is_leap_year & (days.day_of_year > 59))).to_numpy()


def propose_seasons(study: Study) -> Proposal | None:
    data, stops = study.data, study.settled.stops
    declared = calendar_seasons(data)
    has_its_types = np.isin(data.calendar_of_machine, declared.calendar[declared.type.notna()])
    is_counted = stops.failure & ~has_its_types[stops.machine]
    machine, day = stops.machine[is_counted], (stops.start[is_counted] // DAY).astype(np.int32)
    is_first = first_of_run(machine, day)  # a machine's bad day counts once
    farm, day = study.settled.farm_of_machine[machine[is_first]], day[is_first]
    days_of = dict(zip(np.unique(farm), np.split(day, np.flatnonzero(first_of_run(farm))[1:]), strict=False))
    declared = declared[declared.calendar < len(data.farms)]
    free: dict[str, Ints] = {
        data.farms[index]: days for index, days in days_of.items() if index not in set(declared.farm_index)
    }
    if found := dict(_seasons_of(free)):
        return _first_seasons(found, free, is_only_farm=len(data.farms) == 1)
    later = {}
    for index, own in declared.groupby("farm_index"):
        for row in _later_seasons(data.tables["seasons"], own, days_of.get(index, day[:0])):
            later[row["season"], row["farm"]] = row
    if not later:
        return None
    names = list(dict.fromkeys(name for name, _ in later))
    return Proposal(
        "seasons",
        Finding("more_seasons", names=names),
        Finding("beyond_last_season"),
        rows={"seasons": list(later.values())},
    )


def _seasons_of(farms: dict[str, Ints]) -> Iterator[tuple[str, _Season]]:
    """Yield (farm, season) for each farm whose days of failure show a yearly working season.

    Farms share the season that their joint records show, unless a farm's own records show a different one.
    """
    shared = _find(np.concatenate(list(farms.values()))) if farms else None
    for farm, days in farms.items():
        # Among many farms, one will have a quiet half year by chance. It must then have had two.
        is_testable = len(farms) > 1 and (len(farms) <= _FEW_FARMS or np.ptp(days) > 2 * _YEAR)
        own = _find(days) if is_testable else None
        fits = shared is not None and np.mean(~shared.holds(days)) <= _MOST_OUTSIDE
        if shared and fits and not (own and own.days <= shared.days - _SHORTEST_SILENCE):
            yield farm, shared
        elif own:
            yield farm, own


def _first_seasons(found: dict[str, _Season], days_of: dict[str, Ints], is_only_farm: bool) -> Proposal:
    """Build the proposal of seasons for farms that have none yet.

    With several farms, each gets its own season rows, so that a farm uploaded later does not inherit them.
    """
    rows = []
    for farm, season in found.items():
        years = season.year_of(days_of[farm][season.holds(days_of[farm])])
        rows += season.rows(None if is_only_farm else farm, range(years.min(), years.max() + 2))
    farms_of = {season: [farm for farm in found if found[farm] == season] for season in found.values()}
    spans = [
        (*season.dates(_PLAIN_YEAR.year), [] if is_only_farm else farms) for season, farms in farms_of.items()
    ]
    outside = sum(int((~season.holds(days_of[farm])).sum()) for farm, season in found.items())
    evidence = Finding("silent_months", missed=sum(season.missed for season in farms_of), outside=outside)
    return Proposal("seasons", Finding("seasons", spans=spans), evidence, rows={"seasons": rows})


def _later_seasons(table: pd.DataFrame, declared: pd.DataFrame, days: Ints) -> list[Row]:
    """Return a farm's last season repeated for later years, a row each, if the log has failures then."""
    last = declared.loc[declared.end.idxmax()]
    first_day = np.array([int(last.start // DAY)])
    season = _Season(int(_day_of_year(first_day)[0]), min(int((last.end - last.start) / DAY), _YEAR))
    later = days[days * DAY >= last.end]
    later = later[season.holds(later)]
    if len(later) < _FEWEST_DAYS_A_YEAR:
        return []
    is_own = ((table.season == last.season) & (table.farm == last.farm)).any()
    years = range(to_day(last.start).year + 1, season.year_of(later).max() + 2)
    return [
        row
        for row in season.rows(last.farm if is_own else None, years)
        if row["season"] not in set(declared.season)
    ]


def _find(days: Ints) -> _Season | None:
    """Return the season that best explains on which days machines failed, if the evidence is enough."""
    distinct = np.flatnonzero(np.bincount(days - days.min())) + days.min()
    watched = np.arange(days.min(), days.max() + 1)
    failures, exposure = (np.bincount(_day_of_year(each), minlength=_YEAR) for each in (days, watched))
    first, length = np.arange(_YEAR)[:, None], np.arange(_SHORTEST_SILENCE, _YEAR - _SHORTEST_SEASON)
    # The sums over every stretch of the calendar, which may run across New Year.
    sums = (np.cumsum(np.concatenate([[0], each, each])) for each in (failures, exposure))
    seen, silent_days = (each[first + length] - each[first] for each in sums)
    share = silent_days / len(watched)
    is_silent = (seen * (1 - share) <= _ALL_BUT_SILENT * (len(days) - seen) * share) & (
        len(distinct) * share >= _FEWEST_MISSED
    )
    if not is_silent.any() or len(watched) <= _YEAR:  # in one year, a gap may be missing records
        return None
    merit = np.where(is_silent, log_likelihood_ratio(seen, len(days), share), -1)
    begins, place = np.unravel_index(merit.argmax(), merit.shape)
    season = _widened(_Season(int(begins + length[place]) % _YEAR, int(_YEAR - length[place])), failures)
    # Where failures come in bursts, long silences come by chance, and the season has some too.
    clock = np.cumsum(season.holds(watched))[distinct - watched[0]]
    gaps = np.diff(clock)
    is_bursty = ((gaps >= _BURSTY_GAP_SHARE * (_YEAR - season.days)) & (gaps < season.days)).any()
    if is_bursty or not _comes_back(season, days, distinct, watched):
        return None
    inside = season.holds(watched).mean()
    return _Season(season.first, season.days, season.holds(days).sum() * (1 - inside) / inside)


def _widened(season: _Season, failures: Ints) -> _Season:
    """Widen a season over the failures just beyond each edge, and then by one mean gap between failures.

    The extra gap is there because work began some time before the first failure.
    """
    gap = season.days / failures.sum()
    near = np.arange(1, int(min(_NEAR_GAPS * gap, _NEAR_DAYS)) + 1)
    before, after = (
        int(near[failures[edge % _YEAR] > 0].max(initial=0) + gap)
        for edge in (season.first - near, season.first + season.days - 1 + near)
    )
    return _Season((season.first - before) % _YEAR, min(season.days + before + after, _YEAR - 1))


def _comes_back(season: _Season, days: Ints, distinct: Ints, watched: Ints) -> bool:
    """Whether the season is busy in at least two years, unlike one busy summer and a few old records."""
    failures, busy, length = (
        pd.Series(season.year_of(each[season.holds(each)])).value_counts()
        for each in (days, distinct, watched)
    )
    rates = (failures / length.clip(lower=_SHORTEST_SEASON))[
        busy.index[busy >= _FEWEST_DAYS_A_YEAR]
    ].nlargest(2)
    return len(rates) == 2 and rates.min() >= _COMES_BACK * rates.max()
