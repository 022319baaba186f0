"""Import 500 simulated rows with 200 columns, against the same with 10 (Linux or macOS).

python benchmarks/wide.py
"""

import random
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from scale import process


def write_log(path: Path, width: int) -> None:
    """Four columns that matter, and then whole numbers, decimals, categories, dates and texts in turn."""
    chance = random.Random(1)
    rows = [["Machine", "Stopped", "Restarted", "Reason", *(f"Field {place}" for place in range(width - 4))]]
    for number in range(500):
        start = datetime(2024, 1, 1) + timedelta(hours=13 * number)
        others = [
            [
                str(chance.randint(1, 999)),
                f"{chance.random() * 99:.2f}",
                chance.choice(["red", "green", "blue"]),
                f"{start + timedelta(days=chance.randint(1, 90)):%Y-%m-%d}",
                f"text {chance.randint(1, 9999)} more words here",
            ][place % 5]
            for place in range(width - 4)
        ]
        end = start + timedelta(hours=2)
        rows.append([f"P{number % 12}", str(start), str(end), chance.choice(["belt", "hose"]), *others])
    path.write_text("\n".join(map(",".join, rows)))


def main(folder: Path) -> None:
    logs, workspace = [folder / "10.csv", folder / "200.csv"], folder / "wide.duckdb"
    for log in logs:
        write_log(log, int(log.stem))
    turns = [
        [process("-m", "fleetready", "import", log, "--db", workspace, fresh=workspace)[0] for log in logs]
        for _ in range(9)
    ]
    narrow, wide = np.median(turns, axis=0)
    print(f"10 columns {narrow:.2f} s; 200 columns {wide:.2f} s, ×{wide / narrow:.1f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
