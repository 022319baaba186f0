"""Write the simulated example from the Fregat table: `python tools/simulate_example.py [FOLDER]`.

Lives are normal about the table's means, as the study found. A repair is the published hands-on time
plus a lognormal wait that brings its mean to the table's. Prices, costs and readings are made up.
"""

import csv
import random
import sys
from collections.abc import Iterator
from datetime import datetime, timedelta
from math import log
from pathlib import Path

from fleetready.api.examples import EXAMPLES

DATA = Path(__file__).resolve().parents[1] / "data"
SEED = 2013
EXAMPLE = EXAMPLES["simulated"]
LIFE_VARIATION, WAIT_SIGMA, LABOUR_COST = 0.28, 0.6, 18
PRICES = (64, 85, 140, 22, 31, 260, 35)

Row = dict[str, object]


def read(name: str) -> list[dict[str, str]]:
    with (DATA / "fregat" / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write(path: Path, rows: list[Row]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def failures(
    table: list[dict[str, str]], parts: dict[str, dict[str, str]], rng: random.Random
) -> Iterator[Row]:
    """Run one machine through the seasons. Its parts age only while it works."""
    assert EXAMPLE.now

    def life(row: dict[str, str]) -> float:
        return float(row["mean_life_hours"]) * max(rng.gauss(1, LIFE_VARIATION), 0.05)

    left = [life(row) * rng.random() for row in table]
    for year in EXAMPLE.season_years:
        clock = datetime(year, *EXAMPLE.season_days[0])
        close = min(datetime(year, *EXAMPLE.season_days[1]) + timedelta(days=1), EXAMPLE.now)
        while clock < close:
            run = min(*left, (close - clock) / timedelta(hours=1))
            left = [hours - run for hours in left]
            clock += timedelta(hours=run)
            if min(left) > 0:
                break
            place = left.index(0)
            row, part = table[place], parts[table[place]["component"]]
            usual_work = min(float(part["hands_on_hours"]), float(row["mean_repair_hours"]))
            wait = max(float(row["mean_repair_hours"]) - usual_work, 0.05)
            work = round(usual_work * rng.uniform(0.7, 1.3), 1)
            end = clock + timedelta(
                hours=work + rng.lognormvariate(log(wait) - WAIT_SIGMA**2 / 2, WAIT_SIGMA)
            )
            is_done = end < EXAMPLE.now
            yield {
                **{name: row[name] for name in ("farm", "machine", "component")},
                "kind": "failure",
                "start": f"{clock:%Y-%m-%d %H:%M}",
                "end": f"{end:%Y-%m-%d %H:%M}" if is_done else "",
                "hands_on_hours": work if is_done else "",
                "cause": part["cause"],
                "cost": round(float(part["price"]) + LABOUR_COST * work) if is_done else "",
            }
            left[place], clock = life(row), end


def readings(machines: list[tuple[str, str]], rng: random.Random) -> Iterator[Row]:
    for parameter, start, slope, noise in (
        ("Cylinder rod play (mm)", 0.2, 0.0005, 0.02),
        ("Drive pressure (bar)", 6.5, -0.0006, 0.04),
    ):
        for _, name in machines:
            own_start, own_slope = rng.gauss(start, noise), slope * rng.gauss(1, 0.16)
            for hours in range(0, 1501, 250):
                yield {
                    "parameter": parameter,
                    "unit": name,
                    "hours": hours,
                    "value": round(own_start + own_slope * hours + rng.gauss(0, noise), 3),
                }


def main(folder: Path) -> None:
    rng = random.Random(SEED)
    parts = {
        row["component"]: {**row, "price": str(price)}
        for row, price in zip(read("components.csv"), PRICES, strict=True)
    }
    table = read("component_table.csv")
    machines = list(dict.fromkeys((row["farm"], row["machine"]) for row in table))
    log_rows = [
        row
        for _, name in machines
        for row in failures([row for row in table if row["machine"] == name], parts, rng)
    ]
    write(folder / "log.csv", sorted(log_rows, key=lambda row: str(row["start"])))
    write(folder / "readings.csv", list(readings(machines, rng)))
    models = ("Pivot A (illustrative)", "Pivot B (illustrative)")
    write(
        folder / "machines.csv",
        [
            {
                "farm": farm,
                "machine": name,
                "model": models[place % 2],
                "in_service": f"{2015 + place % 5}-04-15",
                "hours_per_day": 20,
            }
            for place, (farm, name) in enumerate(machines)
        ],
    )
    kept = ("component", "part_number", "hands_on_hours", "price")
    write(
        folder / "components.csv",
        [{**{name: part[name] for name in kept}, "quantity": 1} for part in parts.values()],
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else DATA / "simulated")
