"""Which machine supplies which, such as a pump and its pivots, parsed from the register's "fed by" texts."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from fleetready.domain.data.findings import Finding
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import machine_name
from fleetready.domain.text.phrases import paragraph

ALL, ANY = "all", "any"
Name = tuple[Any, str]  # a farm and a machine
_JOINERS = {
    ANY: re.compile(r"\s*,?\s+(?:or|или|або|o|ou|oder)\s+|\s*\|\s*", re.IGNORECASE),
    ALL: re.compile(r"\s*,?\s+(?:and|и|і|та|y|e|et|und)\s+|\s*[;+&\n]\s*", re.IGNORECASE),
}
_COMMA = re.compile(r"\s*,\s*")


class Several(NamedTuple):
    """A group of supplying machines, such as pumps, of which either `ALL` are needed or `ANY` one will do."""

    need: str
    parts: tuple["Feed", ...]


Feed: TypeAlias = int | Several


@dataclass(frozen=True)
class Feeds:
    """Which machines supply which, as pumps supply pivots.

    `of` maps each supplied machine to its feed: one supplying machine, or `Several`. Machines are row
    numbers, and `faults` lists the problems found in the "fed by" texts.

    A supplying machine that the user may not see is -1, -2 and so on. `hidden` has the names of those, never
    to be shown, and `hidden_stops` the starts and ends of the times when each supplies nothing, with its time
    zone.
    """

    of: Mapping[int, Feed] = field(default_factory=dict)
    faults: Sequence[tuple[int, Finding]] = ()
    hidden: Sequence[Name] = ()
    hidden_stops: Sequence[tuple[Any, str | None]] = ()

    @cached_property
    def fed(self) -> dict[int, list[int]]:
        """Maps each supplying machine, such as a pump, to the machines that it supplies directly."""
        found: dict[int, list[int]] = {}
        for machine, feed in self.of.items():
            for feeder in dict.fromkeys(feeders_in(feed)):
                found.setdefault(feeder, []).append(machine)
        return found

    def upstream(self, feed: Feed) -> list[int]:
        """Return the supplying machines named in `feed`, and all that supply those, directly or not."""
        return _reached(feeders_in(feed), lambda each: feeders_in(self.of[each]) if each in self.of else ())

    def ends_of(self, machine: int) -> list[int]:
        """Return the end users that a machine supplies, directly or not, such as the pivots of a well.

        An end user is a machine that supplies no other. A machine that supplies none is its own end user.
        """
        return [
            each for each in _reached([machine], lambda each: self.fed.get(each, ())) if each not in self.fed
        ]

    def has_hidden(self, machine: int) -> bool:
        return machine in self.of and min(feeders_in(self.of[machine])) < 0


def feeders_in(feed: Feed) -> Iterator[int]:
    if isinstance(feed, int):
        yield feed
    else:
        yield from (feeder for part in feed.parts for feeder in feeders_in(part))


def _reached(first: Any, following: Callable[[int], Any]) -> list[int]:
    found = dict.fromkeys(first)
    waiting = list(found)
    while waiting:
        new = [each for each in following(waiting.pop()) if each not in found]
        found |= dict.fromkeys(new)
        waiting += new
    return list(found)


class UnclearError(ValueError):
    """A "fed by" text mixes "and" with "or" without brackets, as in "A and B or C", so it is ambiguous."""


def read_feed(text: str, find: Callable[[str], int | None], unknown: list[str]) -> Feed | None:
    """Parse a "fed by" text, such as "Pump 1 or Pump 2", into one machine's number or a `Several` group.

    `find` gives the number for a name. A name that it does not know is added to `unknown`, and that machine
    is assumed never to stop. None is returned for a supply that can never stop.
    """
    text = text.strip(" ,")
    if not text or (found := find(text)) is not None:
        return found if text else None
    bare = _without_brackets(text)
    needs = [need for need, joiner in _JOINERS.items() if joiner.search(bare)]
    if len(needs) > 1:
        raise UnclearError(text)
    cuts = sorted(
        found.span()
        for joiner in (*(_JOINERS[need] for need in needs), _COMMA)
        for found in joiner.finditer(bare)
    )
    if not cuts:
        if text[0] == "(" and not bare.strip("\0"):
            return read_feed(text[1:-1], find, unknown)
        unknown.append(text)
        return None
    starts, ends = [0, *(end for _, end in cuts)], [*(start for start, _ in cuts), len(text)]
    pieces = [
        piece for start, end in zip(starts, ends, strict=True) if (piece := text[start:end].strip(" ,"))
    ]
    # "Pump 1 and 2" means "Pump 1 and Pump 2".
    stem = re.sub(r"\d+$", "", pieces[0]) if pieces else ""
    parts = [
        read_feed(stem + piece if piece.isdigit() and find(piece) is None else piece, find, unknown)
        for piece in pieces
    ]
    known, need = tuple(dict.fromkeys(part for part in parts if part is not None)), [*needs, ALL][0]
    if not known or (need == ANY and None in parts):
        return None
    return known[0] if len(known) == 1 else Several(need, known)


def _without_brackets(text: str) -> str:
    """Return the text with each bracketed part overwritten by filler characters, keeping its length."""
    while (shorter := re.sub(r"\([^()]*\)", lambda found: "\0" * len(found[0]), text)) != text:
        text = shorter
    return text


def circles(of: Mapping[int, Feed]) -> Iterator[list[int]]:
    """Yield cycles of machines that supply one another. No machine appears in more than one cycle."""
    done: set[int] = set()
    for first in of:
        path, ahead = [first], [feeders_in(of[first])]
        while path and first not in done:
            feeder = next(ahead[-1], None)
            if feeder is None:
                done.add(path.pop())
                ahead.pop()
            elif feeder in path:
                at = path.index(feeder)
                yield path[at:]
                done.update(path[at:])
                del path[at:], ahead[at:]
            elif feeder in of and feeder not in done:
                path.append(feeder)
                ahead.append(feeders_in(of[feeder]))


def _unknown(machine: Name, feeder: str, like: str | None) -> Text:
    said = Message(
        "{machine} is fed by “{feeder}”, which does not name a machine.",
        machine=machine_name(*machine),
        feeder=feeder,
    )
    forms = Message("Write “Pump 1 and Pump 2”, “Pump 1 or Pump 2”, or for another farm's “Pump 1 (North)”.")
    return paragraph(said, Message("Is it {name}?", name=like) if like else forms)


# These are here, and not in `reporting.text.findings`, because the importer reports them too.
FEED_SENTENCES: dict[str, Callable[..., Text]] = {
    "unknown_feeder": _unknown,
    "supply_circle": lambda machines: Message(
        "Feeders cannot form a circle, as these would: {chain}.",
        chain=paragraph(*(machine_name(*name) for name in machines), separator=" ← "),
    ),
    "unclear_feed": lambda machine, text: Message(
        "{machine} is fed by “{text}”, which can be read in two ways. Add brackets, as in “A and (B or C)”.",
        machine=machine_name(*machine),
        text=text,
    ),
    "feeds_nothing": lambda machine: Message(
        "{machine} now feeds nothing. If it only has a new name, merge the two under Records › Spellings, so "
        "that its stops still count.",
        machine=machine_name(*machine),
    ),
    "hidden_feeder": lambda machine: Message(
        "{machine} cannot be given a feeder that is on none of your farms.", machine=machine_name(*machine)
    ),
}


def tell_of_feed(fault: Finding) -> Text:
    return FEED_SENTENCES[fault.code](**fault.values)
