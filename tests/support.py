"""What many tests share: sample files, and the worked log's published results."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from fleetready.api.cache import open_study
from fleetready.reporting.text.findings import DOUBT_TITLES, tell

DATA = Path(__file__).parent / "data"
ROOT = Path(__file__).parents[1]
WORKED_LOG = DATA / "worked_log.csv"
FREGAT = ROOT / "data" / "fregat"
JUNE = {"first_day": "2024-06-01", "last_day": "2024-06-30"}
HEADER = "farm,machine,component,kind,start,end\n"


def assert_worked_results(fleet):
    """The worked example of docs/methods.md, whatever language the names are in."""
    found = fleet.availability(**JUNE).sort_values("down_hours")
    assert list(found.down_hours) == pytest.approx([0, 33.5, 51])
    assert list(found.up_hours) == pytest.approx([716, 682.5, 669])
    assert list(found.failures) == [0, 3, 2]


def real(name):
    folder = os.environ.get("FLEETREADY_REAL_DATA")
    if not folder:
        pytest.skip("FLEETREADY_REAL_DATA does not name the folder of public data sets")
    return Path(folder) / name


def beside_real(folder, name):
    """A file of simulated logs that lies beside the public data, and is read in place like it."""
    path = real("..") / folder / name
    if not path.exists():
        pytest.skip(f"There is no folder {folder} beside the public data")
    return path


def command(*arguments):
    return [sys.executable, "-m", "fleetready", *map(str, arguments)]


def run(*arguments, **options):
    return subprocess.run(command(*arguments), capture_output=True, encoding="utf-8", timeout=120, **options)


def said(findings):
    """What a reader is told of some findings."""
    return [str(tell(finding)) for finding in findings]


def doubts(workspace):
    """The title of each kind of doubtful record, and how many there are."""
    return [(str(DOUBT_TITLES[doubt.finding.code]), len(doubt.ids)) for doubt in open_study(workspace).doubts]
