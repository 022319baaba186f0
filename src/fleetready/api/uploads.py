"""The part of `Fleet` that reads files and says what they mean."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Unpack

import pandas as pd

from fleetready.store.file.workspace import Workspace

if TYPE_CHECKING:
    from fleetready.importing.recognition.options import ImportOptions
    from fleetready.importing.report import ImportReport


class Uploads:
    _workspace: Workspace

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
        """Import a file, and return one report for each kind of table in it.

        `similar` answers the question on rows that look like stored records: "same" or "new", for all of them
        or by the number of each case. `only` keeps just the rows with the given values under some headers.
        `confirm` says that the layout is read right. `zero` is what a downtime of 0 means, and `gone` what to
        do with stored rows that this copy of their sheet lacks. With `notes`, a row's text says whether it is
        planned work or an outside stop. `queries` answer on "times" and on a "meter" that can hardly be so.
        `zone` becomes the time zone of the file's farms that have none, if its times name their own, as UTC
        does; "as-written" takes such times as they stand.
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
        """Return the questions on a file, with a row for each ranked answer. Nothing is stored.

        With `values`, return that column's values instead: the rows and hours of each, and its meaning.
        The other options are those of `import_file`.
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
        """Read what an import stored by other options of `import_file`, with no file at hand.

        It is one change, whose number each report has as `import_id`. Corrections by hand stay.
        """
        from fleetready.importing.recognition.options import options_of
        from fleetready.importing.rereading import reread

        return reread(self._workspace, import_id, options_of(options), dry_run)

    def meaning(self, header: str, value: str, meaning: str, *, dry_run: bool = False) -> int:
        """Say what a value of a kept column means, and return how many records that changes.

        It can mean "failure", "planned", "outside", "running" or "ignore", and "default" takes that back.
        """
        from fleetready.importing.rereading import set_meaning

        return set_meaning(self._workspace, header, value, meaning, dry_run)

    def columns(self, *, drop: str | None = None) -> pd.DataFrame:
        """Return each kept column, with the field that it is read as and its number of filled rows.

        `drop` first removes a column for good, from the history too. That cannot be undone.
        """
        from fleetready.store.sheets.dropping import drop_column
        from fleetready.store.sheets.kept_cells import list_columns

        if drop is not None:
            drop_column(self._workspace, drop)
        return pd.DataFrame(list_columns(self._workspace), columns=["header", "field", "rows"])

    def undo(self, import_id: int) -> None:
        """Take back an import or any other change, by its number in the history."""
        from fleetready.importing.rereading import undo

        undo(self._workspace, import_id)
