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
_FEW = 3  # rows. More that are missing at one end of a sheet are a stretch of time, and no deletions.
_EDGE_SHARE = 0.15
_MOST_PAIRS = 2500  # a cell that more pairs of rows share is no reason to compare them
_SURE_BITS = 5
_MOST_FACTS = 2  # that may differ in a changed row, or else a third of its columns
_ROUNDS = 3


@dataclass(frozen=True)
class Upload:
    """One table of an uploaded file, as SQL queries on the scratch database.

    The query `rows` has `row`, `origin` (an index in `sheets`), `line`, `cells`, `packed`, `oddities` and
    `is_rejected`. `starts` has the `row` and `start` of the rows parsed as a log, and `recordless` has those
    of them that give no record. `aspects` maps each header in use to the part of a record that it fills.
    """

    sheets: Sequence[KeptSheet]
    rows: str
    starts: str = "SELECT 0 AS row, NULL::TIMESTAMP AS start LIMIT 0"
    recordless: str = starts
    aspects: Mapping[str, str] = field(default_factory=dict)
    farms: Collection[str] = ()
    is_whole: bool = True  # and not just some rows that were rejected before
    is_unattended: bool = False


@dataclass(frozen=True)
class Earlier:
    """Sheets kept from earlier uploads, all with one set of headers, which a new upload may be a copy of.

    `places` maps each header that they share with the upload to its column index in those sheets.
    """

    sheets: Sequence[KeptSheet]
    places: Mapping[str, int]
    read_otherwise: Collection[int]  # the ids of those whose cells would now give other values
    needs_proof: bool  # they have other headers, or were given other names, so a few like rows are chance


@dataclass(frozen=True)
class GoneRow:
    file: str
    sheet: str
    line: int
    cells: list[str | None]


@dataclass(frozen=True)
class Gone:
    """The kept rows that have a record but are missing from a new upload of their sheet.

    `rows` are the first of `total`. `elsewhere` counts missing rows of a time or farm that it does not cover.
    """

    rows: list[GoneRow] = field(default_factory=list)
    total: int = 0
    unanswered: int = 0
    elsewhere: int = 0


class Copy:
    """The steps that compare an upload with the kept rows and store it; `merge_log` runs between them."""

    def __init__(self, change: Change, upload: Upload, earlier: Sequence[Earlier]) -> None:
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
        """Link the upload's rows to kept rows: first the identical ones, then those that are clearly edits.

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
        """SQL that is true for the `id` of a record whose kept row is missing from the upload so far.

        A new row may yet be matched with that record.
        """
        return "id IN (FROM would_be_gone)" if self._earlier else "false"

    def take_over(self) -> None:
        """Make each new row that was matched to a record its owner, if it replaces the row that owned it."""
        if self._earlier:
            self._find_missing()
            self._db.execute(_sql("own_matched_records"))

    def keep(self, first_id: int, answer: str | None) -> Gone:
        """Store the new and changed rows. Return the missing ones, kept or deleted as `answer` says."""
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

    def _stage(self, earlier: Earlier) -> None:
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

    def _link(self, earlier: Earlier) -> int:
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

    def _link_changed(self, earlier: Earlier, may_move: bool) -> int:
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
