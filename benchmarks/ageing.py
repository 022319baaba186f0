"""How often ageing is claimed in simulated logs of 30 machines whose rates differ.

python benchmarks/ageing.py [LOGS]    (default: 200 of each shape)
"""

import sys
from collections import Counter
from datetime import date
from pathlib import Path

import numpy as np

from fleetready.analysis.lives.life_study import LifeStudy

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from in_memory import study_of
from simulated_logs import renewals


def verdict(rng: np.random.Generator, shape: float) -> str:
    records = [
        (machine, 0, True, hour, hour + 0.01) for machine, hour in zip(*renewals(rng, shape), strict=True)
    ]
    return LifeStudy(study_of(records, 30, 1, date(2024, 1, 1), date(2025, 12, 30))).wear("C0").verdict


if __name__ == "__main__":
    rng, logs = np.random.default_rng(0), int(sys.argv[1]) if sys.argv[1:] else 200
    for shape in (1, 0.7, 2):
        print(f"shape {shape}:", dict(Counter(verdict(rng, shape) for _ in range(logs))))
