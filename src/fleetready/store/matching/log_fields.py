"""Lists of the log's fields, such as its text fields, by how they are stored and compared.

They are derived from the log's definition, so a new field needs no entry here.
"""

from fleetready.domain.kinds import LOG
from fleetready.store.file.sql import column_list

FIELDS = [field.name for field in LOG.fields if field.type != "time"]
TEXTS = [name for name in FIELDS if LOG[name].type in ("name", "text") and name != "unread_cells"]
FLAGS = [name for name in FIELDS if LOG[name].type == "flag"]
_IDENTITY = ("farm", "machine", "component", "kind", "start")
BOOKKEEPING = ("record_id", "still_down", "unread_cells")
# What a record says of its job. Two rows that differ in one of these are in conflict.
DETAILS = [name for name in FIELDS if name not in (*_IDENTITY, *BOOKKEEPING)]
# Fields that are corrected, or read from other columns, only together. Each goes by the name of its aspect.
_ASPECTS = {
    "machine": ("farm", "machine_id"),
    "component": ("component_id",),
    "kind": ("failure", "outside", "kind_by", "kind_word"),
    "start": ("start_time", "start_is_date"),
    "end": ("end_time", "end_is_date", "downtime_hours", "still_down"),
    "work_start": ("work_start_time",),
    "meter": ("meter_unit",),
}
TIME_ASPECTS = ("start", "end", "work_start")
_ASPECT_OF = {name: aspect for aspect, names in _ASPECTS.items() for name in names}
# Columns that say how a value was written or found, and so do not tell two jobs apart.
FORM = ("start_is_date", "end_is_date", "kind_by", "kind_word")
OWN_NUMBER = "fleetready_row"  # the header under which an export has each record's id

# A row that says its kind fills `outside`. Before format 3, only a file's planned work shows that it did.
KIND_IS_STATED = """(outside IS NOT NULL
    OR change_id IN (SELECT change_id FROM records WHERE NOT failure AND outside IS NULL))"""


def aspect_of(name: str) -> str:
    """Return the name of the group of fields that change together with this one: "end" for "end_time"."""
    return _ASPECT_OF.get(name, name)


def comparable(name: str, alias: str = "") -> str:
    """Return SQL for a record's column in the form to compare: texts in lower case, and numbers rounded."""
    column = column_list([name], alias)
    if name == "outside":  # records from before there were outside stops have none
        return f"coalesce({column}, false)"
    if name in TEXTS:
        return f"lower({column})"
    return f"round({column}, 6)" if name in LOG and LOG[name].type in ("number", "hours") else column
