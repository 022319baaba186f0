"""The water balance of a root zone, day by day, for many fields at once. All depths are in mm."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetready.domain.arrays import Floats, Ints


class Day(NamedTuple):
    """How far the root zone is depleted once it is watered and at night, and what the crop has used."""

    watered: Floats
    depletion: Floats
    used: Floats


@dataclass(frozen=True)
class Balance:
    """Each crop has a column of days from its planting. After its last, it wants nothing.

    `wanted` is Kc times ETo, and `open_share` the share of each day in which its machine may work.
    """

    wanted: Floats
    rain: Floats
    open_share: Floats
    capacity: Floats
    depletion_share: Floats

    def days(self, crops: Ints, held: Floats, stopped: Callable[[int], Floats | float]) -> Iterator[Day]:
        """Run some crops, which may repeat. `held` is their TAW, and `stopped` gives a day's share lost."""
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
        """Return the sum of ETa over the season."""
        return sum((day.used for day in self.days(crops, held, stopped)), np.zeros_like(held))


def crop_use(depletion: Floats, wanted: Floats, held: Floats, ready: Floats) -> Floats:
    """Return ETa. A crop uses less than it wants once the water that is `ready` to hand (RAW) is gone."""
    left = held - depletion
    return np.minimum(np.minimum(1, left / (held - ready)) * wanted, left)
