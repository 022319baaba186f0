"""A log of the messages sent to recipients. Names and addresses are stored only as hashes."""

from collections.abc import Collection, Sequence
from dataclasses import astuple, dataclass, fields, replace
from datetime import datetime, timedelta
from enum import StrEnum

from fleetready.store.file.sql import Connection, column_types, dicts, stage_rows
from fleetready.store.file.workspace import Workspace

_KEPT_FOR = timedelta(days=60)  # but an alert is kept for good, since its repair may stay open


class State(StrEnum):
    SENDING = "sending"  # stays so if the process was killed, and the message is then never sent again
    SENT = "sent"
    NOTHING = "nothing"  # there was nothing to say
    FAILED = "failed"
    NO_ADDRESS = "no address"  # Apprise does not understand the address
    NO_VARIABLE = "no variable"  # the address names an environment variable that is not set


@dataclass(frozen=True)
class Send:
    """An attempt to send one message to one address. `what` is "digest", "alert", "review" or "test"."""

    uid: str
    recipient: str
    what: str
    state: State
    tried: datetime
    tries: int = 1

    @property
    def has_failed(self) -> bool:
        return self.state in (State.FAILED, State.NO_ADDRESS, State.NO_VARIABLE)


def list_sends(workspace: Workspace) -> dict[str, Send]:
    """Return the logged attempts to send messages, by their `uid`, the latest last."""
    with workspace.reading() as db:
        return _sends(db)


def claim(workspace: Workspace, sends: Sequence[Send], as_read: Collection[Send]) -> bool:
    """Log that these messages are about to be sent, and return whether this process may send them.

    `as_read` are the earlier attempts that the caller knows of. If another process has made an attempt since,
    nothing is logged and the result is False.
    """
    with workspace.noting() as db:
        stored = _sends(db)
        is_free = all(stored[send.uid] in as_read for send in sends if send.uid in stored)
        if is_free:
            _put(db, sends)
    return is_free


def note_sends(workspace: Workspace, sends: Sequence[Send]) -> None:
    with workspace.noting() as db:
        _put(db, sends)


def _sends(db: Connection) -> dict[str, Send]:
    rows = dicts(db, "FROM sends ORDER BY tried, rowid")
    return {row["uid"]: replace(Send(**row), state=State(row["state"])) for row in rows}


def _put(db: Connection, sends: Sequence[Send]) -> None:
    types = column_types(db, "sends")
    stage_rows(db, "new_sends", {each.name: types[each.name] for each in fields(Send)}, map(astuple, sends))
    db.execute(
        f"""DELETE FROM sends WHERE uid IN (SELECT uid FROM new_sends)
                OR (what <> 'alert' AND tried < '{sends[0].tried - _KEPT_FOR}');
            INSERT INTO sends BY NAME FROM new_sends"""
    )
