"""Finding each record's farm. For a machine that moved, the record's date decides, not the farm named."""

from collections.abc import Callable

from fleetready.domain.errors import FleetError
from fleetready.domain.installation.access import Access
from fleetready.domain.text.messages import Message
from fleetready.domain.text.phrases import day
from fleetready.store.file.sql import Connection, stage_rows
from fleetready.store.names.identities import Identities, Name, Stay

_STAY = {"stored_id": "INTEGER", "since": "DATE", "until": "DATE"}
_WITHIN = "stored_id = machine_id AND start >= since AND start < until"


def _names(machines: Identities) -> dict[int, Name]:
    return {id_: machines.resolve(spelled) for id_, spelled in machines.spellings.items()}


def place_records(db: Connection, machines: Identities) -> dict[int, Name]:
    """Make the view `placed`: the records, each under the farm that its machine was on at the time.

    Return the farm and name that each `machine_id` in the view stands for.
    """
    names = _names(machines)
    stays = [(id_, stay) for id_, name in names.items() for stay in machines.stays.get(name, ())]
    view = "FROM records"
    if stays:
        rows = ((id_, stay.since, stay.until, -number) for number, (id_, stay) in enumerate(stays, start=1))
        stage_rows(db, "stays", _STAY | {"stay_id": "INTEGER"}, rows)
        names |= {-number: stay.name for number, (_, stay) in enumerate(stays, start=1)}
        view = (
            "SELECT records.* REPLACE (coalesce(stay_id, machine_id) AS machine_id) "
            f"FROM records LEFT JOIN stays ON {_WITHIN}"
        )
    db.execute(f"CREATE OR REPLACE TEMP VIEW placed AS {view}")
    return names


def within_stays(db: Connection, machines: Identities, is_wanted: Callable[[Name, Stay], bool]) -> str:
    """Return SQL that is true for the records of moved machines that start within chosen periods.

    A `Stay` is a machine's period on one farm, and is chosen if `is_wanted(machine's name, stay)` is true.
    """
    rows = [
        (id_, stay.since, stay.until)
        for id_, name in (_names(machines).items() if machines.stays else ())
        for stay in machines.stays.get(name, ())
        if is_wanted(name, stay)
    ]
    if not rows:
        return "false"
    stage_rows(db, "wanted_stays", _STAY, rows)
    return f"EXISTS (FROM wanted_stays WHERE {_WITHIN})"


def is_hidden(db: Connection, machines: Identities, access: Access) -> str:
    """Return SQL that is true for records from when a moved machine was on a farm the user may not see."""
    return within_stays(db, machines, lambda _, stay: not access.sees(stay.name[0]))


def require_visible_stays(db: Connection, machines: Identities, access: Access, records: str) -> None:
    """Raise an error if any of `records` dates from when its machine was on a farm the user may not see."""
    hidden = is_hidden(db, machines, access)
    for id_, start in db.execute(
        f"SELECT machine_id, start FROM {records} WHERE {hidden} LIMIT 1"
    ).fetchall():
        raise FleetError(
            Message(
                "On {day}, {machine} was on a farm that you may not change. Nothing was changed.",
                day=day(start.date()),
                machine=machines.spellings[id_][1],
            )
        )
