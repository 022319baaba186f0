"""How often a log with nothing to find gets a proposal, and how long proposing takes against the import.

python benchmarks/proposals.py FOLDER [LOGS]    (default: 300 simulated logs)
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from scale import process

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from simulated_logs import any_steady_log, as_csv

from fleetready import Fleet
from fleetready.analysis.texts.knowledge import parts, wording

RECORDS, TURNS = 300_000, 5


def false_alarms(logs: int) -> None:
    rng, found = np.random.default_rng(15), []
    for _ in range(logs):
        with tempfile.TemporaryDirectory() as folder:
            (log := Path(folder) / "log.csv").write_text(any_steady_log(rng))
            fleet = Fleet(Path(folder) / "fleet.duckdb")
            fleet.import_file(log)
            found.append(list(fleet.setup().proposal))
    kinds = dict(Counter(name for names in found for name in names))
    print(f"{sum(map(bool, found))} of {logs} steady logs got a proposal: {kinds}")


def write_log(path: Path) -> None:
    """Three summers of 2,000 machines. Nearly every text differs, and one part in twenty is misspelt."""
    rng = np.random.default_rng(1)
    names = rng.choice([phrase for part in parts().values() for phrase in part.phrases["en"][:3]], RECORDS)
    names = [name[:2] + name[3:] if rng.random() < 0.05 else name for name in names]
    symptoms, others = (
        rng.choice(wording()["en"][key].split(", "), RECORDS) for key in ("symptom", "ordinary")
    )
    texts = [
        f"{name} {symptom} tower {number % 9 + 1}, {other} WO{number}"
        for number, (name, symptom, other) in enumerate(zip(names, symptoms, others, strict=True))
    ]
    start = 24 * (365 * rng.integers(0, 3, RECORDS) + rng.uniform(110, 270, RECORDS))
    machines = [f"Pivot {each}" for each in rng.integers(0, 2000, RECORDS)]
    path.write_text(as_csv(machines, start, rng.lognormal(1, 1, RECORDS) + 0.1, note=texts))


def speed(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    log, workspace = folder / "texts.csv", folder / "texts.duckdb"
    write_log(log)
    turns = [
        (
            process("-m", "fleetready", "import", log, "--db", workspace, fresh=workspace)[0],
            process("-m", "fleetready", "setup", "--db", workspace)[0],
        )
        for _ in range(TURNS)
    ]
    importing, proposing = np.median(turns, axis=0)
    print(
        f"{RECORDS:,} records: import {importing:.2f} s, setup {proposing:.2f} s, "
        f"×{proposing / importing:.2f}"
    )


if __name__ == "__main__":
    speed(Path(sys.argv[1]))
    false_alarms(int(sys.argv[2]) if sys.argv[2:] else 300)
