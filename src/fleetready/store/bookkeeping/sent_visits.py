"""The list of service visits that were exported to calendar files. Undo leaves this list alone."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from fleetready.store.file.sql import dicts, stage_rows
from fleetready.store.file.workspace import Workspace

_TYPES = {"uid": "VARCHAR", "farm": "VARCHAR", "day": "DATE", "summary": "VARCHAR", "sequence": "BIGINT"}


def sent_visits(workspace: Workspace) -> list[dict[str, Any]]:
    with workspace.reading() as db:
        sent = dicts(db, "FROM sent_visits ORDER BY day, uid")
    return [visit for visit in sent if workspace.access.sees(visit["farm"])]


def note_sent(workspace: Workspace, visits: Sequence[dict[str, Any]], forget_before: date) -> None:
    with workspace.noting() as db:
        stage_rows(db, "just_sent", _TYPES, ([visit[name] for name in _TYPES] for visit in visits))
        db.execute(
            f"""DELETE FROM sent_visits WHERE uid IN (SELECT uid FROM just_sent) OR day < '{forget_before}';
                INSERT INTO sent_visits FROM just_sent WHERE day >= '{forget_before}'"""
        )
