"""Keeping a service task linked to its past visits and its user-accepted interval when it is edited."""

from collections.abc import Iterable, Sequence

from fleetready.domain.kinds import KINDS
from fleetready.domain.text.names import clean_name, name_key
from fleetready.store.changes import Change
from fleetready.store.tables import Row, put_rows, remove_rows, stored_row

_TASKS = KINDS["tasks"]
Edit = tuple[Row, Row]  # a task as it was, and as it is now


def accepted_intervals(change: Change, edits: Iterable[Edit]) -> list[Row]:
    """Return the computed service intervals that the user accepted and that survive these task edits.

    Each is keyed by its service task as edited. One is dropped if the edit changed the task's typed interval.
    """
    return [
        {**accepted, **_key(new)}
        for old, new in edits
        if all(old.get(name) == new.get(name) for name in _TASKS.one_of)
        and (accepted := stored_row(change, "accepted_intervals", _key(old)))
    ]


def follow_edited_tasks(change: Change, edits: Iterable[Edit], accepted: Sequence[Row]) -> None:
    """Update what refers to edited service tasks: any renaming, and the intervals the user has `accepted`.

    Past visits are logged under a task's old name, and must still count for the task.
    """
    for old, new in edits:
        remove_rows(change, "accepted_intervals", [_key(old)])
        if name_key(old["task"]) != name_key(new["task"]):
            renaming = {"farm": old.get("farm"), "spelling": old["task"], "name": clean_name(new["task"])}
            put_rows(change, "merges", [{"what": "task", **renaming}])
    put_rows(change, "accepted_intervals", accepted)


def _key(task: Row) -> Row:
    return {name: task.get(name) and clean_name(task[name]) for name in _TASKS.key}
