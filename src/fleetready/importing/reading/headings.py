"""Parsing headings such as “Farm: North”, and tracking how far down a page each of them applies."""

import re
from dataclasses import dataclass, field

from fleetready.importing.vocabulary.headers import is_known_header

_COLON = re.compile(r"\s*[:：](?!\d\d\b(?<=\d:\d\d))\s*")  # not the colon in 08:30
_VALUE_AND_LABEL = (re.compile(r"(.*\S)\s*(?:[|;,·•]| [-–—/] )\s*(\D+)"), re.compile(r"(.*\S)\s+(\D+)"))
_LONGEST_HEADING = 200


def labelled_values(line: str) -> dict[str, str]:
    """Return the values in a line like "Farm: North, Machine: Baler 3", by label.

    Only labels that are known as column headers are included.
    """
    label, *parts = _COLON.split(line.strip())
    if not parts or len(line) > _LONGEST_HEADING:
        return {}
    found = {}
    for part in parts[:-1]:
        if not (split := next(filter(None, (form.fullmatch(part) for form in _VALUE_AND_LABEL)), None)):
            return {}
        found[label], label = split[1], split[2]
    found[label] = parts[-1]
    return {label: value for label, value in found.items() if is_known_header(label)}


def with_heading(values: dict[str, str], new: dict[str, str]) -> dict[str, str]:
    """Return the headings in force, such as {"Farm": "North"}, after updating `values` with a `new` heading.

    A new value for a label, such as the farm, drops the labels that came after it, such as the machine.
    """
    for label, value in new.items():
        if values.get(label, value) != value:
            values = dict(list(values.items())[: list(values).index(label)])
        values = values | {label: value}
    return values


@dataclass
class Headings:
    """The headings on a web page, such as "Farm: North", that apply to the next table.

    Each heading applies until the end of its section of the page.
    """

    _values: dict[str, str] = field(default_factory=dict)
    _ranks: dict[str, int] = field(default_factory=dict)
    _used: set[str] = field(default_factory=set)
    _section: int = 0

    def read(self, line: str, rank: int | None) -> None:
        """Update the current headings from a line of a web page, such as "Farm: North".

        `rank` is the line's heading level: 2 for an <h2>, and None for ordinary text.
        """
        found, self._section = labelled_values(line), rank or self._section
        if rank and not found:
            ended = {label for label in self._used if self._ranks[label] >= rank}
            self._values = {label: value for label, value in self._values.items() if label not in ended}
        self._values = with_heading(self._values, found)
        self._ranks |= dict.fromkeys(found, self._section)
        self._used -= found.keys()

    def for_table(self, title: str) -> dict[str, str]:
        self._used |= self._values.keys()
        return self._values | labelled_values(title)
