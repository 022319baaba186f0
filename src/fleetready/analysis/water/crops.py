"""The built-in crops and soils, looked up by their names in several languages."""

import re
import tomllib
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.kinds import KINDS

LIGHT_SOIL_MM, HEAVY_SOIL_MM = 75, 140  # in a metre
STAGES = ["initial_days", "development_days", "middle_days", "late_days"]


@cache
def _known() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("crops.toml").read_text(encoding="utf-8"))


def _key(name: str) -> str:
    """Return the key for matching a crop's or soil's name.

    It ignores case, accents, spaces, punctuation and everything from the first bracket on.
    """
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", re.sub(r"\(.*", "", name).casefold())))


def crop_table(data: FleetData) -> pd.DataFrame:
    """Return the built-in crops and the user's as one table. The user's replace those of the same name."""
    names = [field.name for field in KINDS["crops"].fields]
    rows = (
        (name, *crop["stages"], *crop["kc"], *crop["roots"], crop["depletion_share"], crop["ky"])
        for name, crop in _known()["crops"].items()
    )
    ours, own = (
        pd.DataFrame(rows, columns=names).astype(dict.fromkeys(names[1:], float)),
        data.tables["crops"],
    )
    kept = ours[~ours.crop.map(_key).isin([_key(name) for name in own.crop])]
    return pd.concat([own[names], kept], ignore_index=True) if len(own) else ours


def crop_places(table: pd.DataFrame, names: pd.Series) -> pd.Series:
    """Return the row number in the crop `table` for each crop name, in any known language; NaN if unknown."""
    places = {_key(name): place for place, name in enumerate(table.crop)}
    for name, crop in _known()["crops"].items():
        places = {_key(other): places[_key(name)] for other in crop["names"].split(",")} | places
    return names.map({name: places.get(_key(name), np.nan) for name in names.dropna().unique()}).astype(float)


def soil_water(names: pd.Series) -> pd.Series:
    """Return the mm of water that a metre of each named soil holds, or NaN for an unknown soil."""
    held = {_key(name): float(mm) for mm, own in _known()["soils"].items() for name in own.split(",")}
    return names.map({name: held.get(_key(name), np.nan) for name in names.dropna().unique()}).astype(float)
