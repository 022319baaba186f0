"""Parsing a column of time zones that applies to the times in another column."""

import re

from fleetready.importing.parsing.cells import Cells, is_blank
from fleetready.importing.table import Table
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.concepts import concepts_of
from fleetready.importing.vocabulary.zone_words import ZONE_HEADER, meaning_of

_PERHAPS_A_ZONE = re.compile(r"\b(?:zone|offset)\b")
_OF_ONE_TIME = {"start", "end", "restored", "closed", "reported", "edited", "other_day", "forecast", "person"}


def zone_beside(cells: Cells, headers: str) -> str | None:
    """Return SQL for each row's time zone, if a separate column gives one for the times under `headers`."""
    if (header := _zone_header(cells.table, headers)) is None:
        return None
    column = cells.column(header)
    texts = cells.distinct([column], f"NOT {is_blank(column)}")
    cells.also_read.add(header)
    return cells.look_up([column], {"zone": "VARCHAR"}, ((text, _word(text)) for text, _ in texts)) + ".zone"


def _zone_header(table: Table, beside: str) -> str | None:
    """Return the header of the column that gives the time zone of the times under `beside`, or None.

    A column for those times alone, like "start.timeZone", outranks one for the whole row.
    """
    own, for_all = [], []
    for header in table.own_headers:
        words = " ".join(lexicon.tokens(header))
        found = ZONE_HEADER.search(words) or _PERHAPS_A_ZONE.search(words)
        if not found or not (values := set(table.values(header))):
            continue
        if found.re is _PERHAPS_A_ZONE and any(meaning_of(_word(text), None) is None for text in values):
            continue
        if any(re.search(r"\d[-./]\d+[-./]\d", text) for text in values):  # the times themselves
            continue
        rest = found.re.sub("", words)
        which = concepts_of(rest) & _OF_ONE_TIME
        if (rest.split() and set(rest.split()) <= set(lexicon.tokens(beside))) or which & concepts_of(beside):
            own.append(header)
        elif not which:
            for_all.append(header)
    return next(iter(own + for_all), None)


def _word(text: str) -> str:
    """Return a time zone cell in lower case. A bare -300 may be minutes or 3:00, so it is marked unknown."""
    word = " ".join(text.lower().split())
    return f"offset {word}" if re.fullmatch(r"[+−-]?\d{3}", word) else word
