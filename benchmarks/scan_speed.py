"""`changes` against `availability`, as commands, on 100,000 simulated records with 20 columns.

python benchmarks/scan_speed.py
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scale import process

from fleetready import Fleet

RECORDS, MACHINES, PARTS, FREE_COLUMNS = 100_000, 1000, 30, 14


def build(folder: Path) -> Path:
    draws, fleet = np.random.default_rng(1), Fleet(workspace := folder / "scan.duckdb")
    machine = draws.integers(0, MACHINES, RECORDS)
    free = {
        f"Trait {name}": [f"{name}{code}x" for code in draws.integers(0, 3 + place, RECORDS)]
        for place, name in enumerate("ABCDEFGHIJKLMN"[:FREE_COLUMNS])
    }
    log = pd.DataFrame(
        {
            "farm": [f"Farm {n % 10}" for n in machine],
            "machine": [f"Pivot {n}" for n in machine],
            "component": [f"Valve {n}" for n in draws.integers(0, PARTS, RECORDS)],
            "start": pd.Timestamp("2022-01-01")
            + pd.to_timedelta(draws.integers(0, 2e6, RECORDS), unit="min"),
            "downtime_hours": (
                draws.lognormal(1, 1, RECORDS) * np.where(np.equal(free["Trait A"], "A0x"), 2, 1)
            ).round(1)
            + 0.1,
            "cost": draws.lognormal(5, 1, RECORDS).round(2),
            **free,
        }
    )
    log.to_csv(folder / "log.csv", index=False)
    fleet.import_file(folder / "log.csv")
    assert "A0x" in list(fleet.changes().group)
    return workspace


def main(folder: Path) -> None:
    workspace = build(folder)
    turns = [
        [
            process("-m", "fleetready", name, "--db", workspace, "--format", "json")[0]
            for name in ("availability", "changes")
        ]
        for _ in range(3)
    ]
    base, seconds = np.median(turns, axis=0)
    print(f"availability {base:.2f} s, changes {seconds:.2f} s, ×{seconds / base:.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
