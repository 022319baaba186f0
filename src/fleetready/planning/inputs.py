"""Checks of the numbers that a user types. Each refusal names its field."""

import math

from fleetready.domain.errors import FleetError

_LARGEST, _SMALLEST = 1e15, 1e-12


def require_positive(field: str, value: float | None) -> None:
    if value is not None and not _SMALLEST <= value <= _LARGEST:
        limit = (
            f"between {_SMALLEST:g} and {_LARGEST:g}"
            if value > 0 and math.isfinite(value)
            else "a number above zero"
        )
        raise FleetError(f"The {field} must be {limit}; it is {value:g}.")


def require_not_negative(field: str, value: float | None) -> None:
    if value is not None and not 0 <= value <= _LARGEST:
        rule = "cannot be negative" if value < 0 else f"must be a number up to {_LARGEST:g}"
        raise FleetError(f"The {field} {rule}; it is {value:g}.")


def require_share(field: str, value: float | None) -> None:
    if value is not None and not 0 < value < 1:
        raise FleetError(
            f"The {field} must lie between 0 and 1, such as 0.9, and be neither; it is {value:g}."
        )
