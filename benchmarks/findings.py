"""How often the scan finds what is not there, and what is, on simulated holdings.

python benchmarks/findings.py [HOLDINGS OF EACH KIND] [SPREAD BETWEEN MACHINES]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from simulated_holdings import KINDS, outcome


def main(holdings: int = 200, spread: float = 0.1) -> None:
    with ProcessPoolExecutor() as pool:
        for kind in KINDS:
            found = pd.DataFrame(pool.map(outcome, [kind] * holdings, range(holdings), [spread] * holdings))
            print(f"{kind}, {holdings} holdings")
            for name, column in found.items():
                print(f"  {name}: {column.sum():.0f} of {column.count()}", flush=True)


if __name__ == "__main__":
    main(*(read(word) for read, word in zip((int, float), sys.argv[1:], strict=False)))
