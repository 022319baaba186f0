"""Understanding the time zone names and UTC offsets that may follow a time of day."""

import re
from contextlib import suppress
from functools import cache

from fleetready.domain.errors import FleetError
from fleetready.domain.units.zones import find_zone, offset_at, written_offset
from fleetready.importing.vocabulary import lexicon

# Hours ahead of UTC. Where a name has several meanings, the usual one comes first.
_HOURS = {
    **dict.fromkeys(("z", "utc", "ut", "gmt", "wet"), (0,)),
    **dict.fromkeys(("cet", "mez", "west", "wat"), (1,)),
    **dict.fromkeys(("cest", "mesz", "eet", "cat", "sast"), (2,)),
    **dict.fromkeys(("eest", "msk", "мск", "eat", "trt", "idt"), (3,)),
    **dict.fromkeys(("msd", "gst", "samt"), (4,)),
    **dict.fromkeys(("pkt", "uzt", "yekt"), (5,)),
    **dict.fromkeys(("wib", "ict"), (7,)),
    **dict.fromkeys(("wita", "awst", "sgt", "hkt", "myt", "pht"), (8,)),
    **dict.fromkeys(("jst", "kst", "wit"), (9,)),
    **dict.fromkeys(("brt", "art", "uyt", "clst", "adt"), (-3,)),
    **dict.fromkeys(("edt", "clt", "bot", "vet"), (-4,)),
    **dict.fromkeys(("cot", "pet", "ect"), (-5,)),
    "acst": (9.5,),
    "acdt": (10.5,),
    "aest": (10,),
    "aedt": (11,),
    "nzst": (12,),
    "nzdt": (13,),
    "brst": (-2,),
    "ndt": (-2.5,),
    "nst": (-3.5,),
    "mdt": (-6,),
    "mst": (-7,),
    "pdt": (-7,),
    "akdt": (-8,),
    "akst": (-9,),
    "hst": (-10,),
    "bst": (1, 6),
    "ist": (5.5, 1, 2),
    "ast": (-4, 3),
    "amt": (-4, 4),
    "est": (-5, 10),
    "cst": (-6, 8),
    "cdt": (-5,),
    "pst": (-8, 8),
}
_ALL_YEAR = {
    "et": "America/New_York",
    "ct": "America/Chicago",
    "mt": "America/Denver",
    "pt": "America/Los_Angeles",
}
_A_JANUARY = 1_704_067_200

# The patterns are for both Python and DuckDB, on text in lower case.
_OFFSET = r"(?:utc|gmt)?\s?[+−-]\d\d?(?::?\d\d)?"
_KNOWN = "|".join(sorted(_HOURS, key=len, reverse=True))
_ONE = rf"{_OFFSET}|[a-z]+/[a-z_/-]+|{_KNOWN}|[a-z]{{1,3}}t"
# The first name counts. A second only restates it, as in "+0200 (Central European Summer Time)".
ZONE = rf"[(\[]?(?:{_ONE})[)\]]?(?:\s?(?:\([^)]*\)|\[[^\]]*\]|{_KNOWN})|\s[+-]\d\d(?:\d\d)?)?"
ZONE_WITHIN_DATE = rf"\s?(?:(?:utc|gmt)?[+-]\d\d:?\d\d|(?:utc|gmt)[+-]\d\d?|(?:{_KNOWN})\b)"
# On a header's words, in lower case and without accents.
ZONE_HEADER = re.compile(
    r"\b(?:time ?zone|tz(?:id)?|(?:utc|gmt) ?offset|zeitzone|zona (?:horaria|waktu)|huso horario"
    r"|fuso h?orario|fuseau horaire|strefa czasowa|saat dilimi|часов\w+ пояс)"
    r"(?: (?:id|name|offset))?\b"
)


def first_zone(text: str) -> str:
    found = re.match(rf"[(\[]?\s?({_ONE})(?![a-z])", text)
    return found[1] if found else text


def zone_in_header(header: str) -> str | None:
    """Return the UTC offset that a header names, as in "Start (UTC)" or "start_gmt+3"."""
    if not {"utc", "gmt"} & set(lexicon.tokens(header)):
        return None
    found = re.search(r"(?:utc|gmt)\s?[+−-]\d\d?(?::?\d\d)?", header.lower())
    return found[0] if found else "utc"


def meaning_of(word: str, farms_zone: str | None) -> int | str | None:
    """Return the seconds ahead of UTC, or the IANA zone, that a text like "cet" or "+02:00" means, or None.

    If a name has several meanings, the one nearest to the farm's time zone is taken.
    """
    if word in _HOURS:
        seconds = [round(3600 * hours) for hours in _HOURS[word]]
        own = offset_at(farms_zone, _A_JANUARY) if farms_zone else seconds[0]
        return min(seconds, key=lambda each: abs(each - own))
    if word.endswith(" time"):
        return _windows_zones().get(word)
    if "/" in word:
        with suppress(FleetError):
            return find_zone(word)
    return _ALL_YEAR.get(word) or written_offset(word)


@cache
def _windows_zones() -> dict[str, str]:
    """Return the IANA zone for each Windows name, such as "w. europe standard time"."""
    from babel.core import get_global

    return {name.lower(): zone for name, zone in get_global("windows_zone_mapping").items()}
