"""Finding the lists of records in parsed JSON or XML, and the list among them that is the log."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from fleetready.importing.reading.trees import Repeated, Tree, holds_times, is_time
from fleetready.importing.vocabulary.concepts import UNKNOWN, concepts_of

Path = tuple[str, ...]
_ANY_KEY = "*"
_RECORDS_TRIED = 200
_STARTS = {"start", "failure", "stop", "date", "time", "reported", "event"}
_ENDS = {"end", "restored", "closed"}
_OTHER_TIMES = {"edited", "other_day", "forecast"}
_NO_JOBS = {
    "machine",
    "unit",
    "site",
    "labour",
    "person",
    "text",
    "status",
    "component",
    "edited",
    "shift",
    "meter",
}


@dataclass(slots=True, eq=False)
class Node:
    """One record of parsed JSON or XML, with the `key` that holds it. A list's records share a `path`."""

    fields: dict[str, Tree]
    key: str
    path: Path
    parent: "Node | None"
    number: int

    def ancestors(self) -> list["Node"]:
        """Return the JSON or XML records that enclose this one, the outermost first."""
        return [*self.parent.ancestors(), self.parent] if self.parent else []

    @property
    def is_keyed(self) -> bool:
        return self.path[-1:] == (_ANY_KEY,)

    @property
    def label(self) -> str:
        """The nearest JSON or XML key that says what type of record this is, such as "stops"."""
        return next((key for key in reversed(self.path) if key not in ("", _ANY_KEY)), "")


@dataclass(eq=False)
class RecordGroup:
    """JSON or XML records of one type, from anywhere in a file. `values` has sample texts of each field."""

    nodes: list[Node]
    values: dict[str, list[str]]

    @cached_property
    def times(self) -> set[str]:
        return {
            name
            for name, texts in self.values.items()
            if holds_times(texts) and not concepts_of(name) & _OTHER_TIMES
        }

    @property
    def has_lengths(self) -> bool:
        return self._length_points > 0

    @cached_property
    def _length_points(self) -> int:
        if len(self.times) > 1 and any(concepts_of(name) & _ENDS for name in self.times):
            return 2
        others = (concepts_of(name) for name in self.values if name not in self.times)
        return int(bool(self.times) and any(each & {"duration", "stop", "time_unit"} for each in others))

    @cached_property
    def merit(self) -> float:
        """A score for how much a list of records looks like a log of stops, by its fields and name."""
        if not self.times:
            return 0
        label = concepts_of(self.nodes[0].label)
        by_name = (
            2 if label & {"stop", "failure"} else 1 if label & {"event", "repair", "order", "work"} else 0
        )
        return max(
            1
            + any(concepts_of(name) & _STARTS for name in self.times)
            + self._length_points
            + 0.5 * any(concepts_of(name) & {"machine", "unit"} for name in self.values)
            + (by_name or -2 * bool(label & _NO_JOBS and not names_one_thing(self.nodes[0].label))),
            0.5,
        )

    def is_like(self, other: "RecordGroup") -> bool:
        """Whether two lists of JSON or XML records hold the same type of record, judged by their fields.

        Lists under the same key, or under two machines' names, may differ in a few fields. Any other lists
        must have identical fields.
        """
        one, another = self.nodes[0], other.nodes[0]
        if one.path == another.path[: len(one.path)] or another.path == one.path[: len(another.path)]:
            return False
        own, others = set(self.values), set(other.values)
        if one.label == another.label or (names_one_thing(one.label) and names_one_thing(another.label)):
            is_dated_alike = bool(self.times & other.times) or not (self.times or other.times)
            return is_dated_alike and 2 * len(own & others) >= min(len(own), len(others))
        return own == others


