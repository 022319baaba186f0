"""Resolving a spelling of a name to the machine or component that it stands for.

A record keeps its original spelling, and the user's merges of two names are applied on loading. That is why a
merge holds for later files, and can be undone. Moves between farms are applied in the same way.
"""

from collections.abc import Sequence
from datetime import date
from typing import Literal, NamedTuple

from fleetready.domain.installation.access import Access
from fleetready.domain.text.names import UNSPECIFIED, name_key
from fleetready.store.file.sql import Connection, stage_rows

What = Literal["machine", "component"]
Name = tuple[str | None, str]  # a farm (None for a component) and a name


class Stay(NamedTuple):
    """A period that a machine spent under one name on one farm, from `since` to the day before `until`."""

    name: Name
    since: date = date.min
    until: date = date.max


def _key(name: Name) -> tuple[str, str]:
    return name_key(name[0] or ""), name_key(name[1])


class Identities:
    """The stored spellings of machines or of components, and the one name that each is shown under."""

    def __init__(self, db: Connection, what: What) -> None:
        self.what = what
        rows = db.execute(f"SELECT id, farm, name FROM {what}_names ORDER BY id").fetchall()
        self.spellings: dict[int, Name] = {id_: (farm, name) for id_, farm, name in rows}
        if what == "component":
            self.spellings[0] = (None, UNSPECIFIED)
        self._ids = {_key(name): id_ for id_, name in self.spellings.items()}
        self._shown = {key: self.spellings[id_][1] for key, id_ in self._ids.items()}
        self._farms = {name_key(farm): farm for _, farm, _ in reversed(rows) if farm}
        merges = db.execute(f"SELECT farm, spelling, name FROM merges WHERE what = '{what}'").fetchall()
        self._merges = {_key((farm, spelling)): name for farm, spelling, name in merges}
        # All the stays of each machine that has moved, in order, under each of the names that it has had.
        self.stays: dict[Name, list[Stay]] = {}
        if what == "machine":
            moves = db.execute("SELECT farm, machine, day, to_farm, to_machine FROM moves ORDER BY day")
            for farm, machine, day, to_farm, to_machine in moves.fetchall():
                self._move(self.resolve((farm, machine)), self.resolve((to_farm, to_machine)), day)

    def _move(self, source: Name, target: Name, day: date) -> None:
        stays = self.stays.setdefault(source, [Stay(source)])
        # A later merge of spellings may have given the name to another machine that moved.
        if self.stays.setdefault(target, stays) is stays:
            stays[-1:] = [stays[-1]._replace(until=day), Stay(target, day)]

    def stays_of(self, spelled: Name) -> list[Stay]:
        name = self.resolve(spelled)
        return self.stays.get(name) or [Stay(name)]

    def latest(self, spelled: Name, access: Access | None = None) -> Name:
        """Return a machine's (farm, name) after its last move between farms.

        With `access`, a user's rights, only the farms that the user may see count, if it was ever on one.
        """
        stays = self.stays_of(spelled)
        visible = [stay for stay in stays if access is None or access.sees(stay.name[0])]
        return (visible or stays)[-1].name

    def farm(self, spelling: str) -> str:
        return self._farms.setdefault(name_key(spelling), spelling)

    def resolve(self, spelled: Name) -> Name:
        """Return the (farm, name) to display for a machine or component, however it was spelled.

        The user's merges of names are followed, and then the stored spelling is used.
        """
        farm, name = spelled
        key, followed = _key(spelled), set()
        while key in self._merges and key not in followed:
            followed.add(key)
            name = self._merges[key]
            key = _key((farm, name))
        return farm and self.farm(farm), self._shown.setdefault(key, name)

    def spelled_otherwise(self, names: Sequence[Name]) -> dict[int, str]:
        """Return, by id, those machine or component `names` whose spelling differs from the stored one."""
        spelled = {self._ids[_key(name)]: name[1] for name in names}
        return {id_: name for id_, name in spelled.items() if name != self.spellings[id_][1]}

    def stage(self, db: Connection, names: Sequence[Name]) -> None:
        """Give ids to these machine or component `names`, store the new ones, and make SQL lookup tables.

        For machines, `machine_refs` (ref, id, same) lists `names`: `ref` is the index in `names`, and `same`
        is equal for spellings of one machine. `machine_same` (id, same) and `machine_spellings` (id, farm,
        name) cover the stored names too. The tables for components are named likewise.
        """
        first_new = next_id = max(self.spellings, default=0) + 1
        ids = []
        for name in names:
            ids.append(self._ids.setdefault(_key(name), next_id))
            if ids[-1] == next_id:
                self.spellings[next_id] = name
                next_id += 1
        if self._merges or self.stays:
            groups: dict[Name, int] = {}
            same = {id_: groups.setdefault(self.latest(name), id_) for id_, name in self.spellings.items()}
        else:
            same = {id_: id_ for id_ in self.spellings}
        integer = "INTEGER"
        refs = ((ref, id_, same[id_]) for ref, id_ in enumerate(ids))
        stage_rows(db, f"{self.what}_refs", dict.fromkeys(("ref", "id", "same"), integer), refs)
        stage_rows(db, f"{self.what}_same", dict.fromkeys(("id", "same"), integer), same.items())
        spellings = ((id_, *name) for id_, name in self.spellings.items())
        stage_rows(
            db, f"{self.what}_spellings", {"id": integer, "farm": "VARCHAR", "name": "VARCHAR"}, spellings
        )
        db.execute(f"INSERT INTO {self.what}_names FROM {self.what}_spellings WHERE id >= {first_new}")
