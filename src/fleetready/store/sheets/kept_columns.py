"""Loading whole columns of the uploaded sheets, so that failures and repairs can be compared by them."""

from collections import defaultdict

import numpy as np
import pandas as pd

from fleetready.domain.data.kept_columns import MOST_RECORDS, MOST_VALUES, KeptColumn
from fleetready.domain.text.names import clean_name, name_key
from fleetready.store.file.sql import one_row
from fleetready.store.file.workspace import Workspace
from fleetready.store.sheets.kept_cells import KeptCells
from fleetready.store.sheets.sources import rows_of, stored_layouts


def read_columns(workspace: Workspace, wanted: str | None) -> list[KeptColumn]:
    """Return the columns of uploaded logs and machine lists that the user may see, or only `wanted`."""
    with workspace.reading() as db:
        kept, layouts = KeptCells(db, workspace.access), stored_layouts(db)
        db.execute(
            f"""CREATE OR REPLACE TEMP TABLE compared AS
                SELECT id FROM placed SEMI JOIN seen_machines USING (machine_id)
                ORDER BY start DESC LIMIT {MOST_RECORDS}"""
        )
        fields = {
            (layout.mapping.get("kind") == "machines", name_key(header)): name
            for layout in layouts.values()
            if layout.mapping.get("kind") in ("log", "machines")
            for name, headers in layout.mapping["columns"].items()
            for header in headers
        }
        headers: dict[str, str] = {}
        pieces = defaultdict[str, list[pd.DataFrame]](list)
        crowded = set[str]()
        for sheets, columns in kept.forms(wanted):
            listed = ", ".join(f"{sql} AS c{place}" for place, sql in enumerate(columns.values()))
            db.execute(
                f"""CREATE OR REPLACE TEMP TABLE wide AS
                    SELECT record, sheet_id, {listed} FROM {rows_of(sheets)}
                    WHERE record IN (FROM compared)"""
            )
            rows, *sizes = one_row(db, r"SELECT count(), approx_count_distinct(COLUMNS('^c\d')) FROM wide")
            for place, (header, size) in enumerate(zip(columns, sizes, strict=True) if rows else ()):
                headers.setdefault(key := name_key(header), header)
                if size > 2 * MOST_VALUES and not wanted:  # the count is rough, and spellings may merge
                    crowded.add(key)
                    continue
                query = f"SELECT record, sheet_id, c{place} AS value FROM wide WHERE c{place} IS NOT NULL"
                pieces[key].append(db.execute(query).df().astype({"value": "category"}))
    of_register = {header for cells in kept.register.values() for header in cells}
    return [
        *(
            KeptColumn(header, fields.get((True, name_key(header))), is_of_register=True)
            for header in sorted(of_register)
            if not wanted or name_key(header) == name_key(wanted)
        ),
        *(
            _column(header, fields.get((False, key)), [] if key in crowded else pieces[key])
            for key, header in headers.items()
        ),
    ]


def _column(header: str, read_as: str | None, pieces: list[pd.DataFrame]) -> KeptColumn:
    """Build one uploaded column from each log record's latest uploaded cell, in its commonest spelling."""
    if not pieces:
        return KeptColumn(header, read_as)
    cells = pd.concat(pieces).sort_values("sheet_id", kind="stable").drop_duplicates("record", keep="last")
    codes, typed = pd.factorize(cells.value)
    shown: dict[str, str] = {}
    for place in np.argsort(-np.bincount(codes), kind="stable"):
        shown.setdefault(name_key(typed[place]), clean_name(typed[place]))
    places = pd.Index(list(shown)).get_indexer([name_key(text) for text in typed])
    return KeptColumn(
        header, read_as, values=list(shown.values()), records=cells.record.to_numpy(), codes=places[codes]
    )
