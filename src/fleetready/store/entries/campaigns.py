"""Recording and removing campaigns: work done on a set of machines to cure a fault."""

from collections.abc import Sequence
from datetime import date

from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import EARLIEST_YEAR, LATEST_YEAR
from fleetready.domain.text.messages import Message
from fleetready.domain.text.names import clean_name, name_key
from fleetready.domain.typed.inputs import require_not_negative
from fleetready.store.changes import Change, changing
from fleetready.store.file.sql import dicts
from fleetready.store.file.workspace import Workspace
from fleetready.store.names.identities import Identities, Name
from fleetready.store.tables import Row, put_rows, remove_rows


def add_campaign(
    workspace: Workspace,
    name: str,
    day: date,
    machines: Sequence[Name],
    component: str | None,
    cost: float | None,
    measure: str,
    action: str | None = None,
) -> None:
    """Store an improvement campaign, which is one improvement made to several machines.

    Each machine gets a row with an equal share of the cost, so that access rights apply farm by farm.
    """
    require_not_negative(Message("cost"), cost)
    if not (name := clean_name(name)):
        raise FleetError(Message("A campaign needs a name."))
    if not machines:
        raise FleetError(Message("A campaign needs at least one machine."))
    if not EARLIEST_YEAR <= day.year <= LATEST_YEAR:
        raise FleetError(
            Message(
                "A campaign's day must lie in the years {first} to {last}.",
                first=str(EARLIEST_YEAR),
                last=str(LATEST_YEAR),
            )
        )
    shared: Row = {
        "campaign": name,
        "day": day,
        "component": component,
        "measure": measure,
        "action": action,
        "cost": None if cost is None else cost / len(machines),
    }
    with changing(workspace, Message("Recorded the campaign “{words}”", words=name)) as change:
        if _rows(change, name):
            raise FleetError(
                Message(
                    "There is a campaign “{words}” already. Remove it first, or choose another name.",
                    words=name,
                )
            )
        put_rows(
            change, "campaigns", [{"farm": farm, "machine": machine, **shared} for farm, machine in machines]
        )


def remove_campaign(workspace: Workspace, name: str) -> None:
    """Remove the named improvement campaign from the machines that the user may see."""
    with changing(workspace, Message("Removed the campaign “{words}”", words=clean_name(name))) as change:
        if not remove_rows(change, "campaigns", _rows(change, name)):
            raise FleetError(Message("There is no campaign “{name}”.", name=name))


def _rows(change: Change, name: str) -> list[Row]:
    machines = Identities(change.db, "machine")
    return [
        row
        for row in dicts(change.db, "SELECT campaign, farm, machine FROM campaigns")
        if name_key(row["campaign"]) == name_key(name)
        and change.access.sees(machines.latest((row["farm"], row["machine"]), change.access)[0])
    ]
