"""Exporting the records, in a form that `import` reads back."""

import codecs
import shutil
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from fleetready.analysis.study import Study
from fleetready.api.cache import open_study
from fleetready.domain.temporary import temporary_folder
from fleetready.domain.text.messages import tr
from fleetready.domain.units.time import to_day
from fleetready.reporting.files.spreadsheets import MAX_WORKBOOK_ROWS, xlsx_bytes
from fleetready.reporting.files.writing import file_format, replacing
from fleetready.store.file.workspace import Workspace
from fleetready.store.records import Search, copy_records, export_frame

RECORD_FORMATS = ("csv", "xlsx", "parquet")


def search_of(study: Study) -> Search:
    """Return a `Search` for the log records of the selected machines and period."""
    selection = study.selection
    first, last = selection.first_day, selection.last_day
    if selection.season:
        period = study.scope.period
        first, last = (
            (to_day(period.start), to_day(period.end - 1)) if period.start < period.end else (date.max, None)
        )
    in_view = study.scope.rows_of(study.data.machines)
    machines = (
        None if selection.is_whole_fleet else frozenset(zip(in_view.farm, in_view.machine, strict=True))
    )
    return Search(machines=machines, first_day=first, last_day=last)


def export_records(workspace: Workspace, path: Path, search: Search) -> int:
    """Write the records that match `search` to a file that can be imported again, and return how many.

    Kinds and components that were inferred from the records' texts are included.
    """
    ending, read = file_format(path, RECORD_FORMATS), _read_from_texts(open_study(workspace))
    with replacing(path) as draft:
        if ending == "parquet":
            return copy_records(workspace, search, draft, True, read)
        if ending == "csv":
            return _write_csv(workspace, search, draft, read)
        records = export_frame(workspace, search, MAX_WORKBOOK_ROWS, read)
        draft.write_bytes(xlsx_bytes({tr("Records"): records}, heading=str))
        return len(records)


def _read_from_texts(study: Study) -> pd.DataFrame | None:
    """Return the log records whose kind of work or component is inferred from their notes, or None."""
    data, log, stored = study.data, study.data.log, study.settled.stored.log
    rows = np.flatnonzero(
        log.is_from_text | (log.failure != stored.failure) | (log.outside != stored.outside)
    )
    if not len(rows):
        return None
    own = log.take(rows)
    positions = pd.Series(np.array(data.positions, object)[own.position], dtype="str")
    return pd.DataFrame(
        {
            "id": own.id,
            "kind": own.kinds,
            "component": pd.array(np.array(data.components, object)[own.component], dtype="str"),
            "position": positions.where(own.is_from_text & (own.position > 0)),
            "replaced": pd.Series(own.replaced, dtype="boolean").where(own.replaced),
        }
    )


def _write_csv(workspace: Workspace, search: Search, target: Path, read: pd.DataFrame | None) -> int:
    """Write the records as CSV, with the byte-order mark that Excel needs for UTF-8. Return how many."""
    with temporary_folder() as folder:
        written = copy_records(workspace, search, plain := folder / "records.csv", False, read)
        with plain.open("rb") as rows, target.open("wb") as file:
            file.write(codecs.BOM_UTF8)
            shutil.copyfileobj(rows, file)
    return written
