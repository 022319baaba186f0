"""`water` against `availability`, as commands, on 1,000 simulated pivots with 20,000 stops (Linux or macOS).

python benchmarks/water.py
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scale import process

from fleetready import Fleet

PIVOTS, PUMPS, STOPS = 1000, 250, 20_000


def build(folder: Path) -> Path:
    draws, fleet = np.random.default_rng(1), Fleet(workspace := folder / "water.duckdb")
    pivots = pd.DataFrame({"machine": [f"Pivot {n}" for n in range(PIVOTS)], "planted": "2025-05-01"})
    pivots = pivots.assign(
        fed_by=[f"Pump {n % PUMPS}" for n in range(PIVOTS)],
        crop=draws.choice(["maize", "potato", "soybean"], PIVOTS),
        capacity_mm_day=draws.uniform(6, 10, PIVOTS).round(1),
        hectares=50,
        yield_t_ha=12,
        price_per_t=200,
    )
    register = pd.concat([pivots, pd.DataFrame({"machine": pivots.fed_by.unique()})])
    start = pd.Timestamp("2025-05-01") + pd.to_timedelta(draws.integers(0, 150 * 1440, STOPS), unit="min")
    hours = draws.lognormal(2, 1, STOPS).round(1) + 0.1
    log = pd.DataFrame(
        {"machine": draws.choice(register.machine, STOPS), "start": start, "downtime_hours": hours}
    )
    days = pd.date_range("2025-01-01", "2025-12-31")
    weather = pd.DataFrame({"date": days, "eto_mm": draws.uniform(4, 8, len(days)).round(1), "rain_mm": 0})
    for rows in (register, log, weather):
        rows.to_csv(folder / "rows.csv", index=False)
        fleet.import_file(folder / "rows.csv")
    fleet.add_season("2025", "2025-05-01", "2025-09-30")
    assert fleet.water().loss.count() == PIVOTS
    return workspace


def main(folder: Path) -> None:
    workspace, commands = build(folder), (["availability"], ["water"], ["water", "--by", "stop"])
    turns = [
        [process("-m", "fleetready", *words, "--db", workspace, "--format", "json")[0] for words in commands]
        for _ in range(5)
    ]
    base, *others = np.median(turns, axis=0)
    print(f"availability {base:.2f} s")
    for words, seconds in zip(commands[1:], others, strict=True):
        print(f"{' '.join(words)} {seconds:.2f} s, ×{seconds / base:.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
