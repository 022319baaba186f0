"""Finding the unit of a meter reading, a part's life or a service interval in a header or a cell."""

from functools import cache

from fleetready.importing.vocabulary import lexicon

# For each unit, the field that stores such an interval and the factor to convert by: a week is 7 days.
INTERVAL_FIELD_OF = {
    "hours": ("interval_hours", 1),
    "days": ("interval_days", 1),
    "weeks": ("interval_days", 7),
    "months": ("interval_months", 1),
    "years": ("interval_months", 12),
    "km": ("interval_km", 1),
    "miles": ("interval_miles", 1),
}


@cache
def _interval_units() -> dict[str, str]:
    every = lexicon.meanings("units") | lexicon.meanings("calendar_units") | lexicon.meanings("age_units")
    return {word: unit for word, unit in every.items() if unit in INTERVAL_FIELD_OF}


def interval_unit_in(text: str) -> str | None:
    """Return the last unit of time or distance that a text names, as in "Mileage (km)", or None."""
    return next(filter(None, map(_interval_units().get, reversed(lexicon.tokens(text)))), None)


def age_unit_in(text: str) -> str | None:
    return next(filter(None, map(lexicon.meanings("age_units").get, reversed(lexicon.tokens(text)))), None)


def without_units(header: str) -> str:
    return " ".join(word for word in lexicon.tokens(header) if word not in _interval_units())
