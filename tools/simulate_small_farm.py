"""Write the small farm's untidy sheet: `python tools/simulate_small_farm.py [FILE]`.

Failures come at a steady rate for each machine, from April to October. Texts, hours and costs are made up.
"""

import csv
import random
import sys
from datetime import date, timedelta
from math import log
from pathlib import Path

from fleetready.api.examples import SAMPLE_SHEET

SEED = 11
YEARS, FIRST_DAY, SEASON_DAYS = (2023, 2024, 2025), (4, 10), 188

# Each fault has its weight, its usual hours and cost, and the ways that it gets written.
TRACTOR = [
    (
        5,
        9,
        140,
        ["hyd hose burst on loader", "blew a hydraulic hose", "hose leaking L/H ram", "new hyd hose"],
    ),
    (3, 12, 420, ["flat tyre rear left", "R/H front tire punctured", "flat tire, stubble"]),
    (2, 20, 210, ["battery dead", "batery flat again, replaced", "wont start - battery"]),
    (2, 30, 480, ["alternator not charging", "altenator replaced"]),
    (1, 110, 2300, ["clutch slipping, waited for parts", "clutch gone"]),
    (2, 5, 45, ["fuel filter plugged", "no power, changed fuel filters"]),
    (1, 4, 0, ["funny noise, found nothing"]),
]
PIVOT = [
    (
        4,
        34,
        690,
        ["gearbox out tower {tower}", "T{tower} gear box leaking, replaced", "twr {tower} gearbox stripped"],
    ),
    (3, 8, 55, ["u-joint snapped t{tower}", "broken U joint tower {tower}"]),
    (3, 7, 40, ["microswitch bad tower {tower}", "micro switch t{tower}"]),
    (2, 11, 230, ["flat tire tower {tower}"]),
    (2, 14, 0, ["power cut", "power outage, storm"]),
    (1, 5, 90, ["end gun stuck on"]),
]
# Each machine has its faults, its failures in a season, and its last year.
MACHINES = {
    "Green tractor": (TRACTOR, 5, 2025),
    "Blue tractor": (TRACTOR, 6, 2025),
    "Old loader": (TRACTOR, 15, 2023),
    "Top pivot": (PIVOT, 9, 2025),
    "Creek pivot": (PIVOT, 16, 2025),
}


def rows(rng: random.Random) -> list[tuple[date, str, str, str, str]]:
    found = []
    for machine, (faults, failures, last_year) in MACHINES.items():
        for year in range(YEARS[0], last_year + 1):
            first = date(year, *FIRST_DAY)
            found.append((first + timedelta(days=rng.randrange(6)), machine, "annual service", "4", "$180"))
            day = 0.0
            while (day := day + rng.expovariate(failures / SEASON_DAYS)) < SEASON_DAYS:
                _, hours, cost, texts = rng.choices(faults, [fault[0] for fault in faults])[0]
                down = max(round(rng.lognormvariate(log(hours), 0.5)), 1)
                found.append(
                    (
                        first + timedelta(days=int(day)),
                        machine.lower() if rng.random() < 0.1 else machine,
                        rng.choice(texts).format(tower=rng.randint(1, 6)),
                        rng.choice([str(down), str(down), f"{down} hrs"]),
                        f"${cost * rng.uniform(0.8, 1.3):,.0f}" if cost else "",
                    )
                )
    return sorted(found)


def main(path: Path) -> None:
    path.parent.mkdir(exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["Repairs on a small farm (simulated data)", "", "", "", ""])
        writer.writerow(["Date", "Machine", "What happened", "Hrs down", "Cost"])
        writer.writerows(
            [f"{day.day}/{day.month}/{day:%y}", *rest] for day, *rest in rows(random.Random(SEED))
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else SAMPLE_SHEET)
