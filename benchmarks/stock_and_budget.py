"""What to keep on the shelf, and next year's budget, against what then happens on simulated holdings.

python benchmarks/stock_and_budget.py [HOLDINGS]

With FLEETREADY_REAL_DATA, the budget is also tried on the past years of the excavator log.
"""

import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from simulated_stock import budget_against_the_year, season_of_reordering

from fleetready import Fleet


def main(holdings: int = 200) -> None:
    with ProcessPoolExecutor() as pool:
        sums = pd.concat(pool.map(season_of_reordering, range(holdings))).sum()
        print(f"Weeks of July with no empty shelf: {sums.july_covered / sums.july_weeks:.1%}")
        print(f"Repairs that found their part: {sums.served / sums.repairs:.1%}")
        print(f"On the shelf: {sums.kept / holdings:,.0f}, against a kit of {sums.kit / holdings:,.0f}")
        print(f"Of that kit, {sums.kit_left / holdings:,.0f} is left after the season")
        for years_differ in (0, 0.1):
            found = pd.DataFrame(
                pool.map(budget_against_the_year, range(holdings), [years_differ] * holdings)
            )
            within, error, plain = found.mean()
            print(
                f"Years differ by {years_differ:.0%}: within {within:.1%},",
                f"off by {error:.1%} against {plain:.1%}",
            )
    if folder := os.environ.get("FLEETREADY_REAL_DATA"):
        with tempfile.TemporaryDirectory() as scratch:
            fleet = Fleet(Path(scratch) / "excavators.duckdb")
            fleet.import_file(Path(folder) / "uwa_excavators.csv")
            fleet.setup(accept="all")
            print(*fleet.budget().attrs["notes"][:2])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
