"""The languages that FleetReady speaks. Their catalogues are the gettext files in `locale`."""

import io
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from gettext import GNUTranslations
from pathlib import Path

from fleetready.domain.messages import ENGLISH, Language

LANGUAGE_NAMES = {"en": "English", "ru": "Русский", "es": "Español", "pt": "Português"}
CATALOGUES = Path(__file__).parents[1] / "locale"


@cache
def language_of(code: str) -> Language:
    """The catalogue is compiled here, in memory, so that no compiled copy can be out of date."""
    if code == "en":
        return replace(ENGLISH, code=code)
    from babel.messages import mofile, pofile

    with (CATALOGUES / f"{code}.po").open("rb") as file:
        catalogue = pofile.read_po(file)
    mofile.write_mo(compiled := io.BytesIO(), catalogue)
    compiled.seek(0)
    return Language(str(catalogue.locale), str(catalogue.locale), GNUTranslations(compiled), code)


def first_spoken(wishes: Iterable[str | None]) -> str:
    """Return the code of the first of some tags, such as "pt-BR" or "es;q=0.8", that we speak."""
    codes = (re.split("[-_;]", (wish or "").strip().lower())[0] for wish in wishes)
    return next((code for code in codes if code in LANGUAGE_NAMES), "en")
