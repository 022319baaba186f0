"""Working out which machines supply which with water, from the register's "fed by" texts."""

import json
import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from functools import partial

from fleetready.domain.data.feeds import Feed, Feeds, Several, UnclearError, circles, feeders_in, read_feed
from fleetready.domain.data.findings import Finding
from fleetready.domain.installation.access import Access
from fleetready.domain.text.names import name_key
from fleetready.store.changes import Change
from fleetready.store.file.sql import Connection, literal
from fleetready.store.names.identities import Identities, Name

_ALIKE = 0.87
_WITH_FARM = (r"(?P<machine>.+?)\s*\((?P<farm>.+)\)", r"(?P<farm>.+?)\s*[:/]\s*(?P<machine>.+)")


class _Register:
    """Which machines supply which with water, parsed from the register's "fed by" texts.

    It covers all farms, whatever the user may see. A machine is identified by its index in `names`.
    """

    def __init__(self, db: Connection, identities: Identities) -> None:
        texts = db.execute("SELECT farm, machine, fed_by FROM machines WHERE fed_by IS NOT NULL").fetchall()
        self.of: dict[int, Feed] = {}
        self.faults: list[tuple[int, Finding]] = []
        self.names: list[Name] = []
        self._identities, self._places, self._by_name = identities, dict[Name, int](), dict[str, set[int]]()
        known = """SELECT farm, name FROM machine_names WHERE id IN (SELECT machine_id FROM records)
                   UNION SELECT farm, machine FROM machines ORDER BY ALL"""
        for spelled in db.execute(known).fetchall() if texts else ():
            self._by_name.setdefault(name_key(spelled[1]), set()).add(self.place(spelled))
        for farm, machine, text in texts:
            self._read(self.place((farm, machine)), text)
        self.circles = list(circles(self.of))
        for circle in self.circles:
            said = Finding("supply_circle", machines=[self.names[each] for each in (*circle, circle[0])])
            self.faults += ((each, said) for each in circle)
            self.of = {each: feed for each, feed in self.of.items() if each not in circle}

    def place(self, spelled: Name) -> int:
        if (name := self._identities.latest(spelled)) not in self._places:
            self._places[name] = len(self.names)
            self.names.append(name)
        return self._places[name]

    def _read(self, machine: int, text: str) -> None:
        name, unknown = self.names[machine], list[str]()
        try:
            feed = read_feed(text, partial(self.find, name[0]), unknown)
        except UnclearError:
            self.faults.append((machine, Finding("unclear_feed", machine=name, text=text)))
            return
        for each in unknown:
            neighbours = [other for farm, other in self.names if farm == name[0] and other != name[1]]
            like = next(iter(get_close_matches(each, neighbours, 1, _ALIKE)), None)
            self.faults.append((machine, Finding("unknown_feeder", machine=name, feeder=each, like=like)))
        self.of |= {} if feed is None else {machine: feed}

    def find(self, farm: str | None, text: str) -> int | None:
        """Return the index of the machine that `text` names, or None.

        Try that name on `farm`, then the only machine so named, then "machine (farm)" or "farm: machine".
        """
        if (own := self._places.get(self._identities.latest((farm, text)))) is not None:
            return own
        if len(namesakes := self._by_name.get(name_key(text), ())) == 1:
            return next(iter(namesakes))
        named = (found for pattern in _WITH_FARM if (found := re.fullmatch(pattern, text)))
        places = (
            self._places.get(self._identities.latest((each["farm"], each["machine"]))) for each in named
        )
        return next((place for place in places if place is not None), None)


def load_feeds(db: Connection, access: Access, index: Mapping[Name, int]) -> Feeds:
    """Return which machines, such as pumps, supply water to each machine in `index`.

    `index` numbers the machines that the user may see. Any other supplying machine gets a negative number.
    """
    register, hidden = _Register(db, Identities(db, "machine")), list[Name]()

    def renumbered(feed: Feed) -> Feed:
        if isinstance(feed, Several):
            return Several(feed.need, tuple(map(renumbered, feed.parts)))
        if (name := register.names[feed]) in index:
            return index[name]
        hidden.extend([] if name in hidden else [name])
        return -1 - hidden.index(name)

    of = {
        index[name]: renumbered(feed)
        for each, feed in register.of.items()
        if (name := register.names[each]) in index
    }
    faults = [
        (index[register.names[each]], fault)
        for each, fault in register.faults
        if register.names[each] in index
        and all(access.sees(farm) for farm, _ in fault.values.get("machines", ()))
    ]
    return Feeds(of, faults, hidden)


def check_feeds(change: Change) -> Iterator[Finding]:
    """Yield the problems in the "fed by" (water supply) values that a change wrote to the register.

    A supplying machine that the change left with nothing to supply is reported too. A value that makes a
    loop, or names a farm that the user may not see, is put back as it was. The name of an unknown machine
    stays, since a later file may add that machine.
    """
    written = change.db.execute(
        f"""SELECT farm, machine, id, old.fed_by FROM machines AS new
            LEFT JOIN (SELECT id, fed_by FROM machines_history WHERE replaced_by = {change.id}) AS old
            USING (id)
            WHERE change_id = {change.id} AND new.fed_by != coalesce(old.fed_by, '')"""
    ).fetchall()
    if not written:
        return
    register = _Register(change.db, Identities(change.db, "machine"))
    in_use = Feeds(register.of).fed
    for farm, machine, id_, before in written:
        place = register.place((farm, machine))
        faults = [fault for each, fault in register.faults if each == place]
        named = [
            register.names[each] for each in (feeders_in(register.of[place]) if place in register.of else ())
        ]
        named += (name for fault in faults for name in fault.values.get("machines", ()))
        if is_hidden := not all(change.access.sees(name[0]) for name in named):
            faults = [Finding("hidden_feeder", machine=(farm, machine))]
        if is_hidden or any(fault.code == "supply_circle" for fault in faults):
            earlier = literal(before) if before else "NULL"
            change.db.execute(f"UPDATE machines SET fed_by = {earlier} WHERE id = {literal(id_)}")
        yield from faults
        old = register.find(farm, before or "")
        if (
            not faults
            and old is not None
            and old not in in_use
            and change.access.sees(register.names[old][0])
        ):
            yield Finding("feeds_nothing", machine=register.names[old])


def machines_keeping_fed_by(change: Change, rows: str) -> list[str]:
    """Return the machines that keep their stored "fed by" value because the uploaded `rows` give none."""
    query = f"""SELECT DISTINCT old.machine FROM {rows} AS new JOIN machines AS old
                ON lower(old.machine) = lower(new.machine) AND lower(old.farm) = lower(new.farm)
                WHERE new.fed_by IS NULL AND old.fed_by IS NOT NULL ORDER BY ALL"""
    return [name for (name,) in change.db.execute(query).fetchall()]


def private_headers(db: Connection, access: Access) -> set[str]:
    """Return the normalised headers of the "fed by" columns if the user is limited to some farms.

    Such a user must not see those columns, since their cells may name other farms.
    """
    layouts = db.execute("SELECT mapping FROM mappings").fetchall() if access.farms is not None else []
    return {
        name_key(header)
        for (mapping,) in layouts
        for header in json.loads(mapping)["columns"].get("fed_by", ())
    }
