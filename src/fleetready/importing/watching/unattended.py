"""Importing one watched file without guessing, using only settings that the user has confirmed before."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from fleetready.domain.errors import OptionError
from fleetready.domain.text.messages import Message
from fleetready.importing.importer import import_tables, opened_file, without_dropped
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.recognition.tables import recognise_tables
from fleetready.importing.report import ImportReport
from fleetready.importing.watching.series import series_of, without_dates, without_numbers
from fleetready.store.bookkeeping.arrivals import Arrival
from fleetready.store.file.sql import Connection
from fleetready.store.file.workspace import Workspace
from fleetready.store.sheets.memory import recall
from fleetready.store.sheets.sources import KeptSheet, layout_key

_NEW_LAYOUT = Message("No one has confirmed how such a file is read.")
_WHOSE = Message("Such a file does not name its farm or machine, and its name does not say which it is.")
_HOW = Message("Confirm it under Upload › Watched folder, or import it once with --confirm.")


def import_unattended(
    workspace: Workspace,
    path: Path,
    arrival: Arrival,
    others: Sequence[Arrival],
    before_commit: Callable[[Connection], None],
) -> list[ImportReport]:
    """Import the copy of a watched file at `path` as one change, and return the reports.

    Raise an `OptionError` if the user must answer a question first. A file with no rows under its headers
    gives no report.
    """
    with opened_file(path, ColumnMapping()) as source:
        memory = recall(workspace)
        source = without_dropped(source, memory)
        layouts = {layout_key(memory.access, table.signature) for table in source.tables}
        if layouts & memory.layouts.keys() and not any(table.sample for table in source.tables):
            return []
        sheets = [sheet for sheet in memory.sheets if sheet.layout in layouts and sheet.is_read]
        mapped = recognise_tables(source, _options_from_earlier_files(arrival, others, sheets), memory)
        if not all(mapping.confirmed for table, mapping in mapped if table.sample):
            raise OptionError(_NEW_LAYOUT, _HOW, "confirm")
        mapped = [(table, replace(mapping, is_unattended=True)) for table, mapping in mapped]
        return import_tables(workspace, source, mapped, memory, look=before_commit)


def _options_from_earlier_files(
    arrival: Arrival, others: Sequence[Arrival], sheets: Sequence[KeptSheet]
) -> ColumnMapping:
    """Return import options with the farm or machine that the user gave for earlier files of the same export.

    A year that the user gave applies only to a file of exactly the same name.
    """
    name, place = PurePosixPath(arrival.file).name, _place_of(arrival)
    year = next((sheet.reading.get("year") for sheet in reversed(sheets) if sheet.file == name), None)
    if not any(sheet.reading.get("constants") for sheet in sheets):
        return ColumnMapping(year=year)
    places = {each.import_id: _place_of(each) for each in others}
    namesakes = {series_of(each) for each in others if _pattern(each.file) == _pattern(name)}
    # A file that was uploaded by hand may have come from any folder that has such a name.
    by_hand = place if namesakes <= {series_of(arrival)} else None
    own = [sheet for sheet in sheets if places.get(sheet.upload, by_hand) == place]
    if alike := [sheet for sheet in own if _pattern(sheet.file) == _pattern(name)]:
        return ColumnMapping(constants=alike[-1].reading.get("constants", {}), year=year)
    # A number in a file name may identify a machine, unless files with different numbers got the same answer.
    numbered = [sheet for sheet in own if without_numbers(sheet.file) == without_numbers(name)]
    said = [sheet.reading.get("constants", {}) for sheet in numbered]
    if len({_pattern(sheet.file) for sheet in numbered}) > 1 and all(each == said[0] for each in said):
        return ColumnMapping(constants=said[0], year=year)
    raise OptionError(_WHOSE, _HOW, "constants")


def _place_of(arrival: Arrival) -> tuple[str, str]:
    return arrival.folder, without_dates(str(PurePosixPath(arrival.file).parent))


def _pattern(file: str) -> str:
    return without_dates(PurePosixPath(file).name)
