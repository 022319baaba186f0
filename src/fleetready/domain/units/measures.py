"""Units of area, water depth, flow and other irrigation quantities, shown as metric or American."""

from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from fleetready.domain.text.messages import Message, Text, deferred
from fleetready.domain.text.phrases import number

_ACRE, _INCH, _GALLON, _POUND = 0.40468564224, 25.4, 0.003785411784, 0.00045359237  # in ha, mm, m³ and t
METRIC, AMERICAN = "metric", "us"
SYSTEM_TITLES = {
    METRIC: Message("Hectares, millimetres and cubic metres"),
    AMERICAN: Message("Acres, inches and gallons a minute"),
}


@dataclass(frozen=True)
class Unit:
    """A unit, such as acres or °F. A value in it equals (value - `zero`) × `size` in the stored unit."""

    sign: Text
    size: float = 1
    zero: float = 0


# The first unit of each measure is the stored one, and the second is the American one.
MEASURES = {
    "area": {"hectares": Unit(Message("ha")), "acres": Unit(Message("acres"), _ACRE)},
    "depth": {
        "mm": Unit(Message("mm")),
        "inches": Unit(Message("in"), _INCH),
        "cm": Unit(Message("cm"), 10),
        "tenths-of-mm": Unit(Message("tenths of a mm"), 0.1),
    },
    "daily depth": {"mm": Unit(Message("mm/day")), "inches": Unit(Message("in/day"), _INCH)},
    "flow": {
        "m3/h": Unit(Message("m³/h")),
        "gpm": Unit(Message("gal/min"), 60 * _GALLON),
        "l/s": Unit(Message("l/s"), 3.6),
        "l/min": Unit(Message("l/min"), 0.06),
    },
    "volume": {"m3": Unit(Message("m³")), "acre-inches": Unit(Message("acre-in"), 10 * _ACRE * _INCH)},
    "temperature": {
        "celsius": Unit("°C"),
        "fahrenheit": Unit("°F", 5 / 9, 32),
        "tenths-of-celsius": Unit(Message("tenths of a °C"), 0.1),
    },
    "yield": {
        "t/ha": Unit(Message("t/ha")),
        "tons/acre": Unit(Message("tons/acre"), 2000 * _POUND / _ACRE),
        "kg/ha": Unit(Message("kg/ha"), 0.001),
        "quintals/ha": Unit(Message("quintals/ha"), 0.1),
        "sacks/ha": Unit(Message("sacks of 60 kg/ha"), 0.06),
        "lb/acre": Unit(Message("lb/acre"), _POUND / _ACRE),
        "cwt/acre": Unit(Message("cwt/acre"), 100 * _POUND / _ACRE),
        "bushels/acre": Unit(Message("bushels/acre"), 60 * _POUND / _ACRE),
    },
    "price": {
        "tonne": Unit(Message("per tonne")),
        "ton": Unit(Message("per ton"), 1 / (2000 * _POUND)),
        "kg": Unit(Message("per kg"), 1000),
        "quintal": Unit(Message("per quintal"), 10),
        "sack": Unit(Message("per sack of 60 kg"), 1 / 0.06),
        "lb": Unit(Message("per lb"), 1 / _POUND),
        "cwt": Unit(Message("per cwt"), 1 / (100 * _POUND)),
        "bushel": Unit(Message("per bushel"), 1 / (60 * _POUND)),
    },
}
# Like the language, it is looked up when a text is shown, and each thread has its own.
_system = ContextVar("units", default=METRIC)


def use_units(system: str) -> None:
    _system.set(system)


def is_metric() -> bool:
    return _system.get() == METRIC


def shown_unit(measure: str) -> Unit:
    return list(MEASURES[measure].values())[not is_metric()]


def as_shown(measure: str | None, stored: Any) -> Any:
    """Convert a stored metric number, or an array, to the reader's unit of `measure`, such as "area"."""
    return stored / shown_unit(measure).size + shown_unit(measure).zero if measure else stored


def to_edit(measure: str | None, stored: float | None) -> float | None:
    """Convert a stored metric number to the reader's unit, to five significant digits, for an edit form."""
    return float(f"{as_shown(measure, stored):.5g}") if measure and stored is not None else stored


def as_stored(measure: str | None, shown: float | None) -> float | None:
    return (
        (shown - shown_unit(measure).zero) * shown_unit(measure).size
        if measure and shown is not None
        else shown
    )


@deferred
def measured(measure: str, stored: float) -> Text:
    """Format a stored metric amount of a `measure`, such as "area", in the reader's unit: "210 ha"."""
    return Message("{number} {unit}", number=number(as_shown(measure, stored)), unit=shown_unit(measure).sign)


@deferred
def in_shown_unit(label: Text, measure: str | None) -> Text:
    return Message("{label} ({unit})", label=label, unit=shown_unit(measure).sign) if measure else label
