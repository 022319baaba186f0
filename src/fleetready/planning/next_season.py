"""How much the selected machines will work: next season, and in a year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.study import Study
from fleetready.analysis.timeline.periods import working_seconds
from fleetready.analysis.timeline.working_time import calendar_seasons
from fleetready.domain.arrays import Floats, sum_by
from fleetready.domain.data.findings import Finding
from fleetready.domain.units.time import DAY, HOUR, YEAR

_SAME_YEAR = 300 * DAY  # well short of a year, since a season ends on other dates from year to year


@dataclass(frozen=True)
class NextSeason:
    """The expected work of the next season: the up hours of all machines, and of an average one.

    `basis` says what the estimate rests on. The season lasts `days`, and `ends` at a moment in seconds.
    """

    up_hours: float
    machine_hours: float
    basis: Finding
    days: float = np.nan
    ends: float = np.nan


def next_season(study: Study) -> NextSeason:
    """Estimate the up hours that the selected machines will work next season.

    That is each farm's next declared season, else one like its last, else a year. A machine counts only for
    the part of that time in which it is in service.
    """
    if not study.is_observed:
        total = float(study.machines.up_hours.sum())
        return NextSeason(total, total / max(len(study.machines), 1), Finding("period_of_table"))
    timeline, farm = study.timeline, study.data.calendar_of_machine
    has_data = sum_by(farm, timeline.has_data, len(study.data.calendars)) > 0
    seasons = calendar_seasons(study.data)
    seasons = seasons[has_data[seasons.calendar.to_numpy(int)]]
    coming = seasons[seasons.start > study.now].drop_duplicates("calendar")
    chosen = (
        pd.concat([coming, seasons.sort_values(["end", "start"], ascending=[False, True])])
        .drop_duplicates("calendar")
        .set_index("calendar")
    )
    farms = np.arange(len(study.data.calendars))
    starts = chosen.start.reindex(farms).fillna(study.now).to_numpy(float)
    ends = chosen.end.reindex(farms).fillna(study.now + 365 * DAY).to_numpy(float)
    later = np.ceil((study.now - starts) / YEAR).clip(0) * YEAR
    within = np.minimum(timeline.out_of_service, (ends + later)[farm]) - np.maximum(
        timeline.in_service, (starts + later)[farm]
    )
    share = np.where(has_data[farm] & study.scope.machines, within.clip(0) / (ends - starts)[farm], 0)
    if not share.any():
        return NextSeason(0.0, 0.0, Finding("all_retired"))
    hours = share @ working_seconds(study.data, farms, starts, ends)[farm] / HOUR * _up_share(study)
    days = float(np.average((ends - starts)[farm], weights=share) / DAY)
    basis = Finding("season_like_last") if len(seasons) else Finding("one_year")
    if len(coming):
        basis = Finding("coming_season", names=list(coming.season.unique()))
    return NextSeason(
        float(hours), float(hours / share.sum()), basis, days, float((ends + later)[farm][share > 0].max())
    )


def yearly_age(study: Study, unit: str) -> float:
    """Return the hours or distance (`unit`) that an average machine runs in a year's seasons.

    The seasons are those of each farm's latest year. The result is NaN if no machine's age is counted in
    `unit`.
    """
    data, timeline = study.data, study.joined.timeline
    farms = np.arange(len(data.calendars))
    seconds: Floats = working_seconds(data, farms, np.zeros(len(farms)), np.full(len(farms), 365 * DAY))
    seasons = calendar_seasons(data)
    if len(seasons):
        by_farm = seasons.groupby("calendar").end
        seasons = seasons.assign(covered=by_farm.cummax().groupby(seasons.calendar).shift())
        seasons = seasons[seasons.end > by_farm.transform("max") - _SAME_YEAR]
        farm, ends = seasons.calendar.to_numpy(int), seasons.end.to_numpy(float)
        starts = np.fmax(seasons.start, seasons.covered).to_numpy(float).clip(ends - 366 * DAY, ends)
        seconds[farm] = sum_by(farm, working_seconds(data, farm, starts, ends), len(farms))[farm]
    hours = seconds[study.data.calendar_of_machine] / HOUR * LifeStudy(study).ages.pace_in(unit)
    return float(pd.Series(hours[timeline.has_data]).mean() * _up_share(study))


def _up_share(study: Study) -> float:
    return float(study.machines.up_hours.sum() / max(study.machines.required_hours.sum(), 1e-9))
