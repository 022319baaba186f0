"""Turning JSON or XML records into sheets. Each row also gets the fields of the records that enclose it."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import QUOTED_CHARACTERS, quoted_list
from fleetready.importing.reading.limits import require_cells, require_columns
from fleetready.importing.reading.lists import (
    Lists,
    Node,
    Path,
    RecordGroup,
    cells_of,
    find_log,
    joined,
    names_one_thing,
)
from fleetready.importing.reading.sheets import RawFile, Sheet, sheet_of_lines
from fleetready.importing.reading.trees import holds_times, is_time, tidy
from fleetready.importing.reading.wrappers import without_envelope
from fleetready.importing.vocabulary.concepts import concepts_of
from fleetready.importing.vocabulary.headers import header_scores
from fleetready.importing.vocabulary.quantities import is_number

_MACHINES, _OWNERS = {"machine", "unit"}, {"machine", "unit", "site", "component"}
_LONGEST_TITLE = 1000


def read_records(content: Any, description: Text) -> RawFile:
    """Return parsed JSON or XML as sheets: the log, then other lists, which are imported only if asked."""
    lists = Lists()
    lists.gather(tidy(content))
    kin = lists.kin()
    if (log := find_log(lists, kin)) is None:
        raise FleetError(Message("It holds no list of records."))
    spare = list(_records_of_other_sheets(log, kin, lists))
    apart = {
        id(node.fields) for nodes in (log.nodes, *spare) for row in nodes for node in (*row.ancestors(), row)
    }
    file = RawFile(description)
    for number, nodes in enumerate((log.nodes, *spare), start=1):
        rows = _Rows(nodes, apart)
        name = nodes[0].label if nodes[0].label and not names_one_thing(nodes[0].label) else str(number)
        name += f" {number}" * any(sheet.name == name for sheet in file.sheets)
        file.sheets.append(replace(rows.sheet(name if spare else ""), is_spare=number > 1))
        file.notes.extend(rows.notes if number == 1 else ())
    if lists.strays:
        file.unread.append(
            Plural(
                "{count} entry of a list is a bare text and no record, and was not read: {texts}.",
                "{count} entries of a list are bare texts and no records, and were not read: {texts}.",
                len(lists.strays),
                texts=quoted_list((text[:QUOTED_CHARACTERS] for text in lists.strays), 3),
            )
        )
    return file


def _records_of_other_sheets(
    log: RecordGroup, kin: Sequence[RecordGroup], lists: Lists
) -> Iterator[list[Node]]:
    """Yield the JSON or XML records of each extra sheet that a file gets besides its log.

    These are the records unrelated to the log's rows, and any records nested in those rows, or enclosing
    them, that may be stops themselves.
    """
    held = set(log.nodes)
    outer = {node for row in log.nodes for node in row.ancestors()}
    lone = (lists.level(path) for path in lists.levels if not lists.is_listed(path))
    like_rows = (each for each in lone if each.times & log.times and len(each.values.keys() & log.values) > 1)
    for each in (*kin, *like_rows):
        is_rival = each in kin and (each.has_lengths or not log.has_lengths)
        nodes = [
            node
            for node in each.nodes
            if node not in held
            and (
                (node not in outer and held.isdisjoint(node.ancestors()))
                or (is_rival and not each.times.isdisjoint(dict(cells_of(node.fields))))
            )
        ]
        if nodes:
            held.update(node for node in nodes if node not in outer)
            yield nodes


class _Rows:
    """A builder of one sheet from JSON or XML records, with a row for each record.

    `apart` holds `id(fields)` of every record that is a row of some sheet or encloses one. Such a record is
    not also flattened into the cells of the record around it.
    """

    def __init__(self, nodes: Sequence[Node], apart: Collection[int]) -> None:
        self._nodes, self._apart = nodes, apart
        self._own = without_envelope([self._cells(node) for node in nodes])
        self._headers = dict.fromkeys(name for cells in self._own for name in cells)
        require_columns(len(self._headers))
        self._chains = {node.parent: node.ancestors() for node in nodes}
        chains = list(self._chains.values())
        self._shared = [node for node in chains[0] if all(node in own for own in chains)]
        self._title: list[str] = []
        outer = list(dict.fromkeys(chain.from_iterable(chains)))
        self._labels: dict[int, set[str]] = {}
        self._within: dict[Path, set[str]] = {}  # by level, the field names of enclosing records below it
        for node in outer:
            self._labels.setdefault(len(node.path), set()).add(node.label)
            for above in node.ancestors():
                self._within.setdefault(above.path, set()).update(node.fields)
        self._handed = {node: self._inherited_cells(node) for node in outer}
        self.notes: list[Text] = []

    def sheet(self, name: str) -> Sheet:
        """Return the JSON or XML records as a sheet, with the header on line 1 and a record on each other."""
        inherited = {
            parent: {name: (text, node) for node in outer for name, text in self._handed[node].items()}
            for parent, outer in self._chains.items()
        }
        outer = list(dict.fromkeys(name for cells in inherited.values() for name in cells))
        keys = self._keys([*outer, *self._headers])
        headers = [*keys, *outer, *self._headers]
        require_columns(len(headers))
        require_cells(len(headers), len(self._nodes))
        lines, merged, first_lines = [(1, headers)], [], dict[Node, int]()
        for line, (node, own) in enumerate(zip(self._nodes, self._own, strict=True), start=2):
            cells = [column[line - 2] for column in keys.values()]
            for header in outer:
                text, giver = inherited[node.parent].get(header, ("", node))
                # A parent's amount is that of all its rows together, like a cell that is merged across them.
                if first_lines.setdefault(giver, line) < line and is_number(text):
                    merged.append((len(cells), line, first_lines[giver]))
                cells.append(text)
            lines.append((line, [*cells, *(own.get(header, "") for header in self._headers)]))
        title = "; ".join(self._title)[:_LONGEST_TITLE]
        return replace(sheet_of_lines(name, lines), merged=merged, starts_with_header=True, title=title)

    @staticmethod
    def _cells(node: Node) -> dict[str, str]:
        return {name or "text": text for name, text in cells_of(node.fields)}

    def _inherited_cells(self, node: Node) -> dict[str, str]:
        """Return the cells, by header, that an enclosing JSON or XML record adds to each row nested in it.

        A record that encloses all the rows adds only a machine, farm or the like, or a date if the rows have
        none. Its other values go into the sheet's title.
        """
        fields = {name: value for name, value in node.fields.items() if value and not self._is_apart(value)}
        label = self._label(node)
        is_owner = bool(concepts_of(label) & _OWNERS)
        cells = {}
        for name, text in cells_of(fields):
            says_whose = bool(header_scores(name).keys() & {"farm", "machine", "model", "component"})
            is_taken = name in self._within.get(node.path, ())
            is_plain = says_whose or not (is_owner or is_taken or is_number(text))
            # Under "Machine.Downtime", a group's total would pass for each row's own.
            is_total = is_number(text) and names_one_thing(label) and not concepts_of(name) <= {"name", "id"}
            prefix = label if label and not is_total else "group"
            header = name if name and name not in self._headers and is_plain else joined(prefix, name)
            header += " (group)" * (header in self._headers)
            header += f" {len(node.path)}" * (is_taken and not is_plain and prefix == "group")
            is_wanted = says_whose or (is_owner and concepts_of(name) <= {"name", "id"})
            if node not in self._shared or is_wanted or (is_time(text) and self._lacks_dates()):
                cells[header] = text
            elif text.strip():
                self._title.append(f"{name}: {text}")
        return cells

    def _label(self, node: Node) -> str:
        """Return a JSON or XML record's key if it is a type, like "Farm"; "" for a name like "Pump 1"."""
        is_common = len(self._labels[len(node.path)]) == 1 and not any(map(str.isdigit, node.label))
        return node.label if is_common or not names_one_thing(node.label) else ""

    def _is_apart(self, value: Any) -> bool:
        return any(id(item) in self._apart for item in (value if isinstance(value, list) else [value]))

    def _lacks_dates(self) -> bool:
        return not any(is_time(text) and len(text) > len("00:00:00") for text in self._own[0].values())

    def _keys(self, headers: Sequence[str]) -> dict[str, list[str]]:
        """Return extra columns, by header, that hold the JSON or XML keys under which each row is nested.

        For example, {"Pivot 1": [...], "Pivot 2": [...]} gives a column of machines. A level of nesting at
        which all rows have the same key gives no column.
        """
        rows = [[*self._chains[node.parent], node] for node in self._nodes]
        depth = min(map(len, rows))
        has_machine = any(concepts_of(header) & _MACHINES for header in headers)
        columns: dict[str, list[str]] = {}
        for step in range(-1, -depth - 1, -1) if depth == max(map(len, rows)) else [-1]:
            keys = [row[step].key for row in rows]
            if len(distinct := dict.fromkeys(keys)) == 1:
                continue
            label = (
                parent.label if (parent := rows[0][step].parent) and not names_one_thing(parent.label) else ""
            )
            if holds_times(distinct):
                header = "date"
            elif concepts_of(label) & _OWNERS:
                header = f"{label}.key"
            else:
                is_own = rows[0][step] is rows[0][-1] and rows[0][-1].is_keyed  # the row's own key is an id
                is_machine = not (has_machine or is_own) and all(
                    names_one_thing(key) and not key.isdigit() for key in distinct
                )
                header = "machine.key" if is_machine else "key"
            has_machine = has_machine or bool(concepts_of(header) & _MACHINES)
            header += f" {-step}" * (header in (*headers, *columns))
            columns = {header: keys} | columns
            self.notes.append(
                Message(
                    "The rows stand under {keys}, which the column “{header}” has.",
                    keys=quoted_list(distinct, 4),
                    header=header,
                )
            )
        return columns
