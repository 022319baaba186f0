"""Writing files: whole, or not at all."""

import codecs
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path

from fleetready.analysis.study import Study
from fleetready.domain.errors import FleetError
from fleetready.domain.locations import draft_path
from fleetready.domain.records import to_day
from fleetready.domain.wording import listing
from fleetready.reporting.files.spreadsheets import MAX_WORKBOOK_ROWS, xlsx_bytes
from fleetready.store.records import Search, copy_records, export_frame
from fleetready.store.workspace import Workspace

RECORD_FORMATS = ("csv", "xlsx", "parquet")


def file_format(path: Path, formats: Collection[str]) -> str:
    ending = path.suffix.lower().removeprefix(".")
    if ending not in formats:
        raise FleetError(
            f"{path.name}: the file's name must end in {listing((f'.{name}' for name in formats), 9, 'or')}."
        )
    return ending


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a file to write, which takes the place of `path` only once it is complete."""
    draft = draft_path(path)
    try:
        draft.touch()
        yield draft
        draft.replace(path)
    except OSError as error:
        raise FleetError(f"Could not write {path}: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)


def write_file(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


def search_of(study: Study) -> Search:
    """Return the search for the records of a study's farm and period."""
    selection = study.selection
    first, last = selection.first_day, selection.last_day
    if selection.season:
        period = study.seen.period
        first, last = (
            (to_day(period.start), to_day(period.end - 1)) if period.start < period.end else (date.max, None)
        )
    return Search(farm=selection.farm, first_day=first, last_day=last)


def export_records(workspace: Workspace, path: Path, search: Search) -> int:
    """Write the records in a form that `import` reads back, and return their number."""
    ending = file_format(path, RECORD_FORMATS)
    with replacing(path) as draft:
        if ending == "parquet":
            return copy_records(workspace, search, draft, parquet=True)
        if ending == "csv":
            return _write_csv(workspace, search, draft)
        records = export_frame(workspace, search, MAX_WORKBOOK_ROWS)
        draft.write_bytes(xlsx_bytes({"Records": records}, heading=str))
        return len(records)


def _write_csv(workspace: Workspace, search: Search, target: Path) -> int:
    """Excel reads a CSV file as UTF-8 only if it starts with a byte-order mark, and DuckDB writes none."""
    with tempfile.TemporaryDirectory(prefix="fleetready-") as folder:
        written = copy_records(workspace, search, plain := Path(folder) / "records.csv", parquet=False)
        with plain.open("rb") as rows, target.open("wb") as file:
            file.write(codecs.BOM_UTF8)
            shutil.copyfileobj(rows, file)
    return written
