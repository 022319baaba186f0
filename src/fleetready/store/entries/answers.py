"""Storing whether the user accepted each suggested setting, and rules on words in the records' texts."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import clean_name
from fleetready.store.changes import Change, changing
from fleetready.store.file.sql import dicts
from fleetready.store.file.workspace import Workspace
from fleetready.store.tables import Row, put_rows, remove_rows


def answer_row(question: str, answer: str, terms: Mapping[str, Any], description: Text) -> dict[str, Any]:
    return {
        "question": question,
        "answer": answer,
        "terms": json.dumps(terms),
        "description": str(description),
    }


def store_rows(workspace: Workspace, tables: Mapping[str, Sequence[Row]], description: Text) -> None:
    """Store rows in several tables as one change. Only an editor of all farms may do so."""
    workspace.access.require_farm(None)
    with changing(workspace, description) as change:
        for table, rows in tables.items():
            put_rows(change, table, rows)


def list_answers(workspace: Workspace) -> dict[str, dict[str, Any]]:
    """Return the user's stored answer to each proposal (suggested setting), by the proposal's name.

    Each answer has the `change_id` to undo in order to withdraw it.
    """
    with workspace.reading() as db:
        return {row["question"]: row for row in dicts(db, "FROM answers")}


def set_rule(workspace: Workspace, words: str, component: str | None, kind: str | None = None) -> None:
    """Store a rule that assigns a `component`, a `kind` of work, or both, to records that mention `words`."""
    words, component = clean_name(words), clean_name(component or "") or None
    if not any(map(str.isalnum, words)):
        raise FleetError(Message("A rule needs a word to look for."))
    if not (component or kind):
        raise FleetError(Message("Say which component “{words}” means.", words=words))
    row = {"words": words, "component": component, "kind": kind, "is_proposed": False}
    store_rows(workspace, {"text_rules": [row]}, Message("Added a rule for “{words}”", words=words))


def remove_rule(workspace: Workspace, words: str) -> None:
    with changing(workspace, Message("Removed the rule for “{words}”", words=words)) as change:
        if not remove_rows(change, "text_rules", [{"words": words}]):
            raise FleetError(Message("There is no rule for “{words}”.", words=words))


def clear_inferred_service_dates(change: Change, machines: Sequence[Row]) -> None:
    """Clear the in-service and retirement dates inferred from the log for these machines.

    Only the register then gives their dates. The blank rows that are left in `service_dates` also keep other
    dates from being proposed for these machines.
    """
    empty = {"in_service": None, "retired": None}
    put_rows(
        change,
        "service_dates",
        [{"farm": row["farm"], "machine": row["machine"], **empty} for row in machines if row.get("farm")],
    )
