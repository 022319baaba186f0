"""Exporting the records, in a form that `import` reads back."""

import codecs
import shutil
import tempfile
from datetime import date
from pathlib import Path

from fleetready.analysis.study import Study
from fleetready.domain.messages import tr
from fleetready.domain.units import to_day
from fleetready.reporting.files.spreadsheets import MAX_WORKBOOK_ROWS, xlsx_bytes
from fleetready.reporting.files.writing import file_format, replacing
from fleetready.store.records import Search, copy_records, export_frame
from fleetready.store.workspace import Workspace

RECORD_FORMATS = ("csv", "xlsx", "parquet")


def search_of(study: Study) -> Search:
    """Return the search for the records of a study's machines and period."""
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
    """Write the records in a form that `import` reads back, and return their number."""
    ending = file_format(path, RECORD_FORMATS)
    with replacing(path) as draft:
        if ending == "parquet":
            return copy_records(workspace, search, draft, parquet=True)
        if ending == "csv":
            return _write_csv(workspace, search, draft)
        records = export_frame(workspace, search, MAX_WORKBOOK_ROWS)
        draft.write_bytes(xlsx_bytes({tr("Records"): records}, heading=str))
        return len(records)


def _write_csv(workspace: Workspace, search: Search, target: Path) -> int:
    """Excel reads a CSV file as UTF-8 only if it starts with a byte-order mark, and DuckDB writes none."""
    with tempfile.TemporaryDirectory(prefix="fleetready-") as folder:
        written = copy_records(workspace, search, plain := Path(folder) / "records.csv", parquet=False)
        with plain.open("rb") as rows, target.open("wb") as file:
            file.write(codecs.BOM_UTF8)
            shutil.copyfileobj(rows, file)
    return written
