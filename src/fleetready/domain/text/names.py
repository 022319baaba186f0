"""How names are cleaned, matched across spellings, sorted and shown."""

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
    """Return the name as typed, without stray spaces and invisible marks."""
    return " ".join(unicodedata.normalize("NFC", name).translate(_INVISIBLE).split())


@lru_cache(maxsize=50_000)
def name_key(name: str) -> str:
    """Return the key for matching names, which ignores case, stray spaces and a closing full stop."""
    return unicodedata.normalize("NFKC", clean_name(name)).casefold().removesuffix(".")


def guard_formula(text: str) -> str:
    """Return CSV text with a leading apostrophe if a spreadsheet would otherwise run it as a formula.

    The importer removes the apostrophe.
    """
    return "'" + text if re.match(r"'*[=+\-@]", text) and not re.fullmatch(r"-[\d.,]+", text) else text


def machine_name(farm: str, machine: str) -> Text:
    name = Message("Machine {machine}", machine=machine) if machine.isdigit() else machine
    return name if farm == DEFAULT_FARM else Message("{machine} ({farm})", machine=name, farm=farm_name(farm))


def farm_name(farm: str) -> Text:
    """Return a farm's name for display. A bare number such as "7" becomes "Farm 7"."""
    return Message("Farm {farm}", farm=farm) if farm.isdigit() else farm


def natural_order(name: str) -> tuple[Any, ...]:
    """Return a key that sorts "Pivot 2" before "Pivot 10"."""
    pieces = re.split(r"([0-9]+)", name.casefold())
    return tuple(
        (len(digits := piece.lstrip("0")), digits, piece) if place % 2 else piece
        for place, piece in enumerate(pieces)
    )


def tagged(field: str, label: Text) -> str:
    """Return a field's column header, for an exported file or template that the user will upload.

    In English it is the field's name. Otherwise it is the translated label with a tag, as in "Inicio
    [#start]".
    """
    return field if language().locale == "en" else f"{label} [#{field}]"