@dataclass
class Lists:
    """All the records of parsed JSON or XML, by their path of keys.

    `strays` are the bare texts that were found in lists of records.
    """

    levels: dict[Path, list[Node]] = field(default_factory=dict)
    listed: set[str] = field(default_factory=set)
    strays: list[str] = field(default_factory=list)
    _count: int = 0

    def gather(self, tree: Tree, key: str = "", path: Path = (), parent: Node | None = None) -> None:
        if isinstance(tree, list):
            if any(isinstance(item, dict) for item in tree):
                self.listed.add(_listing(path))
                if parent is None or not any(map(is_time, _texts(parent.fields))):
                    self.strays += (item for item in tree if isinstance(item, str) and item.strip())
            for item in tree:
                self.gather(item, key, path, parent)
        elif isinstance(tree, dict):
            node, self._count = Node(tree, key, path, parent, self._count), self._count + 1
            self.levels.setdefault(path, []).append(node)
            inner = {name: value for name, value in tree.items() if not isinstance(value, str)}
            if is_keyed := bool(inner) and _is_keyed(inner, is_outermost=not self._is_in_list(node)):
                self.listed.add(_listing((*path, _ANY_KEY)))
            for name, value in inner.items():
                self.gather(value, name, (*path, _ANY_KEY if is_keyed else name), node)

    def is_listed(self, path: Path) -> bool:
        """Whether the JSON or XML records at a path of keys are items of a list.

        In XML, a record that is alone under its parent counts if its tag is repeated elsewhere in the file.
        """
        return _listing(path) in self.listed

    def kin(self) -> list[RecordGroup]:
        """Return the records in a JSON or XML file's lists, grouped by type of record.

        A record that stands outside any list joins the group of its type, if there is one.
        """
        found: list[RecordGroup] = []
        for path in sorted(self.levels, key=lambda path: not self.is_listed(path)):
            level = self.level(path)
            if self.is_listed(path):
                alike = next((each for each in found if each.is_like(level)), None)
            else:
                alike = next((each for each in found if _is_one_more(level, each)), None)
            if alike:
                alike.nodes += level.nodes
            elif self.is_listed(path) and level.values:
                found.append(level)
        for each in found:
            each.nodes.sort(key=lambda node: node.number)
        return found

    def level(self, path: Path) -> RecordGroup:
        nodes, values = self.levels[path], dict[str, list[str]]()
        for node in nodes[:: len(nodes) // _RECORDS_TRIED + 1]:
            for name, text in self._plain_cells(node.fields, path, ""):
                values.setdefault(name, []).append(text)
        return RecordGroup(list(nodes), values)

    def _plain_cells(self, fields: dict[str, Tree], path: Path, prefix: str) -> Iterator[tuple[str, str]]:
        for name, value in fields.items():
            if isinstance(value, str):
                yield joined(prefix, name), value
            elif (
                isinstance(value, dict) and (*path, name) in self.levels and not self.is_listed((*path, name))
            ):
                yield from self._plain_cells(value, (*path, name), joined(prefix, name))

    def _is_in_list(self, node: Node) -> bool:
        return any(self.is_listed(each.path) for each in (*node.ancestors(), node))


def find_log(lists: Lists, kin: Sequence[RecordGroup]) -> RecordGroup | None:
    """Return the JSON or XML records that look most like a log of stops, or None if there are none.

    A nested list is chosen only if it scores higher than the records that enclose it.
    """
    if not any(each.merit for each in kin):
        lone = [lists.level(path) for path, nodes in lists.levels.items() if not lists.is_listed(path)]
        best = max(lone, key=lambda each: (_fields_known(each), len(each.nodes[0].path)), default=None)
        if best and best.values and (not kin or (best.has_lengths and _fields_known(best) > 2)):
            return best
    of_node = {node: each for each in kin for node in each.nodes}

    def is_a_detail(each: RecordGroup) -> bool:
        round_it = (of_node.get(node) for node in each.nodes[0].ancestors())
        return any(outer and outer.merit >= each.merit for outer in round_it)

    return max(
        (each for each in kin if not is_a_detail(each)),
        key=lambda each: (each.merit, len(each.nodes)),
        default=None,
    )


def _fields_known(lone: RecordGroup) -> int:
    """Return how many of a stop's machine, start and duration a lone JSON or XML record gives, 0 to 3."""
    concepts = {concept for name in lone.values for concept in concepts_of(name)}
    return bool(concepts & {"machine", "unit"}) + bool(lone.times) + lone.has_lengths


def _is_one_more(lone: RecordGroup, kin: RecordGroup) -> bool:
    return len(lone.values) > 2 and len(lone.nodes[0].path) == len(kin.nodes[0].path) and kin.is_like(lone)


def _listing(path: Path) -> str:
    """Return the key that identifies a JSON or XML list: its name, or its whole path if it has no name."""
    return path[-1] if path and path[-1] not in ("", _ANY_KEY) else "\0".join(("", *path))


def _is_keyed(inner: Mapping[str, Tree], is_outermost: bool) -> bool:
    """Whether a dict is a collection of dated records keyed by id or name, and not one record's fields."""
    records = [value for value in inner.values() if isinstance(value, dict)]
    if len(records) < len(inner) or not all(
        any(map(str.isdigit, key))
        or (is_outermost and len(inner) > 1 and not concepts_of(key) & (_STARTS | _ENDS))
        for key in inner
    ):
        return False
    tried = records[:_RECORDS_TRIED]
    dated = Counter(
        name for own in tried for name, text in own.items() if isinstance(text, str) and is_time(text)
    )
    return max(dated.values(), default=0) > len(tried) / 2


def names_one_thing(key: str) -> bool:
    """Whether a JSON or XML key names one particular thing, such as "Tractor 1", and not a field."""
    return any(map(str.isdigit, key)) or (
        key[:1].isupper() and concepts_of(key) <= {"machine", "unit", "site", UNKNOWN}
    )


def _texts(fields: dict[str, Tree]) -> Iterator[str]:
    return (value for value in fields.values() if isinstance(value, str))


def joined(prefix: str, name: str) -> str:
    return f"{prefix}.{name}" if prefix and name else prefix or name


def cells_of(tree: Tree, name: str = "") -> Iterator[tuple[str, str]]:
    """Yield the header and text of each cell that a JSON or XML record flattens into.

    A nested field is named by its path, such as "vehicle.id", and a list is joined into one cell.
    """
    if isinstance(tree, str):
        yield name, tree
    elif isinstance(tree, dict):
        for key, inner in tree.items():
            yield from cells_of(inner, joined(name, key))
    else:
        texts: dict[str, list[str]] = {} if tree else {name: []}
        for own, text in (cell for item in tree for cell in cells_of(item, name)):
            texts.setdefault(own if isinstance(tree, Repeated) or not name else name, []).append(text)
        for own, several in texts.items():
            # A comma between two numbers could be read as part of one.
            are_numbers = not any(re.search(r"[^\W\d]{4}", text) for text in several)
            yield own, ("; " if are_numbers else ", ").join(filter(str.strip, several))
