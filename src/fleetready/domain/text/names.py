"""When two spellings are one name."""

import re
import unicodedata
from functools import lru_cache
from typing import Any

from fleetready.domain.text.messages import Message, Text, language

DEFAULT_FARM = "My farm"
UNSPECIFIED = "Unspecified"

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))


@lru_cache(maxsize=50_000)
def clean_name(name: str) -> str:
    """Return the name as typed, less stray spaces and invisible marks."""
    return " ".join(unicodedata.normalize("NFC", name).translate(_INVISIBLE).split())


@lru_cache(maxsize=50_000)
def name_key(name: str) -> str:
    """Return what names are matched by: letter case, stray spaces and a closing full stop do not count."""
    return unicodedata.normalize("NFKC", clean_name(name)).casefold().removesuffix(".")


def guard_formula(text: str) -> str:
    """Keep a spreadsheet from running a text in a CSV file. The importer takes the quote off again."""
    return "'" + text if re.match(r"'*[=+\-@]", text) and not re.fullmatch(r"-[\d.,]+", text) else text


def machine_name(farm: str, machine: str) -> Text:
    name = Message("Machine {machine}", machine=machine) if machine.isdigit() else machine
    return name if farm == DEFAULT_FARM else Message("{machine} ({farm})", machine=name, farm=farm_name(farm))


def farm_name(farm: str) -> Text:
    """A name that is only a number would read as a figure."""
    return Message("Farm {farm}", farm=farm) if farm.isdigit() else farm


def natural_order(name: str) -> tuple[Any, ...]:
    """Return a key that sorts "Pivot 2" before "Pivot 10"."""
    pieces = re.split(r"([0-9]+)", name.casefold())
    return tuple((len(piece.lstrip("0")), piece) if odd % 2 else piece for odd, piece in enumerate(pieces))


def tagged(field: str, label: Text) -> str:
    """Return the header of a file that is to come back. The tag names its field in any language."""
    return field if language().locale == "en" else f"{label} [#{field}]"
