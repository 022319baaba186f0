"""Validation of the names and numbers that a user types. Each error says which input is wrong."""

import math

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message, Text, words
from fleetready.domain.text.names import name_key
from fleetready.domain.text.phrases import exact, listing, paragraph

# Far enough inside a float's range that products and quotients of inputs stay finite.
_LARGEST, _SMALLEST = 1e15, 1e-12
_UNKNOWN = {
    "farm": lambda name: Message("There is no farm “{name}”.", name=name),
    "machine": lambda name: Message("There is no machine “{name}”.", name=name),
    "open_machine": lambda name: Message("No repair of “{name}” is in question.", name=name),
    "fallen_meter": lambda name: Message("No meter of “{name}” is in question.", name=name),
    "answer": lambda name: Message("There is no answer “{name}”.", name=name),
    "unit": lambda name: Message("There is no unit “{name}”.", name=name),
    "proposal": lambda name: Message("There is no proposal “{name}”.", name=name),
    "sheet": lambda name: Message("There is no sheet “{name}”.", name=name),
    "season": lambda name: Message("There is no season “{name}”.", name=name),
    "component": lambda name: Message("There is no component “{name}”.", name=name),
    "column": lambda name: Message("There is no column “{name}”.", name=name),
    "measure": lambda name: Message("There is no measure “{name}”.", name=name),
    "parameter": lambda name: Message("There is no parameter “{name}”.", name=name),
    "group": lambda name: Message("There is no group of readings “{name}”.", name=name),
    "type": lambda name: Message("There is no type of machine “{name}”.", name=name),
    "model": lambda name: Message("There is no model “{name}”.", name=name),
    "designed_model": lambda name: Message("There is no model with predicted lives “{name}”.", name=name),
}


def find_name(wanted: str, known: list[str], what: str) -> str:
    """Return the name in `known` that matches `wanted`, or raise an error that lists the known names.

    Case and stray spaces are ignored. `what` is the kind of name, such as "farm", for the error message.
    """
    for name in known:
        if name_key(name) == name_key(wanted):
            return name
    for name in known:
        if name_key(words(name)) == name_key(wanted):
            return name
    others = (
        Message("There are: {names}.", names=listing(known, 12)) if known else Message("There are none yet.")
    )
    raise FleetError(paragraph(_UNKNOWN[what](wanted), others))


def require_positive(field: Text, value: float | None) -> None:
    if value is None or _SMALLEST <= value <= _LARGEST:
        return
    if value > 0 and math.isfinite(value):
        raise FleetError(
            Message(
                "The {field} must be between {smallest} and {largest}; it is {value}.",
                field=field,
                smallest=exact(_SMALLEST),
                largest=exact(_LARGEST),
                value=exact(value),
            )
        )
    raise FleetError(
        Message("The {field} must be a number above zero; it is {value}.", field=field, value=exact(value))
    )


def require_not_negative(field: Text, value: float | None) -> None:
    if value is None or 0 <= value <= _LARGEST:
        return
    if value < 0:
        raise FleetError(
            Message("The {field} cannot be negative; it is {value}.", field=field, value=exact(value))
        )
    raise FleetError(
        Message(
            "The {field} must be a number up to {largest}; it is {value}.",
            field=field,
            largest=exact(_LARGEST),
            value=exact(value),
        )
    )


def require_share(field: Text, value: float | None) -> None:
    if value is not None and not 0 < value < 1:
        raise FleetError(
            Message(
                "The {field} must lie between 0 and 1, such as 0.9, and be neither; it is {value}.",
                field=field,
                value=exact(value),
            )
        )


def require_target(target: float | None) -> None:
    if target is not None and not 0 < target < 1:
        raise FleetError(
            Message(
                "The target must lie between 0 and 1, such as 0.98; it is {target}.", target=exact(target)
            )
        )
