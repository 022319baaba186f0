"""The log's fields as the store treats them. All follow from `LOG`, so a new field needs no entry here."""

from fleetready.domain.kinds import LOG
from fleetready.store.sql import column_list

FIELDS = [field.name for field in LOG.fields if field.type != "time"]
TEXTS = [name for name in FIELDS if LOG[name].type in ("name", "text") and name != "unread_cells"]
FLAGS = [name for name in FIELDS if LOG[name].type == "flag"]
_IDENTITY = ("farm", "machine", "component", "kind", "start")
_BOOKKEEPING = ("record_id", "still_down", "unread_cells")
# What a record says of its job. Two rows that differ in one of these are in conflict.
DETAILS = [name for name in FIELDS if name not in (*_IDENTITY, *_BOOKKEEPING)]


# A file with a column of kinds fills `outside`. Before format 3, only its planned work shows that it had one.
KIND_IS_STATED = "(outside IS NOT NULL OR change_id IN (SELECT change_id FROM records WHERE NOT failure))"


def comparable(name: str, alias: str = "") -> str:
    """Return SQL for a column as it is compared: without letter case, and without rounding errors."""
    column = column_list([name], alias)
    if name == "outside":  # records from before there were outside stops have none
        return f"coalesce({column}, false)"
    if name in TEXTS:
        return f"lower({column})"
    return f"round({column}, 6)" if name in LOG and LOG[name].type in ("number", "hours") else column
