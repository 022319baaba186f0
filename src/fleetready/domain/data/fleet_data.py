"""A workspace's contents in memory, as loaded from its file for the analyses."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fleetready.domain.arrays import Bools, Floats, Ints
from fleetready.domain.data.feeds import Feeds
from fleetready.domain.data.irrigation_words import IRRIGATOR, PUMP
from fleetready.domain.data.kept_columns import KeptColumn, nothing_kept
from fleetready.domain.data.records import LoggedRecords
from fleetready.domain.frames import Columns
from fleetready.domain.kinds import KINDS
from fleetready.domain.text.messages import Text
from fleetready.domain.text.names import UNSPECIFIED, natural_order
from fleetready.domain.units.zones import zone_of, zones_by_farm

DEFAULT_TARGET = 0.98
FLEET_COLUMNS = Columns(
    "farm",
    "machine",
    *(each.name for each in KINDS["machines"].fields if each.name not in ("farm", "machine")),
    "registered",
    "first_seen",  # `in_service` is only the day of its first record, so its parts were not new then
    "farm_index",
)
STAY_COLUMNS = Columns("machine_index", "latest_index", "since", "until")  # in seconds, or infinite
PLANNED_WORK_COLUMNS = Columns("machine_index", "remedy", "done_at")


@dataclass(frozen=True)
class FleetData:
    """All of a workspace's data that one person may see, in memory, with merged spellings made one name.

    `machines` has a row for each machine of the log or the register, sorted by farm and name. A record names
    its machine, component, position and cause by their indices in the lists here. `tables` holds the other
    stored tables by name, and `planned_work` says on which days each machine had each planned remedy.

    `continuations` pairs a record's id with the id of the record that it continues. `disagreements` are the
    ids of records whose end and duration differ, `with_unread_cells` of those with a cell that was kept as
    text, and `held_open` of those that someone reported or confirmed as open. `texts` are what the mechanics
    wrote; the first is the empty text. `meter_headers` are the headers of the imported meter columns, and
    `kind_words` the cell values from which the built-in word lists gave records their kind. If `is_confirmed`
    is false, some records were imported by a guess that no one has confirmed.

    A machine that has moved has a row for each of its farms, and `stays` say when it was on which. All its
    records are under its latest row. `feeds` says which machine supplies which. `without_water` are the ids
    of the stops that mention no water or no pressure, and `only_mended` of the failures that say that no part
    was replaced.

    Accepted proposals, and not the store, fill in the `systems` of the components, the `read_components` that
    only texts name, the `given_names` taken from the catalogue of parts, and the moments between which the
    log is `complete`.

    `kept_columns` is a function that loads the uploaded files' columns from the store: the named one, or else
    all. For a user who sees only some farms, `used_by_all` has the parts that all farms have taken from their
    shared stock.
    """

    log: LoggedRecords
    machines: pd.DataFrame
    farms: list[str]
    components: list[str]
    positions: list[str]
    causes: list[str]
    texts: list[str]
    continuations: Ints
    disagreements: Ints
    with_unread_cells: Ints
    held_open: Ints
    planned_work: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    settings: dict[str, Any]
    meter_headers: list[str]
    stays: pd.DataFrame
    kind_words: list[str]
    is_confirmed: bool
    feeds: Feeds
    without_water: Ints
    only_mended: Ints
    systems: dict[str, str] = field(default_factory=dict)
    read_components: frozenset[str] = frozenset()
    given_names: dict[str, Text] = field(default_factory=dict)
    complete: tuple[float, float] = (-np.inf, np.inf)
    kept_columns: Callable[[str | None], list[KeptColumn]] = nothing_kept
    used_by_all: pd.Series | None = None

    def answer(self, question: str) -> str | None:
        """Return the user's answer to a proposal or question, such as "accepted"; None if unanswered."""
        answers = self.tables["answers"]
        return next(iter(answers.answer[answers.question == question]), None)

    def terms(self, proposal: str) -> dict[str, Any] | None:
        """Return the options with which the user accepted a suggested setting, or None if not accepted."""
        answers = self.tables["answers"]
        stored = answers.terms[(answers.question == proposal) & (answers.answer == "accepted")]
        return next(map(json.loads, stored), None)

    @property
    def target(self) -> float:
        return float(self.settings.get("target", DEFAULT_TARGET))

    @cached_property
    def latest_rows(self) -> Ints:
        """For each row of `machines`, the index of the same machine's row on its latest farm."""
        latest = np.arange(len(self.machines), dtype=np.int32)
        latest[self.stays.machine_index] = self.stays.latest_index
        return latest

    @cached_property
    def calendars(self) -> pd.DataFrame:
        """The groups of machines that can have their own seasons: each farm, and each type on a farm.

        Each row has a farm, farm_index and type. The farms come first, with no type, so a farm's index is
        also the index of its calendar.
        """
        farms = pd.DataFrame(
            {"farm": pd.array(self.farms, dtype="str"), "farm_index": range(len(self.farms))}
        )
        typed = self.machines[["farm", "farm_index", "type"]].dropna().drop_duplicates()
        return pd.concat([farms, typed], ignore_index=True).astype({"farm_index": int, "type": "str"})

    @cached_property
    def calendar_of_machine(self) -> Ints:
        keys = ["farm_index", "type"]
        places = self.machines[keys].merge(self.calendars[keys].reset_index(), how="left")["index"]
        return places.to_numpy(np.int32)

    @property
    def types(self) -> list[str]:
        return sorted(self.machines.type.dropna().unique(), key=natural_order)

    @property
    def models_and_types(self) -> list[str]:
        return list(dict.fromkeys([*self.types, *self.models]))

    def is_named_as(self, words: str) -> Bools:
        """Return a mask of the machines whose lower-cased name, model or type matches the regex `words`."""
        names = zip(*(self.machines[name].fillna("") for name in ("machine", "model", "type")), strict=True)
        return np.array([bool(re.search(words, " ".join(own).lower())) for own in names], bool)

    @cached_property
    def has_fields(self) -> Bools:
        """For each machine, whether it waters a crop field: it has a crop, an area or a watering capacity.

        An area or capacity does not count on a machine that supplies others, such as a pump.
        """
        machines = self.machines
        planted = machines[["farm", "machine"]].merge(
            self.tables["plantings"][["farm", "machine"]].drop_duplicates(), how="left", indicator=True
        )
        has_crop = machines.crop.notna() | (planted["_merge"] == "both")
        is_sized = machines[["hectares", "capacity_mm_day"]].notna().any(axis=1)
        return (has_crop | (is_sized & ~machines.index.isin(self.feeds.fed))).to_numpy()

    @cached_property
    def irrigates(self) -> bool:
        """Whether the fleet waters crops, judging by supply links, crop fields or names such as "pivot"."""
        return bool(
            self.feeds.of or self.feeds.faults or self.has_fields.any() or self.is_named_as(IRRIGATOR).any()
        )

    @property
    def may_irrigate(self) -> bool:
        """Whether to offer the irrigation forms: the fleet waters crops, or at least has a pump."""
        return self.irrigates or bool(self.is_named_as(PUMP).any())

    @property
    def has_moved_on(self) -> Bools:
        """For each row of `machines`, whether that machine has since moved to another farm."""
        stays = self.stays
        gone = np.setdiff1d(stays.machine_index, stays.machine_index[np.isinf(stays.until)])
        return np.isin(np.arange(len(self.machines)), gone)

    @property
    def is_unspecified(self) -> Bools:
        """For each of `components`, whether it is the placeholder for records that name no component."""
        return np.array([name == UNSPECIFIED for name in self.components], bool)

    def zone_of(self, farm: str | None) -> str | None:
        return zone_of(zones_by_farm(self.tables["zones"][["farm", "zone"]].to_numpy()), farm)

    def part_facts(self, fact: str, components: Any) -> Floats:
        """Return the parts list's value of `fact`, such as "price", for each of the named `components`.

        It is NaN where the parts list has no such value.
        """
        parts = self.tables["components"]
        return np.append(parts[fact].to_numpy(float), np.nan)[
            pd.Index(parts.component).get_indexer(components)
        ]

    @cached_property
    def settings_key(self) -> str:
        return json.dumps([self.settings, self.tables["targets"].to_numpy().tolist()])

    def targets_of(self, machines: pd.DataFrame) -> Floats:
        """Return each machine's availability target.

        The most specific target that is set applies: for its model on its farm, its model, its farm, or the
        workspace.
        """
        found, own = np.full(len(machines), self.target), self.tables["targets"]
        order = np.argsort(2 * own.model.notna().to_numpy() + own.farm.notna().to_numpy(), kind="stable")
        for row in own.take(order).itertuples():
            is_its = [
                machines[key] == name for key in ("farm", "model") if pd.notna(name := getattr(row, key))
            ]
            found[np.logical_and.reduce(is_its)] = row.target
        return found

    @property
    def models(self) -> list[str]:
        return sorted(self.machines.model.dropna().unique(), key=natural_order)

    @property
    def all_farms(self) -> list[str]:
        """The farms in the log and register, then any named only in a component table or a list of lives."""
        named = (self.tables[name].farm.dropna().unique() for name in ("component_table", "lives"))
        return list(dict.fromkeys([*self.farms, *(farm for farms in named for farm in farms)]))
