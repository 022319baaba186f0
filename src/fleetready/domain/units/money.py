"""Formatting of sums of money, in the currency of the open workspace."""

import math
from contextvars import ContextVar

from fleetready.domain.text.messages import Message, Text, deferred, language
from fleetready.domain.text.phrases import MISSING, fixed, number

# Like the language, it is looked up when a text is shown, and each thread has its own.
_currency = ContextVar("currency", default="")


def currency() -> str:
    """Return the workspace's currency as the user gave it, an ISO code or a sign; empty if none is set."""
    return _currency.get()


def use_currency(name: str) -> None:
    _currency.set(name)


def _sign() -> str:
    from babel.numbers import get_currency_symbol

    return get_currency_symbol(currency(), language().number_locale)


@deferred
def money(value: float) -> Text:
    if not math.isfinite(value):
        return MISSING
    amount = fixed(value, 2) if 0.1 <= abs(value) < 100 and round(value, 2) % 1 else number(value)
    if not currency():
        return amount
    sign = _sign()
    if sign[-1].isalpha() or sign.endswith(".") or value < 0:
        return Message("{amount}\N{NO-BREAK SPACE}{currency}", amount=amount, currency=sign)
    return Message("{sign}{amount}", sign=sign, amount=amount)


@deferred
def in_currency(label: Text) -> Text:
    """Return the label of a column, an axis or a control with the currency's sign added, if one is set."""
    return Message("{label} ({unit})", label=label, unit=_sign()) if currency() else label
