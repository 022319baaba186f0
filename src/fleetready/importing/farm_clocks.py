"""Setting a farm's time zone, and converting uploaded times that name a zone, such as UTC, to local time."""

from collections.abc import Sequence
from dataclasses import replace

from fleetready.domain.installation.access import Access
from fleetready.domain.text.messages import Message
from fleetready.domain.text.names import clean_name, name_key
from fleetready.domain.text.phrases import labelled
from fleetready.domain.units.zones import find_zone
from fleetready.importing.following import MappingChange, reparse_layout
from fleetready.importing.parsing.tables import ParsedTable
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.store.changes import Change, changing
from fleetready.store.file.workspace import Workspace
from fleetready.store.matching.corrections import count_effects
from fleetready.store.sheets.memory import recall, recall_within
from fleetready.store.sheets.sources import KeptSheet, kept_sheets, stored_layouts
from fleetready.store.tables import put_rows, remove_rows


def set_time_zone(workspace: Workspace, zone: str | None, farm: str | None = None) -> int:
    """Set the time zone of a farm, or the default for all. Return how many records change their times.

    A `zone` of None removes it.
    """
    farm, zone = farm and clean_name(farm), zone and find_zone(zone)
    description = (
        Message("Set the time zone of {farm}", farm=farm)
        if farm
        else Message("Set the time zone of all farms")
    )
    rereads = _with_moments(recall(workspace).sheets)
    with changing(
        workspace, labelled(description, zone or Message("none")), "meaning" if rereads else "edit"
    ) as change:
        if zone:
            put_rows(change, "zones", [{"farm": farm, "zone": zone}])
        else:
            remove_rows(change, "zones", [{"farm": farm}])
        if not rereads:
            return 0
        follow_zones(change)
        moved = count_effects(change).changed
        change.record_counts(updated=moved)
    return moved


def adopt_zones(change: Change, tables: Sequence[ParsedTable]) -> None:
    """Save the time zone that the user gave with an upload, for those of its farms that had none.

    In a workspace of one farm, the zone is saved as the default for all farms.
    """
    zones = {farm: table.mapping.zone for table in tables for farm in table.moments.adopted}
    if not zones:
        return
    memory = recall_within(change.db, change.access)
    farms = {farm for own in memory.farms_of_machine.values() for farm in own}
    if change.access.edits_everything and len(farms | {name_key(farm or "") for farm in zones}) == 1:
        zones = {None: next(iter(zones.values()))}
    put_rows(change, "zones", [{"farm": farm, "zone": zone} for farm, zone in zones.items()])
    follow_zones(change)


def follow_zones(change: Change) -> None:
    """Convert logged times that were uploaded with a time zone to their farm's current zone.

    The stored rows of all users' uploads are parsed again, but only records of a farm with a new zone change.
    """
    change, layouts = replace(change, access=Access(change.access.person)), stored_layouts(change.db)
    for key in _with_moments(kept_sheets(change.db)):
        if (mapping := ColumnMapping.from_layout(layouts[key])).kind == "log":
            for _ in reparse_layout(change, key, MappingChange(mapping, mapping, moves_clocks=True)):
                pass


def _with_moments(sheets: Sequence[KeptSheet]) -> list[str]:
    return list(
        dict.fromkeys(each.layout for each in sheets if each.is_read and each.reading.get("has_moments"))
    )
