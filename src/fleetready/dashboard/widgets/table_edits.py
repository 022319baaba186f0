"""Working out what a user changed in an editable grid, and saving that on top of the current stored rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import Kind
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import labelled, listing, paragraph, quoted_list
from fleetready.importing.entry import key_of, renamed_rows, row_name, save_rows
from fleetready.store.file.workspace import Workspace
from fleetready.store.tables import Row


@dataclass
class TableEdits:
    """The rows that a user has added, changed or removed in a table on a page.

    `rows` holds the rows to store, by their row numbers on the page, and `earlier` their stored versions, if
    any. The `contested` rows were also changed by someone else while the user was typing.
    """

    kind: Kind
    rows: dict[int, Row] = field(default_factory=dict)
    earlier: dict[int, Row] = field(default_factory=dict)
    removed: list[Row] = field(default_factory=list)
    contested: list[Row] = field(default_factory=list)

    @classmethod
    def between(
        cls, kind: Kind, shown: Sequence[Row], typed: Sequence[tuple[int | None, Row]], now: Sequence[Row]
    ) -> "TableEdits":
        """Return a user's edits to a grid, applied on top of the rows that are stored `now`.

        `shown` has the rows as the grid first showed them. `typed` has each row that is left in the grid: its
        index in `shown` (None if new), and its changed cells.
        """
        edits, stored = cls(kind), {repr(key_of(kind, row)): row for row in now}
        empty = dict.fromkeys(item.name for item in kind.fields if item.name != "nth")
        for number, (place, cells) in enumerate(typed, start=1):
            if not cells:
                continue
            seen = empty if place is None else shown[place]
            old = None if place is None else stored.get(repr(key_of(kind, seen)))
            edits.rows[number] = {**empty, **(old or seen), **cells}
            if old:
                edits.earlier[number] = old
            if place is not None and (not old or any(old[n] not in (seen[n], cells[n]) for n in cells)):
                edits.contested.append(seen)
        left = {place for place, _ in typed}
        for seen in (row for place, row in enumerate(shown) if place not in left):
            if old := stored.get(repr(key_of(kind, seen))):
                edits.removed.append(old)
                edits.contested += [seen] if old != seen else []
        return edits

    @property
    def doubt(self) -> Text | None:
        if not self.contested:
            return None
        return Message(
            "While you were typing, {names} was changed elsewhere. Saving puts your change in its place.",
            names=self._names(self.contested),
        )

    @property
    def description(self) -> Text:
        said: list[Text] = [
            Message("renamed {old} to {new}", old=self._names([old]), new=self._names([self.rows[number]]))
            for number, old in renamed_rows(self.kind, self.rows, self.earlier).items()
        ]
        changed, fields = list[Row](), dict[str, Text]()
        for number, old in self.earlier.items():
            new = self.rows[number]
            own = [name for name in old if name not in self.kind.key and old[name] != new[name]]
            fields |= {name: self.kind[name].noun for name in own}
            changed += [new] if own else []
        added = [row for number, row in self.rows.items() if number not in self.earlier]
        if changed:
            said.append(
                Message(
                    "set the {fields} of {names}", fields=listing(fields.values()), names=self._names(changed)
                )
            )
        if added:
            said.append(Message("added {names}", names=self._names(added)))
        if self.removed:
            said.append(Message("removed {names}", names=self._names(self.removed)))
        return labelled(self.kind.label, paragraph(*said, separator="; "))

    def save(self, workspace: Workspace, data: FleetData) -> None:
        renamed = renamed_rows(self.kind, self.rows, self.earlier).values()
        _require_not_logged(data, self.kind, [*self.removed, *renamed])
        save_rows(workspace, self.kind, self.rows, self.description, self.removed, self.earlier)

    def _names(self, rows: Sequence[Row]) -> Text:
        return quoted_list(row_name(self.kind, row) for row in rows)


def _require_not_logged(data: FleetData, kind: Kind, gone: Sequence[Mapping[str, object]]) -> None:
    """Raise an error if a machine or component that is being renamed or removed appears in the log.

    The log would keep the old name, so a renamed row would become a second machine or component.
    """
    logged: set[tuple[object, ...]] = set()
    if kind.name == "machines":
        machines = data.machines[np.bincount(data.log.machine, minlength=len(data.machines)) > 0]
        logged = set(zip(machines.farm, machines.machine, strict=True))
    elif kind.name == "components":
        logged = {(name,) for name in data.components}
    for key in (tuple(key_of(kind, row).values()) for row in gone):
        if key in logged:
            raise FleetError(
                Message(
                    "Nothing was saved: the log names “{name}”, so it cannot be renamed or removed here. "
                    "Rename it under Records › Spellings.",
                    name=key[-1],
                )
            )
