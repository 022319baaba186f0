"""Simulated logs in the layouts of real ones, with their right results. They lie beside the public data."""

import json
import os
from pathlib import Path

LAYOUTS = Path(os.environ.get("FLEETREADY_REAL_DATA", "absent")).parent / "layouts"

RIGHT = json.loads((LAYOUTS / "right.json").read_text(encoding="utf-8")) if LAYOUTS.is_dir() else {}


def answers(name):
    return dict(word.rsplit("=", 1) for word in RIGHT[name]["answers"][1::2])
