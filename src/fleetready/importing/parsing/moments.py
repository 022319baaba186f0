"""Converting times that name a time zone, such as 22:30Z, to their farm's local time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from fleetready.domain.errors import AmbiguityError
from fleetready.domain.installation.locations import command
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import listing, moment, paragraph, quoted_list
from fleetready.domain.units.zones import clock_changes, offset_at, zone_of
from fleetready.importing.parsing.cells import Cells
from fleetready.importing.parsing.date_fields import MOMENT_FIELDS, NO_ZONE, ODATA
from fleetready.importing.recognition.mapping import AS_WRITTEN, ColumnMapping
from fleetready.importing.vocabulary.zone_words import meaning_of
from fleetready.store.file.sql import Connection, SqlFile, stage_rows
from fleetready.store.names.identities import Name

_sql = SqlFile(__file__)
_LONG_AGO = -(10**11)  # seconds
_SUMMER_TIME = 3600


@dataclass
class ZoneConversion:
    """The outcome of converting a log's times to local time. `zones` has each machine's time zone, if known.

    `adopted` are the farms that have no zone yet, for which the zone given with the import was used.
    """

    zones: list[str | None]
    table: str | None = None
    has_moved: bool = False
    adopted: list[str | None] = field(default_factory=list)
    question: AmbiguityError | None = None
    warnings: list[Text] = field(default_factory=list)

    def written_starts(self, db: Connection) -> list[tuple[int, datetime]]:
        """Return (machine index, start as written) for each row whose start was converted to local time."""
        return db.execute(_sql("written_starts", table=self.table)).fetchall() if self.has_moved else []


def convert_to_local_time(
    cells: Cells, mapping: ColumnMapping, machines: Sequence[Name], stored: Mapping[str | None, str]
) -> ZoneConversion:
    """Convert a log's times that name a time zone to the local time of their farm, and return the outcome.

    If any time names a zone, each row also gets two flags: `has_no_zone` if its farm's zone is unknown, and
    `ends_by_length` if its end was put on the clock of its start, to keep the repair's true length.
    """
    db, table = cells.db, f"{cells.name}_moments"
    found = ZoneConversion([zone_of(stored, farm) for farm, _ in machines])
    fields = [name for name in MOMENT_FIELDS if name in cells.values]
    if all(cells.values[f"{name}_zone"] == NO_ZONE for name in fields):
        return found
    columns = ["row, machine_ref", *(f'"{name}", {name}_is_date, {name}_zone' for name in fields)]
    times = " UNION ALL ".join(_sql("one_field", field=name) for name in fields)
    db.execute(_sql("gather", table=table, columns=", ".join(columns), parsed=cells.query(), times=times))
    if not (words := [word for (word,) in db.execute(f"SELECT DISTINCT word FROM {table}_times").fetchall()]):
        return found
    found.table = table
    if mapping.zone:
        lacking = (farm for (farm, _), zone in zip(machines, found.zones, strict=True) if not zone)
        found.adopted, found.zones = (
            list(dict.fromkeys(lacking)),
            [zone or mapping.zone for zone in found.zones],
        )
    if mapping.as_written or mapping.zone in found.zones:
        cells.answers_used.add("zone")
    unknown = _stage(db, table, sorted(words), [None if mapping.as_written else zone for zone in found.zones])
    db.execute(_sql("place", table=table))
    cells.joins.append(f"LEFT JOIN {table} ON moved_row = source.row")
    cells.values |= {
        name: f"({cells.values[name]}) + to_seconds(coalesce({name}_move, 0))" for name in fields
    }
    cells.values |= {name: f"{table}.{name}" for name in ("has_no_zone", "ends_by_length")}
    _tell(cells, mapping, machines, found)
    if unknown:
        found.warnings.append(
            Message("The time zone {zones} is not known, so such times are taken as written.", zones=unknown)
        )
    return found


def _stage(db: Connection, table: str, words: Sequence[str], zones: Sequence[str | None]) -> Text | None:
    """Make temporary tables of the UTC offsets of the file's zone names, such as "cet", and the farms' zones.

    Return a quoted list of the names that are not known, or None.
    """
    stage_rows(db, f"{table}_farms", {"machine_ref": "INTEGER", "zone": "VARCHAR"}, enumerate(zones))
    meanings = {
        (word, zone): 0 if word == ODATA else meaning_of(word, zone) for word in words for zone in set(zones)
    }
    stage_rows(
        db,
        f"{table}_words",
        {"word": "VARCHAR", "zone": "VARCHAR", "seconds": "INTEGER", "named": "VARCHAR"},
        (
            (*key, *((None, meant) if isinstance(meant, str) else (meant, None)))
            for key, meant in meanings.items()
        ),
    )
    named = {zone for zone in (*zones, *meanings.values()) if isinstance(zone, str)}
    stage_rows(
        db,
        f"{table}_offsets",
        {"zone": "VARCHAR", "since": "DOUBLE", "wall_since": "DOUBLE", "seconds": "INTEGER"},
        (row for zone in named for row in _offsets(zone)),
    )
    unknown = dict.fromkeys(word.upper() for (word, _), meant in meanings.items() if meant is None)
    return quoted_list(unknown) if unknown else None


def _offsets(zone: str) -> Iterator[tuple[str, int, int, int]]:
    """Yield each UTC offset that a time zone has had, with when it began in UTC and in the old local time."""
    yield zone, _LONG_AGO, _LONG_AGO, offset_at(zone, 0)
    yield from ((zone, at, at + before, after) for at, before, after in clock_changes(zone))


def _tell(cells: Cells, mapping: ColumnMapping, machines: Sequence[Name], found: ZoneConversion) -> None:
    if mapping.as_written:
        cells.notes.append(Message("The times are taken as written, whatever time zone they name."))
        return
    for written, word, moved, zone in cells.db.execute(_sql("first_moved", table=found.table)).fetchall():
        found.has_moved = True
        cells.notes.append(
            Message(
                "The times are put on the farm's clock ({zone}): {written} {said} is {moved}.",
                zone=zone,
                written=moment(written),
                said="UTC" if word in ("z", ODATA) else word.upper(),
                moved=moment(moved),
            )
        )
    if not (lacking := cells.db.execute(_sql("without_zone", table=found.table)).fetchall()):
        return
    farms = listing(dict.fromkeys(machines[ref][0] or "" for ref, *_ in lacking))
    offsets = {said for _, said, word in lacking if word != ODATA}
    # In London or Lisbon, an offset of 0 is the local clock of winter.
    is_local = any(abs(said) == _SUMMER_TIME for said in offsets) and not any(
        word in ("z", "utc") for *_, word in lacking
    )
    if 0 in offsets and not is_local:
        found.question = AmbiguityError(
            Message(
                "The times are in UTC, and no time zone is set for {farms}. Which zone is it in?", farms=farms
            ),
            Message(
                "Say which with --zone, as in --zone Europe/Berlin. If the times are the farm's own, and "
                "only marked as UTC, give --zone as-written."
            ),
            "zone",
            {"UTC": "UTC", AS_WRITTEN: Message("They are the farm's own times: take them as written")},
        )
        found.warnings.append(
            paragraph(
                found.question.problem,
                Message(
                    "Until you say, they stay in UTC, and a machine that is down may show as ready. Set the "
                    "zone in Settings or with `{command}`, and the records move to it.",
                    command=command("zone Europe/Berlin"),
                ),
            )
        )
    else:
        found.warnings.append(
            Message(
                "No time zone is set for {farms}, so the times are taken as written. Once you set one, they "
                "are put on that clock.",
                farms=farms,
            )
        )
