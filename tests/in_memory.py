"""A study built straight from arrays, for property tests that would be slow through files."""

import tempfile
from dataclasses import fields, replace
from datetime import datetime
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from fleetready.analysis.proposals.accepted import settle
from fleetready.analysis.study import Study
from fleetready.api.cache import open_study
from fleetready.domain.data.records import LoggedRecords
from fleetready.domain.data.selection import Selection
from fleetready.domain.units.time import HOUR, to_seconds
from fleetready.store.file.workspace import Workspace

ORIGIN = datetime(2024, 1, 1)  # a Monday


@cache
def _empty():
    return open_study(Workspace(Path(tempfile.gettempdir()) / "fleetready-never-made.duckdb")).data


def study_of(
    records,
    machines,
    components,
    first_day,
    last_day,
    tables=None,
    target=None,
    stays=None,
    change=None,
    now=None,
):
    """`records` are (machine, component, is_failure, start, end), with times in hours from ORIGIN.

    With `stays`, the second half of the machines is on the farm G. `change` alters the data before use.
    """
    empty = _empty()
    rows = np.array(sorted(records, key=lambda row: (row[0], row[3])), dtype=float).reshape(-1, 5)
    blank = {field.name: getattr(empty.log, field.name).dtype for field in fields(LoggedRecords)}
    columns = {
        name: np.full(len(rows), np.nan if kind.kind == "f" else 0, kind) for name, kind in blank.items()
    }
    log = LoggedRecords(
        **columns
        | {
            "id": np.arange(len(rows)),
            "machine": rows[:, 0].astype(np.int32),
            "component": rows[:, 1].astype(np.int32),
            "failure": rows[:, 2] > 0,
            "start": to_seconds(ORIGIN) + rows[:, 3] * HOUR,
            "logged_end": to_seconds(ORIGIN) + rows[:, 4] * HOUR,
        }
    )
    farm = np.zeros(machines, int) if stays is None else np.arange(machines) * 2 // machines
    names = pd.DataFrame({"farm": np.array(["F", "G"])[farm], "machine": [f"M{n}" for n in range(machines)]})
    data = replace(
        empty,
        log=log,
        machines=names.merge(empty.machines, how="left").assign(
            registered=True, first_seen=False, farm_index=farm
        ),
        farms=list(names.farm.unique()),
        stays=empty.stays if stays is None else stays,
        components=[f"C{n}" for n in range(components)],
        tables=empty.tables | (tables or {}),
    )
    selection, figures = Selection(first_day=first_day, last_day=last_day), {}

    def keep(key, compute):
        return figures[key] if key in figures else figures.setdefault(key, compute())

    return Study(
        settle(change(data) if change else data),
        selection,
        to_seconds(now or datetime(2100, 1, 1)),
        keep,
        "observed",
        target,
    )
