"""How soon the figures return after a change, against a first reading of the workspace.

python benchmarks/changes.py FOLDER/1000000.duckdb    (made by scale.py)

The figures are all those of the Readiness page, which is run without a browser. The median of three counts.
"""

import os
import shutil
import sys
import tempfile
import time
from datetime import datetime
from pathlib import Path

import numpy as np
from streamlit.testing.v1 import AppTest

from fleetready.domain.installation.locations import WORKSPACE_VARIABLE, app_folder
from fleetready.importing.entry import add_records
from fleetready.store.entries.settings import set_target
from fleetready.store.file.workspace import Workspace

BREAKDOWN = {"farm": "Farm 1", "machine": "Pivot 1", "start": datetime(2024, 12, 31), "downtime_hours": 2}


def readiness(workspace: str = "own") -> float:
    app, began = AppTest.from_file(app_folder() / "app.py", default_timeout=300), time.perf_counter()
    app.query_params["workspace"] = workspace
    assert not app.run().exception
    return time.perf_counter() - began


def turn(source: str) -> tuple[float, float, float]:
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(Path(shutil.copyfile(source, Path(folder) / "copy.duckdb")))
        os.environ[WORKSPACE_VARIABLE] = str(workspace.path)
        first = readiness()
        set_target(workspace, 0.97)
        after_target = readiness()
        add_records(workspace, [BREAKDOWN], "A breakdown")
        return first, after_target, readiness()


readiness("simulated")  # loads the libraries
first, *later = np.median([turn(sys.argv[1]) for _ in range(3)], axis=0)
print(f"First reading {first:.1f} s")
for change, seconds in zip(("a new target", "one new record"), later, strict=True):
    print(f"After {change} {seconds:.1f} s, ×{seconds / first:.2f}")
