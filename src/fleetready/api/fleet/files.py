"""The `Fleet` methods that import files, change how they are interpreted, and list or export records."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Unpack

import pandas as pd

from fleetready.api.exports import export_records, search_of
from fleetready.api.fleet.base import Base, Filters
from fleetready.api.records import list_records
from fleetready.api.results import result
from fleetready.reporting.text.fleet import caveat_sentences
from fleetready.reporting.text.fleet.proposal_sentences import from_text
from fleetready.store.records import Search

if TYPE_CHECKING:
    from fleetready.importing.recognition.options import ImportOptions
    from fleetready.importing.report import ImportReport


class Files(Base):
    def import_file(
        self,
        path: str | Path,
        *,
        columns: Mapping[str, str | Sequence[str]] | None = None,
        kind: str | None = None,
        farm: str | None = None,
        machine: str | None = None,
        date_order: Literal["day", "month", "year"] | None = None,
        decimal: Literal[".", ","] | None = None,
        units: Mapping[str, str] | None = None,
        kind_words: Mapping[str, str] | None = None,
        encoding: str | None = None,
        dry_run: bool = False,
        component: str | None = None,
        parameter: str | None = None,
        similar: str | Mapping[int, str] | None = None,
        sheets: Sequence[str] | str = (),
        only: Mapping[str, str | Sequence[str]] | None = None,
        year: int | None = None,
        all_rows: str | None = None,
        confirm: bool = False,
        zero: Literal["no-stop", "unknown"] | None = None,
        gone: Literal["keep", "delete"] | None = None,
        notes: bool | None = None,
        queries: Mapping[str, str] | None = None,
        zone: str | None = None,
    ) -> list["ImportReport"]:
        """Import a file, whole or not at all, as one change that can be undone.

        Args:
            path: A workbook, CSV, web page, JSON, XML or Parquet file, which may be zipped.
            columns: The header, or headers, of each field whose column is not to be guessed.
            kind: The kind of file, such as "log", "machines" or "components".
            farm, machine, component, parameter: The name for rows that give none.
            date_order: Which comes first in a date such as 03/04/2024.
            decimal: The decimal mark.
            units: The unit of each field's plain numbers, such as {"downtime_hours": "minutes"}.
            kind_words: What some words mean: "failure", "planned", "outside", "running" or "ignore".
            encoding: The character encoding of a text file.
            dry_run: Report what would happen, and store nothing.
            similar: Whether rows that look like stored records are the "same" jobs or "new" ones, for all
                or by the number of each case.
            sheets: The sheets to read.
            only: Read just the rows with these values under these headers.
            year: The year of dates that are written without one.
            all_rows: The kind of work of every row, where no column gives it.
            confirm: Confirm the file's interpretation, so that later files with its headers need no review.
            zero: What a downtime of 0 means.
            gone: What to do with records whose rows were in an earlier upload of the sheet, but not this one.
            notes: Whether a row's text may mark it as planned work or an outside stop.
            queries: How to treat "times" and "meter" readings that look mistyped, as in {"times": "swapped"}.
            zone: The time zone for the file's farms that have none, if its times are in UTC or have an
                offset. "as-written" takes such times as they stand.

        Returns:
            A report for each kind of table in the file, with its counts of rows and its rejections.

        >>> (report,) = fleet.import_file("log.csv")
        >>> report.added, report.duplicates
        (0, 8)
        """
        from fleetready.importing.importer import import_file
        from fleetready.importing.recognition.options import options_of

        options = options_of(
            {
                "columns": columns,
                "kind": kind,
                "farm": farm,
                "machine": machine,
                "component": component,
                "parameter": parameter,
                "date_order": date_order,
                "decimal": decimal,
                "units": units,
                "kind_words": kind_words,
                "similar": similar,
                "sheets": sheets,
                "only": only,
                "year": year,
                "all_rows": all_rows,
                "confirm": confirm,
                "zero": zero,
                "gone": gone,
                "notes": notes,
                "queries": queries,
                "zone": zone,
            }
        )
        return import_file(self._workspace, Path(path), options, encoding, dry_run)

    def inspect(
        self,
        path: str | Path,
        *,
        values: str | None = None,
        encoding: str | None = None,
        **options: "Unpack[ImportOptions]",
    ) -> pd.DataFrame:
        """List the questions on how to interpret a file, with ranked answers. Nothing is stored.

        Args:
            path: The file.
            values: A header. Its values are then listed instead, each with its rows, hours and meaning.
            encoding, options: As for `import_file`.

        Returns:
            A row for each answer to each `question`. The answer of `rank` 1 is the one that an import takes.

        >>> answers = fleet.inspect("log.csv")
        >>> answers.query("question == 'start' and rank == 1").answer.item()
        'start'
        """
        from fleetready.api.inspecting import inspect, values_of
        from fleetready.api.previews import Draft
        from fleetready.importing.importer import opened_file, without_dropped
        from fleetready.importing.recognition.options import options_of
        from fleetready.store.sheets.memory import recall

        given = options_of(options)
        with opened_file(Path(path), given, encoding) as source:
            memory = recall(self._workspace)
            draft = Draft(self._workspace, without_dropped(source, memory), memory)
            return values_of(draft, given, values) if values else inspect(draft, given)

    def reread(
        self, import_id: int, *, dry_run: bool = False, **options: "Unpack[ImportOptions]"
    ) -> list["ImportReport"]:
        """Interpret an earlier import's rows again with other options, without needing the file.

        Manual corrections to the records stay.

        Args:
            import_id: The import's number in the history.
            dry_run, options: As for `import_file`.

        Returns:
            Reports like those of `import_file`. Their `import_id` undoes the rereading.

        >>> fleet.reread(1, only={"farm": "East"})[0].removed
        2
        """
        from fleetready.importing.recognition.options import options_of
        from fleetready.importing.rereading import reread

        return reread(self._workspace, import_id, options_of(options), dry_run)

    def meaning(self, header: str, value: str, meaning: str, *, dry_run: bool = False) -> int:
        """Set whether rows with a given cell value are failures, planned work or another kind of row.

        This applies to past and future files.

        Args:
            header: The column that has the value.
            value: The text of its cells.
            meaning: "failure", "planned", "outside", "running" or "ignore". "default" undoes the choice.
            dry_run: Count the records that would change, and store nothing.

        Returns:
            The number of records that this changes.

        >>> fleet.meaning("component", "Valve", "outside")
        3
        """
        from fleetready.importing.rereading import set_meaning

        return set_meaning(self._workspace, header, value, meaning, dry_run)

    def columns(self, *, drop: str | None = None) -> pd.DataFrame:
        """List the uploaded files' columns that are kept in the workspace.

        Args:
            drop: A header to remove first, for good and from the history too. That cannot be undone.

        Returns:
            A row for each `header`, with the `field` that it is read as and its number of filled `rows`.

        >>> fleet.columns().set_index("header").rows["start"].item()
        8
        """
        from fleetready.store.sheets.dropping import drop_column
        from fleetready.store.sheets.kept_cells import list_columns

        if drop is not None:
            drop_column(self._workspace, drop)
        return pd.DataFrame(list_columns(self._workspace), columns=["header", "field", "rows"])

    def undo(self, import_id: int) -> None:
        """Undo an import or any other change in the history, even if others came after it.

        Args:
            import_id: The change's number in the history.

        >>> fleet.undo(1)
        >>> len(fleet.records())
        0
        """
        from fleetready.importing.rereading import undo

        undo(self._workspace, import_id)

    def records(
        self,
        machine: str | None = None,
        *,
        cells: bool = False,
        search: str = "",
        where: Mapping[str, str] | None = None,
        **scope: Unpack[Filters],
    ) -> pd.DataFrame:
        """List the log's records, with any components and kinds of work inferred from their texts.

        Args:
            machine: One machine only.
            cells: Add each cell of the record's uploaded row, and of its machine's row in the list of
                machines, as `cell:HEADER`.
            search: Words that a record must all have.
            where: The value that a record must have in each of some uploaded columns, by header.
            scope: The filters that `Fleet` lists.

        Returns:
            A row for each record, with its `start`, `end`, `kind`, `component` and `down_hours`.

        >>> fleet.records(farm="West").down_hours.tolist()
        [3.0, 96.0]
        """
        study = self._study(scope)
        found = list_records(self._workspace, study, machine, search, where, cells)
        return result(found, None, [from_text(study), caveat_sentences.unconfirmed(study)])

    def export(self, path: str | Path, **scope: Unpack[Filters]) -> int:
        """Write the log's records to a file that gives the same records when it is imported.

        Args:
            path: A .csv, .xlsx or .parquet file. One that is there is replaced.
            scope: The filters that `Fleet` lists.

        Returns:
            The number of records written.

        >>> fleet.export("west.csv", farm="West")
        2
        """
        search = search_of(self._study(scope)) if any(scope.values()) else Search()
        self._require_workspace()
        return export_records(self._workspace, Path(path), search)
