"""The units in which machines and parts age. Kilometres convert to miles, but neither to hours."""

import math
from typing import Literal

from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import MISSING, hours, number

Unit = Literal["hours", "km", "miles"]
UNITS: tuple[Unit, ...] = ("hours", "km", "miles")
UNIT_SIGNS = {"hours": Message("h"), "km": Message("km"), "miles": Message("mi")}
UNIT_TITLES = {"hours": Message("hours"), "km": Message("km"), "miles": Message("miles")}
_KM_IN = {"km": 1.0, "miles": 1.609344}


def factor(source: str, target: str) -> float:
    """Return how many of the `target` unit make one of the `source`; NaN between hours and a distance."""
    return 1.0 if source == target else _KM_IN.get(source, math.nan) / _KM_IN.get(target, math.nan)


def age(value: float, unit: str) -> Text:
    if unit == "hours":
        return hours(value)
    return (
        Message("{number} {unit}", number=number(value), unit=UNIT_SIGNS[unit])
        if math.isfinite(value)
        else MISSING
    )


def amount_run(value: float, unit: str) -> Text:
    """Format how much a machine ran, as "120 km" or "120 h of work", so as not to suggest clock hours."""
    return Message("{hours} of work", hours=hours(value)) if unit == "hours" else age(value, unit)
