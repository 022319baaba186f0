"""Parsing and formatting of numbers as people type them, with a decimal point or a decimal comma."""

import re

from babel.numbers import get_decimal_symbol

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message, Text, language

_PLAIN = r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,2})?"
_GROUPED = (
    r"(?P<whole>[-+]?[1-9]\d{0,2}(?P<mark>[.,' ])\d{3}((?P=mark)\d{3})*)(?!(?P=mark))(?P<rest>[.,]\d+)?"
)
_EITHER = r"[-+]?[1-9]\d{0,2}([.,])\d{3}"


def as_typed(value: float | None) -> str:
    """Format a number for an input box, with the reader's decimal mark. None gives an empty string."""
    return "" if value is None else f"{value:.12g}".replace(".", get_decimal_symbol(language().number_locale))


def read_number(typed: str | None, field: Text) -> float | None:
    """Parse a typed number; an empty text gives None.

    An ambiguous number such as "1,250" is refused, unless its separator is the reader's decimal mark.
    """
    if not (text := " ".join((typed or "").replace("\N{MINUS SIGN}", "-").split())):
        return None
    if either := re.fullmatch(_EITHER, text):
        decimal = float(text.replace(",", "."))
        if either[1] == get_decimal_symbol(language().number_locale):
            return decimal
        raise FleetError(
            Message(
                "{field}: “{cell}” can be read in two ways. Type {whole} or {decimal}.",
                field=field,
                cell=text,
                whole=text.replace(either[1], ""),
                decimal=as_typed(decimal),
            )
        )
    if grouped := re.fullmatch(_GROUPED, text):
        text = grouped["whole"].replace(grouped["mark"], "") + (grouped["rest"] or "")
    if not re.fullmatch(_PLAIN, text):
        raise FleetError(Message("{field}: “{cell}” is not a number.", field=field, cell=text))
    return float(text.replace(",", "."))
