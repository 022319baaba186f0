"""The daily water balance of the root zone, for many crop fields at once. All depths are in mm."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetready.domain.arrays import Floats, Ints


class Day(NamedTuple):
    """One day's soil water: the mm that the roots lack after watering and at night, and the mm used."""

    watered: Floats
    depletion: Floats
    used: Floats


@dataclass(frozen=True)
class Balance:
    """The inputs of a soil water balance, with a column for each crop and a row for each day from planting.

    `wanted` is the crop's demand: its coefficient (Kc) times the reference evapotranspiration (ETo), and 0
    after its last day. `open_share` is the share of each day in which its machine may work.
    """

    wanted: Floats
    rain: Floats
    open_share: Floats
    capacity: Floats
    depletion_share: Floats

    def days(self, crops: Ints, held: Floats, stopped: Callable[[int], Floats | float]) -> Iterator[Day]:
        """Yield each day's soil water depletion and water use for the crops at the indices `crops`.

        An index may repeat. `held` is each crop's total available water (TAW), and `stopped` gives the share
        of a day's irrigation time that is lost to machine stops.
        """
        ready, depletion, capacity = (
            self.depletion_share[crops] * held,
            np.zeros_like(held),
            self.capacity[crops],
        )
        for day, (wanted, rain, share) in enumerate(
            zip(self.wanted, self.rain, self.open_share, strict=True)
        ):
            depletion = np.maximum(depletion - rain[crops], 0)
            most = capacity * np.maximum(share[crops] - stopped(day), 0)
            watered = depletion - np.minimum(most, np.maximum(depletion - ready / 2, 0))
            used = crop_use(watered, wanted[crops], held, ready)
            yield Day(watered, depletion := watered + used, used)

    def use(self, crops: Ints, held: Floats, stopped: Callable[[int], Floats | float]) -> Floats:
        """Return the water that each crop actually uses (ETa), summed over the season."""
        return sum((day.used for day in self.days(crops, held, stopped)), np.zeros_like(held))


def crop_use(depletion: Floats, wanted: Floats, held: Floats, ready: Floats) -> Floats:
    """Return a crop's actual water use (ETa), which falls once the readily available water (RAW) is gone."""
    left = held - depletion
    return np.minimum(np.minimum(1, left / (held - ready)) * wanted, left)
