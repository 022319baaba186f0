"""Comparing an upload, cell by cell, with the rows kept from earlier uploads, and storing what is new."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from fleetready.store.changes import Change
from fleetready.store.file.sql import SqlFile, dicts, literal, scalar, stage_rows
from fleetready.store.matching.corrections import MOST_LISTED, mark_by_hand
from fleetready.store.matching.waiting import Why, mark, unmark
from fleetready.store.sheets.sources import ORIGIN_COLUMNS, KeptSheet, put_sheets, rows_of

_sql = SqlFile(__file__)
KEEP, DELETE = "keep", "delete"
_FEW = 3  # more missing rows than this at one end of a sheet are an uncovered period, and not deletions
_EDGE_SHARE = 0.15
_MOST_PAIRS = 2500  # a cell that more pairs of rows share is no reason to compare them
_SURE_BITS = 5
_MOST_FACTS = 2  # the values that may differ in an edited row, or a third of its columns if that is more
_ROUNDS = 3


@dataclass(frozen=True)
class Upload:
    """One table of an uploaded file, as SQL queries on the temporary database.

    The query `rows` has `row`, `origin` (an index in `sheets`), `line`, `cells`, `packed` (the cells as one
    text), `oddities` (extra or merged cells) and `is_rejected`. `starts` has the `row` and `start` of the
    rows parsed as a log, and `recordless` has those of them that give no record. `aspects` maps each header
    in use to the group of record fields that it fills, such as "start".
    """

    sheets: Sequence[KeptSheet]
    rows: str
    starts: str = "SELECT 0 AS row, NULL::TIMESTAMP AS start LIMIT 0"
    recordless: str = starts
    aspects: Mapping[str, str] = field(default_factory=dict)
    farms: Collection[str] = ()
    is_whole: bool = True  # False if it has only some rows that were rejected before
    is_unattended: bool = False


@dataclass(frozen=True)
class EarlierSheets:
    """Sheets kept from earlier uploads, all with one set of headers, which a new upload may be a copy of.

    `places` maps each header that they share with the upload to its column index in those sheets.
    """

    sheets: Sequence[KeptSheet]
    places: Mapping[str, int]
    read_otherwise: Collection[int]  # the ids of the sheets whose cells would now be interpreted differently
    needs_proof: bool  # the sheets have other headers or given names, so a few equal rows may be chance


@dataclass(frozen=True)
class GoneRow:
    file: str
    sheet: str
    line: int
    cells: list[str | None]


@dataclass(frozen=True)
class Gone:
    """The rows of an earlier upload that have a record but are missing from a new upload of that sheet.

    `rows` may list fewer than the `total`. `unanswered` counts those that the user has yet to keep or delete.
    `elsewhere` counts other missing rows, of a period or farm that the new upload does not cover.
    """

    rows: list[GoneRow] = field(default_factory=list)
    total: int = 0
    unanswered: int = 0
    elsewhere: int = 0


class UploadComparison:
    """The comparison of an upload with the rows kept from earlier uploads, and the storing of its rows.

    Call `pair`, then `merge_log`, then `keep`.
    """

    def __init__(self, change: Change, upload: Upload, earlier: Sequence[EarlierSheets]) -> None:
        self._change, self._db, self._upload, self._earlier = change, change.db, upload, earlier
        self._is_read = upload.sheets[0].is_read
        headers = upload.sheets[0].headers
        self._origins = [name for name in upload.aspects if name in ORIGIN_COLUMNS and name not in headers]
        origins = ", ".join(
            f"[{', '.join(literal(getattr(sheet, name)) for sheet in upload.sheets)}][origin + 1] AS {name}"
            for name in ORIGIN_COLUMNS.values()
        )
        self._db.execute(f"CREATE OR REPLACE TEMP VIEW new_rows AS SELECT *, {origins} FROM ({upload.rows})")
        if earlier:
            rows = rows_of([sheet for each in earlier for sheet in each.sheets])
            self._db.execute(_sql("stage_old_rows", rows=rows))
            self._db.execute(_sql("stage_replaced_rows"))
            self._db.execute(f"CREATE OR REPLACE TEMP VIEW new_starts AS {upload.starts}")
            farms = ([farm.lower()] for farm in upload.farms)
            stage_rows(self._db, "new_farms", {"farm": "VARCHAR"}, farms)

    def pair(self, may_move: bool = True) -> None:
        """Link uploaded rows to those of earlier uploads: first identical rows, then clearly edited ones.

        Without `may_move`, a row whose machine or start differs is another job, and is not linked.
        """
        for each in self._earlier:
            self._stage(each)
            found = scalar(self._db, _sql("find_identical"))
            fewest = "SELECT least((SELECT count() FROM new_rows), (SELECT count() FROM old_side))"
            if not each.needs_proof or 2 * found > max(scalar(self._db, fewest), 2):
                self._link(each)
        for each in self._earlier if self._is_read else ():
            for _ in range(_ROUNDS):
                if not (self._find_missing() and self._link_changed(each, may_move)):
                    break
        if self._earlier and self._is_read:
            self._db.execute(_sql("note_missing"))
        copied = "SELECT source FROM copied" if self._earlier and self._is_read else "NULL"
        self._db.execute(
            _sql("stage_foreign_records", layout=literal(self._upload.sheets[0].layout), copied=copied)
        )

    @property
    def is_gone(self) -> str:
        """Return SQL that is true for the `id` of a record whose source row is missing from the upload.

        This is provisional, since a new row may yet be matched with that record.
        """
        return "id IN (FROM would_be_gone)" if self._earlier else "false"

    def take_over(self) -> None:
        """Let each uploaded row that replaces an earlier upload's row set all the fields of its record."""
        if self._earlier:
            self._find_missing()
            self._db.execute(_sql("own_matched_records"))

    def keep(self, first_id: int, answer: str | None) -> Gone:
        """Store the upload's new and changed rows, and return a summary of the earlier rows that it lacks.

        `answer` is the user's choice to "keep" or "delete" the missing rows' records, or None.
        """
        db, change, sheets, gone = self._db, self._change, self._upload.sheets, Gone()
        if self._earlier:
            self._find_missing()
            for (source,) in db.execute("SELECT source FROM copied ORDER BY found DESC LIMIT 1").fetchall():
                sheets = [replace(sheet, source=source) for sheet in sheets]
            gone = self._settle_gone(answer) if self._is_read and self._upload.is_whole else gone
            change.retire("source_rows", "SELECT id FROM links WHERE is_changed UNION FROM replaced_rows")
            unmark(change, f"why = '{Why.GONE}' AND record IN (SELECT record FROM links)")
        put_sheets(change, sheets)
        db.execute(
            _sql(
                "write_rows",
                first_id=first_id,
                change=change.id,
                first_sheet=sheets[0].id,
                recordless=self._upload.recordless,
            )
        )
        if self._upload.is_unattended:
            mark(change, Why.REJECTED, _sql("newly_rejected", first_id=first_id))
            mark(change, Why.SIMILAR, f"SELECT {first_id} + row AS record, other FROM held WHERE other > 0")
        return gone

    def _settle_gone(self, answer: str | None) -> Gone:
        listed = dicts(self._db, _sql("list_gone", most=MOST_LISTED))
        elsewhere = scalar(self._db, "SELECT count() FROM missing WHERE has_record AND NOT is_gone")
        records = "SELECT record FROM missing WHERE is_gone AND has_record"
        if answer == KEEP:
            mark_by_hand(self._change, f"SELECT record, 'kept' AS field FROM ({records})")
        if answer == DELETE:
            self._change.retire("records", records)
        if self._upload.is_unattended:
            mark(self._change, Why.GONE, f"SELECT record, NULL AS other FROM ({records})")
        # A row with no record is in no figure, so there is nothing to ask.
        self._change.retire(
            "source_rows", f"SELECT id FROM missing WHERE is_gone AND ({answer == DELETE} OR NOT has_record)"
        )
        rows = [GoneRow(row["file"], row["sheet"], row["line"], row["cells"]) for row in listed]
        total, unanswered = (listed[0]["total"], listed[0]["unanswered"]) if listed else (0, 0)
        return Gone(rows, total, 0 if answer else unanswered, elsewhere)

    def _stage(self, earlier: EarlierSheets) -> None:
        headers = self._upload.sheets[0].headers
        origins = [ORIGIN_COLUMNS[name] for name in self._origins]

        def texts(places: Collection[int]) -> str:
            cells = [*(f"cells[{place + 1}]" for place in places), *origins]
            return f"list_transform([{', '.join(cells)}], lambda cell: lower(trim(coalesce(cell, ''))))"

        self._db.execute(
            _sql(
                "stage_sides",
                new_texts=texts([headers.index(header) for header in earlier.places]),
                old_texts=texts(earlier.places.values()),
                sheets=[sheet.id for sheet in earlier.sheets],
            )
        )

    def _link(self, earlier: EarlierSheets) -> int:
        differ = [
            f"new.cells[{place + 1}] IS DISTINCT FROM "
            + (f"old.cells[{earlier.places[header] + 1}]" if header in earlier.places else "NULL")
            for place, header in enumerate(self._upload.sheets[0].headers)
        ]
        return scalar(
            self._db,
            _sql(
                "link",
                may_change=self._is_read,
                read_otherwise=[*earlier.read_otherwise, 0],
                cells_differ=" OR ".join(differ),
            ),
        )

    def _find_missing(self) -> int:
        self._db.execute(
            _sql("find_missing", few=_FEW, edge_share=_EDGE_SHARE, may_roll=self._upload.is_unattended)
        )
        return scalar(self._db, "SELECT count() FROM missing")

    def _link_changed(self, earlier: EarlierSheets, may_move: bool) -> int:
        aspects = self._upload.aspects
        headers = [*earlier.places, *self._origins]
        # A job that is moved to another day changes its start and its end, which is one fact.
        columns = (
            (place, aspect, "when" if aspect in ("start", "end") else aspect)
            for place, header in enumerate(headers, start=1)
            for aspect in [aspects.get(header, f"column {place}")]
        )
        stage_rows(
            self._db, "compared_columns", {"place": "BIGINT", "aspect": "VARCHAR", "fact": "VARCHAR"}, columns
        )
        self._stage(earlier)
        self._db.execute(
            _sql(
                "find_changed",
                most_pairs=_MOST_PAIRS,
                most_facts=max(_MOST_FACTS, len(headers) // 3),
                may_move=may_move,
                sure_bits=_SURE_BITS,
            )
        )
        return self._link(earlier)
