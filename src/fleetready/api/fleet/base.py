"""The base class of `Fleet`, which opens the workspace and applies the farm, model and period filters."""

from datetime import date
from pathlib import Path
from typing import TypedDict

from fleetready.analysis.study import Study, available_methods
from fleetready.api.cache import open_study
from fleetready.domain.data.selection import Selection
from fleetready.domain.errors import FleetError
from fleetready.domain.installation.locations import command, workspace_path
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import paragraph
from fleetready.reporting.text.fleet import caveat_sentences
from fleetready.store.file.workspace import Workspace


class Filters(TypedDict, total=False):
    """The keyword arguments that select the farm, machine model and period for an analysis.

    The period is a `season` by its name, or runs from `first_day` to `last_day`. Those are dates or ISO
    texts, and both are included. `model` may also be a type of machine.
    """

    farm: str | None
    model: str | None
    season: str | None
    first_day: date | str | None
    last_day: date | str | None


class Base:
    def __init__(self, path: str | Path | None = None) -> None:
        self._workspace = Workspace(workspace_path(path))

    def _require_workspace(self) -> None:
        if not self._workspace.path.exists():
            raise FleetError(
                Message(
                    "There is no workspace at {path} yet. Import a file first.", path=self._workspace.path
                )
            )

    def _study(self, scope: Filters, method: str | None = None, target: float | None = None) -> Study:
        if strangers := set(scope) - set(Filters.__annotations__):
            raise TypeError(f"unexpected keyword argument {strangers.pop()!r}")
        self._require_workspace()
        first, last = (
            as_day(value) if value else None for value in (scope.get("first_day"), scope.get("last_day"))
        )
        return open_study(
            self._workspace,
            Selection(scope.get("farm"), scope.get("season"), first, last, scope.get("model")),
            method,
            target,
        )

    def _measured(self, scope: Filters, method: str | None = None, target: float | None = None) -> Study:
        """Load the selected machines and period, raising an error if the data for `method` is missing.

        The method needs either a breakdown log or a table of failure statistics by component.
        """
        study = self._study(scope, method, target)
        there = available_methods(study.data)
        if study.method not in there and (there or method):
            if study.is_observed:
                raise FleetError(
                    Message("This needs a breakdown log, and the workspace has none. Import one first.")
                )
            raise FleetError(
                Message("This needs a component table, and the workspace has none. Import one first.")
            )
        return study


def setup_hint(study: Study, with_jobs: bool = False) -> Text | None:
    waiting = caveat_sentences.waiting_proposals(study, with_jobs)
    return waiting and paragraph(waiting, Message("`{command}` lists them.", command=command("setup")))


def as_day(value: date | str) -> date:
    try:
        return (
            date.fromisoformat(value) if isinstance(value, str) else date(value.year, value.month, value.day)
        )
    except ValueError:
        raise FleetError(Message("“{value}” is not a date. Write it as 2024-06-30.", value=value)) from None
