"""Nesting XML rows under the sibling element that heads them, as in <Machine/><Stop/><Stop/><Machine/>."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from fleetready.importing.reading.trees import Tree, by_name, is_time

Fields = Sequence[tuple[str, Tree]]
_GROUP = "group"


def under_headings(fields: Fields) -> Fields:
    """Return an XML element's children, with each heading and the rows after it grouped into one record.

    A heading is a sibling such as <Machine/> before a run of <Stop/> rows. An element that is repeated after
    each run of rows, as a subtotal is, is grouped with the rows before it.
    """
    if len(dict(fields)) == len(fields):
        return fields
    counts, first = Counter(name for name, _ in fields), dict(reversed(fields))
    repeated = [name for name, count in counts.items() if count > 1]
    records = [name for name in counts if _is_dated_record(first[name])]
    if not (dated := [name for name in records if name in repeated] or records):
        return fields
    rows = [place for place, (name, _) in enumerate(fields) if name in dated]
    headings, endings = [], []
    for name in (name for name in repeated if name not in dated):
        places = [place for place, (own, _) in enumerate(fields) if own == name]
        if places[-1] < rows[0] or places[0] > rows[-1]:
            continue
        if places[0] < rows[0] or places[-1] < rows[-1]:
            headings.append(name)
        elif all(later > earlier + 1 for earlier, later in pairwise(places)):  # else a list of its own
            endings.append(name)
    marks = [*headings, *reversed(endings)]
    once = [field for field in fields if marks and counts[field[0]] == 1 and not _is_dated_record(field[1])]
    names = dict(once)
    return [*once, *_grouped([field for field in fields if field[0] not in names], marks, endings)]


def _is_dated_record(value: Tree) -> bool:
    def has_time(inner: Tree) -> bool:
        if isinstance(inner, str):
            return is_time(inner)
        return any(map(has_time, inner.values() if isinstance(inner, dict) else inner))

    return isinstance(value, dict) and len(value) > 1 and has_time(value)


def _grouped(fields: Fields, marks: Sequence[str], endings: Sequence[str]) -> Fields:
    """Return an XML element's children nested into groups, split at the tags in `marks`, outermost first.

    A tag that is also in `endings` is the last of its group. Any other tag in `marks` begins a group.
    """
    if not marks:
        return fields
    cuts = [place + (name in endings) for place, (name, _) in enumerate(fields) if name == marks[0]]
    groups: list[tuple[str, Tree]] = []
    for start, end in pairwise([0, *cuts, len(fields)]):
        own = [field for field in fields[start:end] if field[0] == marks[0]]
        rest = [field for field in fields[start:end] if field[0] != marks[0]]
        if own or rest:
            groups.append((_GROUP, by_name([*own, *_grouped(rest, marks[1:], endings)])))
    return groups
