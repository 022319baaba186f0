"""Seeded simulations, each through the whole path from a CSV file to a figure.

python benchmarks/accuracy.py    (FLEETREADY_REAL_DATA adds the back-test of spares)
"""

import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from fleetready import Fleet
from fleetready.analysis.lives.fitting import fit_law
from fleetready.analysis.lives.laws import Law
from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.api.cache import open_study
from fleetready.domain.data.selection import Selection
from fleetready.store.file.workspace import Workspace

ORIGIN = pd.Timestamp("2000-01-01")
rng = np.random.default_rng(20)
folder = tempfile.TemporaryDirectory()


def simulate(lives: np.ndarray, repairs: np.ndarray, days: int, machines_per_component: int) -> Path:
    """Import the log of machines (rows) that alternate between lives and repairs; return its workspace."""
    ends = np.cumsum(lives + repairs, axis=1)
    assert (ends[:, -1] > 24 * days).all()
    machine, nth = np.nonzero(ends - repairs < 24 * days)
    log = pd.DataFrame(
        {
            "machine": machine,
            "component": machine // machines_per_component,
            "start": (ORIGIN + pd.to_timedelta((ends - repairs)[machine, nth], "h")).round("s"),
            "downtime_hours": repairs[machine, nth].clip(0.001),
        }
    )
    work = Path(tempfile.mkdtemp(dir=folder.name))
    log.to_csv(work / "log.csv", index=False)
    Fleet(work / "w.duckdb").import_file(work / "log.csv")
    return work / "w.duckdb"


def period(days: int, after: int = 0) -> dict:
    first = ORIGIN + pd.Timedelta(days=after)
    return {"first_day": first.date(), "last_day": (first + pd.Timedelta(days=days - 1)).date()}


def fits(law: Law, failures: int, trials: int = 1000) -> str:
    """Each machine is watched for five mean lives, which give about four failures of known age."""
    machines, days = round(failures / 3.6), round(5 * law.mean_hours / 24)
    lives = law.quantile(rng.random((trials * machines, 40))).clip(0.01)
    path = simulate(lives, rng.exponential(5, lives.shape), days, machines)
    life = LifeStudy(open_study(Workspace(path), Selection(**period(days))))
    found = [fit_law(law.name, *life.lives(name).sample) for name in life.components]
    covered = np.mean(
        [low <= law.quantile(0.1) <= high for low, high in (fit.quantile_range(0.1) for fit in found)]
    )
    ratios = np.median(
        [(fit.law.mean_hours / law.mean_hours, fit.law.spread / law.spread) for fit in found], axis=0
    )
    return (
        f"{np.mean([fit.failures for fit in found]):4.0f} failures: mean ×{ratios[0]:.3f}, spread "
        f"×{ratios[1]:.3f}, B10 covered {covered:.1%}"
    )


def availability(sigma: float | None, failures: int, machines: int = 4000) -> float:
    shape, days = (machines, 2 * failures + 40), round(failures * 505 / 24)
    repairs = rng.exponential(5, shape) if sigma is None else 5 * rng.lognormal(-(sigma**2) / 2, sigma, shape)
    found = Fleet(simulate(rng.exponential(500, shape), repairs, days, machines)).availability(**period(days))
    return ((found.availability_low <= 500 / 505) & (found.availability_high >= 500 / 505)).mean()


def spares(demand: float, trials: int = 1000) -> float:
    shape = (trials, int(4 * demand) + 30)
    fleet = Fleet(simulate(rng.exponential(2400 / demand, shape), rng.exponential(1, shape), 200, 1))
    coming = fleet.availability(**period(100, after=100))
    stock = fleet.spares(hours=coming.up_hours.sum(), **period(100)).set_index("component").stock
    return (coming.set_index("machine").failures[stock.index] <= stock).mean()


def back_test(path: Path) -> None:
    """Stock for each year from the year before, as if the machines at work each year were known."""
    fleet = Fleet(Path(folder.name) / "excavators.duckdb")
    fleet.import_file(path, columns={"component": "MajorSystem", "kind": ""})
    days = pd.read_csv(path).groupby("Asset").BscStartDate.agg(in_service="min", retired="max")
    days.rename_axis("machine").to_csv(register := Path(folder.name) / "machines.csv")
    fleet.import_file(register)
    covered = []
    for year in range(2003, 2012):
        this, following = ({"first_day": f"{y}-01-01", "last_day": f"{y}-12-31"} for y in (year, year + 1))
        kit = fleet.spares(hours=fleet.availability(**following).up_hours.sum(), **this).set_index(
            "component"
        )
        demand = fleet.spares(**following).set_index("component").failures.reindex(kit.index, fill_value=0)
        covered += list(demand <= kit.stock)
    print(
        f"Excavators, one year against the next: {sum(covered)} of {len(covered)} covered, "
        f"{np.mean(covered):.1%}"
    )


for spread in (None, 1.0, 1.5):
    shares = ", ".join(f"{number} failures {availability(spread, number):.1%}" for number in (10, 20, 100))
    print(f"Availability, {f'lognormal {spread}' if spread else 'exponential'} repairs: {shares}", flush=True)
print("The 95% kit covers:", ", ".join(f"demand {mean} {spares(mean):.1%}" for mean in (2, 10, 50)))
if real := os.environ.get("FLEETREADY_REAL_DATA"):
    back_test(Path(real) / "uwa_excavators.csv")
KNOWN = (Law.weibull(1, 1000), Law.weibull(2.5, 1000), Law("lognormal", 7, 0.5), Law("normal", 1000, 250))
for known, number in [*((law, 18) for law in KNOWN), (KNOWN[0], 100)]:
    print(f"{known.name}, spread {known.spread:g}, {fits(known, number)}", flush=True)
folder.cleanup()
