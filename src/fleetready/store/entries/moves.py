"""Moving a machine to another farm."""

from datetime import date

from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import EARLIEST_YEAR
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import clean_name
from fleetready.domain.text.phrases import day
from fleetready.domain.units.zones import local_now, zone_of
from fleetready.store.changes import changing, visible_changes
from fleetready.store.entries.settings import stored_zones
from fleetready.store.file.sql import Connection
from fleetready.store.file.workspace import Workspace
from fleetready.store.names.identities import Identities, Name
from fleetready.store.tables import MOVED_ON, put_rows


def move_machine(
    workspace: Workspace, source: Name, to_farm: str, first_day: date, new_name: str | None = None
) -> None:
    """Record that a machine is on `to_farm` from `first_day` on. The user must be an editor of both farms."""
    if not (to_farm := clean_name(to_farm)):
        raise FleetError(Message("Say which farm the machine moves to."))
    workspace.access.require_farm(to_farm)
    description = Message("Moved {machine} to {farm}", machine=source[1], farm=to_farm)
    if new_name and clean_name(new_name) not in ("", source[1]):
        description = Message(
            "Moved {machine} to {farm}, as {name}", machine=source[1], farm=to_farm, name=new_name
        )
    with changing(workspace, description) as change:
        machines = Identities(change.db, "machine")
        stays = machines.stays_of(source)
        (farm, machine), since, _ = stays[-1]
        if not workspace.access.sees(farm):
            raise FleetError(MOVED_ON.filled(machine=source[1]))
        target = machines.resolve((to_farm, clean_name(new_name or "") or machine))
        if target[0] == farm:
            raise FleetError(Message("{machine} is on {farm} already.", machine=machine, farm=farm))
        today = local_now(zone_of(stored_zones(change.db), to_farm)).date()
        if not max(since, date(EARLIEST_YEAR, 1, 1)) < first_day <= today:
            raise FleetError(
                Message(
                    "A move must lie after the machine's last one, and not in the future. {day} does not.",
                    day=day(first_day),
                )
            )
        if target not in [stay.name for stay in stays] and _is_taken(change.db, machines, target, first_day):
            raise FleetError(
                Message(
                    "{farm} had a machine called {machine} before that day. Give the one that moves a new "
                    "name.",
                    farm=target[0],
                    machine=target[1],
                )
            )
        row = {"farm": farm, "machine": machine, "day": first_day}
        put_rows(change, "moves", [row | {"to_farm": target[0], "to_machine": target[1]}])


def undo_move_warning(workspace: Workspace, change_id: int) -> Text | None:
    """Return a warning if undoing a machine's move to another farm would leave records at that farm."""
    if not workspace.path.exists():
        return None
    with workspace.reading() as db:
        own = f"SELECT id FROM changes WHERE id = {int(change_id)} AND {visible_changes(workspace.access)}"
        target = db.execute(f"SELECT to_farm, to_machine FROM moves WHERE change_id IN ({own})").fetchone()
        if target is None or not _has_records(db, Identities(db, "machine"), target):
            return None
    return Message(
        "Some records name {machine} on {farm}. Without the move, they count as those of a separate machine, "
        "until you move it again or correct them.",
        farm=target[0],
        machine=target[1],
    )


def _is_taken(db: Connection, machines: Identities, name: Name, first_day: date) -> bool:
    """Whether the `name` that a machine is to have after moving farms already belongs to another machine.

    It does if a machine has moved under that name, or has records under it before `first_day`. Later records
    belong to the machine being moved, whose log already uses its new name.
    """
    return name in machines.stays or _has_records(db, machines, name, before=first_day)


def _has_records(db: Connection, machines: Identities, name: Name, before: date = date.max) -> bool:
    named = db.execute(f"SELECT DISTINCT machine_id FROM records WHERE start < DATE '{before}'").fetchall()
    return any(machines.resolve(machines.spellings[id_]) == name for (id_,) in named)
