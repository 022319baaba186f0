"""A year of nightly, overlapping exports through a watched folder, against one import of the whole.

python benchmarks/nightly_exports.py [NIGHTS]
"""

import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path
from statistics import median

import pandas as pd

from fleetready import Fleet

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from nightly import FIRST_DAY, OPTIONS, drop, export, simulated_stops


def main(nights: int) -> None:
    stops = simulated_stops(nights, a_day=12, machines=40, seed=1)
    with tempfile.TemporaryDirectory() as name:
        place, seconds, waiting = Path(name), [], 0
        watched, whole = Fleet(place / "watched.duckdb"), Fleet(place / "whole.duckdb")
        whole.import_file(drop(place, "whole.csv", export(stops, nights, nights)), **OPTIONS)
        watched.import_file(drop(place, "first.csv", export(stops, 1, 7)), **OPTIONS)
        for night in range(1, nights + 1):
            now = FIRST_DAY + timedelta(night)
            drop(place / "in", f"stops_{now:%Y-%m-%d}.csv", export(stops, night, 7), now)
            began = time.process_time(), time.perf_counter()
            waiting += watched.watch(place / "in").waiting_rows.sum()
            seconds.append((time.process_time() - began[0], time.perf_counter() - began[1]))
        columns = ["farm", "machine", "component", "start", "end"]
        one, other = (
            each.records()[columns].sort_values(columns, ignore_index=True) for each in (watched, whole)
        )
        pd.testing.assert_frame_equal(one, other)
        period = {"first_day": FIRST_DAY, "last_day": FIRST_DAY + timedelta(nights - 1)}
        pd.testing.assert_frame_equal(watched.availability(**period), whole.availability(**period))
        print(f"{len(one)} records, the same as from one import; {waiting} rows waited")
    for place, clock in enumerate(("processor", "wall clock")):
        tenth, last = (median(each[place] for each in five) for five in (seconds[7:12], seconds[-5:]))
        print(f"{clock}: about the 10th night {tenth:.2f} s, the last {last:.2f} s, ratio {last / tenth:.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 365)
