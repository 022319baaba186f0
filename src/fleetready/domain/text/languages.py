"""The languages that FleetReady speaks. Their catalogues are the gettext files in `locale`."""

import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from gettext import GNUTranslations
from pathlib import Path

from fleetready.domain.text.messages import ENGLISH, Language

LANGUAGE_NAMES = {"en": "English", "ru": "Русский", "es": "Español", "pt": "Português"}
CATALOGUES = Path(__file__).parents[2] / "locale"


@cache
def language_of(code: str) -> Language:
    """Load a language by its code, such as "ru". The .po file is compiled in memory, so is never stale."""
    if code == "en":
        return replace(ENGLISH, code=code)
    from babel.messages import mofile, pofile

    with (CATALOGUES / f"{code}.po").open("rb") as file:
        catalogue = pofile.read_po(file)
    mofile.write_mo(compiled := io.BytesIO(), catalogue)
    compiled.seek(0)
    return Language(str(catalogue.locale), str(catalogue.locale), GNUTranslations(compiled), code)


def first_spoken(wishes: Iterable[str | None]) -> str:
    """Return the code of the first supported language among tags like "pt-BR" or "es;q=0.8", else "en"."""
    return next((code for code, _ in map(code_and_region, wishes) if code in LANGUAGE_NAMES), "en")


def code_and_region(tag: str | None) -> tuple[str, str]:
    found = re.match(r"([a-z]*)(?:[-_][a-z]{4})?(?:[-_]([a-z]{2}|[0-9]{3})\b)?", (tag or "").strip().lower())
    return (found[1], (found[2] or "").upper()) if found else ("", "")


def language_for(wishes: Sequence[str | None]) -> Language:
    """Return the first supported language in `wishes`, tags like "es-MX", with a regional number format.

    The region is the first that any tag names, if the language has a locale there, or else the region in the
    language's own tag.
    """
    from babel.localedata import exists

    code = first_spoken(wishes)
    regional = next((f"{code}_{region}" for _, region in map(code_and_region, wishes) if region), "")
    if not (regional and exists(regional)):
        own = (region for each, region in map(code_and_region, wishes) if each == code and region)
        regional = f"{code}_{next(own, '')}"
    return replace(language_of(code), regional=regional if exists(regional) else "")
