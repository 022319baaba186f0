"""How well "what fails next" does on public logs, beside a simple baseline.

python benchmarks/forecasts.py FOLDER    (the folder of public data; see docs/measurements.md)

Each log is cut at evenly spaced dates, and the forecast from the records before is held against what came
next. Skill is 1 − Brier / the Brier of one chance for all: the share of machines that failed in the window
before. Where the forecast withholds its chances, that one chance stands in for them.
"""

import sys
import tempfile
from collections.abc import Callable, Hashable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fleetready import Fleet
from fleetready.analysis.forecast.risks import coming_risks
from fleetready.analysis.proposals.accepted import settle
from fleetready.analysis.study import Study
from fleetready.api.cache import open_study
from fleetready.domain.units.time import DAY
from fleetready.store.file.workspace import Workspace

CUTS = 24
HALF_LIFE_DAYS = 120
LOGS = {
    "LANL": ("lanl_failures.csv", 30, {"columns": {"farm": "System", "machine": "nodenumz"}}),
    "MTA, repairs": (
        "mta_elevator_outages.csv",
        7,
        {"columns": {"end": "first_missed"}, "only": {"reason": "Repair"}},
    ),
    "TTC, mechanical": ("ttc_streetcar_2014.xlsx", 14, {"only": {"Incident": "Mechanical"}}),
}


def as_it_stood(study: Study, cut: float) -> Study:
    stored = study.settled.stored
    log = stored.log.take(stored.log.start < cut)
    is_over = log.logged_end <= cut
    log = replace(log, logged_end=np.where(is_over, log.logged_end, np.nan), may_be_open=~is_over)
    pieces = stored.continuations[np.isin(stored.continuations, log.id).all(axis=1)]
    figures: dict[Hashable, Any] = {}

    def keep(key: Hashable, compute: Callable[[], Any]) -> Any:
        return figures[key] if key in figures else figures.setdefault(key, compute())

    return Study(settle(replace(stored, log=log, continuations=pieces)), study.selection, cut, keep)


def baseline(failures: pd.DataFrame, cut: float, days: int) -> pd.Series:
    """Count days with a failure, halve their weight every 120 days, and shrink each rate to its farm's."""
    past = failures[failures.day < cut]
    weighted = past.assign(weight=0.5 ** ((cut - past.day) / HALF_LIFE_DAYS))
    chances = []
    for _, farm in weighted.groupby("farm"):
        watched = (0.5 ** (np.arange(1, cut - farm.day.min() + 1) / HALF_LIFE_DAYS)).sum()
        counts = farm.groupby(["farm", "machine"]).weight.sum()
        between = max(counts.var(ddof=0) - (farm.weight**2).sum() / len(counts), 1e-9)
        shape, scale = counts.mean() ** 2 / between + counts, counts.mean() / between + 1
        chances.append(-np.expm1(-shape * np.log1p(days / watched / scale)))
    return pd.concat(chances)


def back_test(study: Study, days: int) -> pd.DataFrame:
    stops, names = study.settled.stops, study.data.machines[["farm", "machine"]]
    failures = names.take(stops.machine[stops.failure]).assign(day=stops.start[stops.failure] // DAY)
    failures = failures.drop_duplicates()
    first, last = failures.day.min(), failures.day.max()
    trials = []
    for cut in np.linspace(first + (last - first) / 3, last - days, CUTS).round():
        rows = baseline(failures, cut, days).to_frame("baseline")
        failed, before = (
            rows.index.isin(
                pd.MultiIndex.from_frame(failures[failures.day.between(*span)][["farm", "machine"]])
            )
            for span in ((cut, cut + days - 1), (cut - days, cut - 1))
        )
        ours = coming_risks(as_it_stood(study, cut * DAY), days).machines.set_index(["farm", "machine"])
        trials.append(rows.assign(failed=failed, plain=before.mean(), ours=ours.failure_chance, cut=cut))
    return pd.concat(trials)


def report(name: str, trials: pd.DataFrame) -> None:
    withheld = trials.groupby("cut").ours.count().eq(0).sum()
    high = trials[trials.ours >= 0.4]
    trials = trials.assign(ours=trials.ours.fillna(trials.plain))
    brier = {each: ((trials[each] - trials.failed) ** 2).mean() for each in ("plain", "baseline", "ours")}
    print(
        f"{name}: skill {1 - brier['ours'] / brier['plain']:.3f}, baseline "
        f"{1 - brier['baseline'] / brier['plain']:.3f}; {len(high)} chances of 40% or more said "
        f"{high.ours.mean():.0%}, and {high.failed.mean():.0%} failed; withheld at {withheld} of "
        f"{trials.cut.nunique()} cuts"
    )


if __name__ == "__main__":
    for name, (file, days, options) in LOGS.items():
        with tempfile.TemporaryDirectory() as folder:
            Fleet(path := Path(folder) / "log.duckdb").import_file(Path(sys.argv[1]) / file, **options)
            report(name, back_test(open_study(Workspace(path)), days))
