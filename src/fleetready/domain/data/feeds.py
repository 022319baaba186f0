"""Which machine supplies which: parses the "fed by" texts, and follows the chains that they describe."""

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
    """A group of feeders, of which either `ALL` are needed or `ANY` one is enough."""

    need: str
    parts: tuple["Feed", ...]


Feed: TypeAlias = int | Several


@dataclass(frozen=True)
class Feeds:
    """Which machines supply which. `of` maps each fed machine to its feed: one feeder, or `Several`.

    Machines are row numbers, and `faults` lists the problems found in the "fed by" texts. A feeder that the
    user may not see is -1, -2 and so on. `hidden` has their names, never to be shown, and `hidden_stops` the
    starts and ends of the times in which each gives nothing, with its time zone.
    """

    of: Mapping[int, Feed] = field(default_factory=dict)
    faults: Sequence[tuple[int, Finding]] = ()
    hidden: Sequence[Name] = ()
    hidden_stops: Sequence[tuple[Any, str | None]] = ()

    @cached_property
    def fed(self) -> dict[int, list[int]]:
        """For each machine that supplies others, as a pump does pivots, those that it supplies directly."""
        found: dict[int, list[int]] = {}
        for machine, feed in self.of.items():
            for feeder in dict.fromkeys(feeders_in(feed)):
                found.setdefault(feeder, []).append(machine)
        return found

    def upstream(self, feed: Feed) -> list[int]:
        """Return the feeders named in a feed, and every machine further up their supply chains."""
        return _reached(feeders_in(feed), lambda each: feeders_in(self.of[each]) if each in self.of else ())

    def ends_of(self, machine: int) -> list[int]:
        """Return the last machines down a machine's supply chains, or the machine itself if it feeds none."""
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
    """A text mixes "and" with "or", and has no brackets to say which binds closer."""


def read_feed(text: str, find: Callable[[str], int | None], unknown: list[str]) -> Feed | None:
    """Parse a "fed by" text into a feed. A name that `find` does not know is added to `unknown`.

    An unknown feeder is assumed never to stop. None is returned for a feed that can never stop.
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
    # In "Pump 1 and 2", the second has the word of the first.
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
    """Yield each circle of machines that feed one another. No machine appears in more than one circle."""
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


# These stand here, and not with the other findings, because the importer tells them too.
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
