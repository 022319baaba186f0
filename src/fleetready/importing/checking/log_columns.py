"""Building the SQL for the columns that are stored for each row of a log."""

import re

from fleetready.domain.kinds import LOG
from fleetready.domain.kinds.fleet import LENGTH_FIELDS
from fleetready.domain.text.messages import Message
from fleetready.importing.parsing.cells import Cells, trimmed
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.vocabulary import lexicon
from fleetready.store.file.sql import quoted, scalar
from fleetready.store.matching.log_fields import OWN_NUMBER

_ROWS_TO_PROVE_BARE_DATES = 10
_SHARE_AT_MIDNIGHT = 0.9  # of the sample, before every row is looked at


def log_columns(cells: Cells, mapping: ColumnMapping, events: str | None) -> dict[str, str]:
    """Return the SQL expression for each stored column of a log, by name, over the parsed cells."""
    values = cells.values
    plain = (f.name for f in LOG.fields if f.name in values and f.name not in ("farm", "machine", "kind"))
    outputs = {name: quoted(name) for name in ("machine_ref", "component_ref", "start_is_date", *plain)}
    end, end_is_date = ('"end"', "end_is_date") if "end" in values else ("NULL::TIMESTAMP", "NULL")
    if _is_always_midnight(cells, mapping):
        cells.notes.append(Message("Every time of day is 00:00, so the dates are taken as bare dates."))
        outputs["start_is_date"] = end_is_date = "true"
    if "downtime_hours" in values:
        # Where the start has a time, the end that a duration gives is stored, to compare rows by.
        by_duration = "try(logged_end(start, false, NULL::TIMESTAMP, false, downtime_hours))"
        derived = f"if({outputs['start_is_date']}, NULL, {by_duration})"
        end, end_is_date = f"coalesce({end}, {derived})", f"if({end} IS NULL, false, {end_is_date})"
    if "end" in values or "downtime_hours" in values:
        outputs |= {"end": end, "end_is_date": f"if({end} IS NULL, NULL, {end_is_date})::BOOLEAN"}
    if "end" in values and "downtime_hours" not in values and "ends_by_length" in values:
        # The end is on the start's clock already, so the farm's time zone must not correct it again.
        outputs["downtime_hours"] = 'if(ends_by_length, epoch("end" - start) / 3600, NULL)'
    outputs |= _still_down(cells, mapping, "end" in outputs) | _unread_cells(cells)
    if "kind" in values:
        outputs |= {"failure": "kind = 'failure'", "outside": "kind = 'outside'"}
    if cells.keeps_rows:  # only uploaded rows note where their kind came from; a typed kind is the user's
        outputs |= {name: name for name in ("kind_by", "kind_word") if name in values}
    if OWN_NUMBER in cells.table.headers:
        outputs["own_number"] = f"try_cast({cells.column(OWN_NUMBER)} AS BIGINT)"
    if events == "statuses":
        outputs["status_kind"] = "coalesce(kind, 'failure')"
    # Names are compared as names; any other difference between two rows makes them two records.
    mapped = {*mapping.headers, *mapping.meanings}
    named = {header for name in ("farm", "machine", "component") for header in mapping.columns.get(name, ())}
    for name, is_mapped in (("cells", True), ("unused_cells", False)):
        headers = [h for h in cells.table.headers if (h in mapped) == is_mapped and h not in named]
        outputs[name] = f"hash({', '.join(map(cells.column, headers))})" if headers else "0"
    return outputs


def _still_down(cells: Cells, mapping: ColumnMapping, has_ends: bool) -> dict[str, str]:
    """Return SQL for the column `still_down`: whether a stop with no end is unfinished, if the file says."""
    values = []
    if "still_down" in cells.values:
        # An open work order does not prove that the machine stands still, as "still down: yes" does.
        is_explicit = lexicon.compact(mapping.columns["still_down"][0]) == "stilldown"
        values.append("still_down" if is_explicit else "nullif(still_down, true)" if has_ends else "false")
    # An unreadable end or duration still shows that the repair is over, though its length is unknown.
    if lapsed := [f"{name}_lapsed" for name in LENGTH_FIELDS if name in cells.lapses]:
        says_open = "coalesce(still_down, false)" if "still_down" in cells.values else "false"
        values.append(f"if(({' OR '.join(lapsed)}) AND NOT {says_open}, false, NULL)")
    return {"still_down": f"coalesce({', '.join(values)})::BOOLEAN"} if values else {}


def _unread_cells(cells: Cells) -> dict[str, str]:
    """Return SQL for the column `unread_cells`: JSON of the texts of a row's cells that could not be parsed.

    A FleetReady export that is uploaded again brings such texts in a column, and those are kept too.
    """
    brought = "NULL"
    if "unread_cells" in cells.values:
        brought = "if(json_valid(unread_cells) AND starts_with(unread_cells, '{'), unread_cells, NULL)"
    if not cells.lapses:
        return {"unread_cells": f"{brought}::VARCHAR"} if "unread_cells" in cells.values else {}
    texts = ", ".join(
        f"'{name}', if({name}_lapsed, {trimmed(column)}, NULL)" for name, (column, _) in cells.lapses.items()
    )
    any_lapsed = " OR ".join(f"{name}_lapsed" for name in cells.lapses)
    own = f"json_merge_patch('{{}}', json_object({texts}))::VARCHAR"  # the patch drops the nulls
    return {"unread_cells": f"if({any_lapsed}, {own}, {brought})"}


def _is_always_midnight(cells: Cells, mapping: ColumnMapping) -> bool:
    """Whether a log has many rows and all are at 00:00, which is how databases write dates with no time."""
    times = [
        header
        for name in ("start", "start_time", "end", "end_time")
        for header in mapping.columns.get(name, ())
    ]
    sample = [" ".join(row) for row in zip(*map(cells.table.column, times), strict=True)]
    midnights = [row for row in sample if re.search(r"\b0?0:00|12:00(:00)? ?AM", row)]
    if len(midnights) < max(_ROWS_TO_PROVE_BARE_DATES, _SHARE_AT_MIDNIGHT * len(sample)):
        return False
    checks = " AND ".join(
        f"coalesce({name} = {name}::DATE, true)"
        for name in ("start", '"end"')
        if name.strip('"') in cells.values
    )
    return scalar(cells.db, f"SELECT bool_and({checks}) FROM ({cells.query()})")
