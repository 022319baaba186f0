"""How surely one part of a stretch of time has another rate of events than the rest."""

import numpy as np
from numpy.typing import ArrayLike

from fleetready.domain.arrays import Floats


def log_likelihood_ratio(seen: ArrayLike, total: int, share: ArrayLike) -> Floats:
    """Compare two Poisson rates with one, where `seen` of all events fall into some `share` of the time."""
    seen, share = np.asarray(seen, float), np.asarray(share, float)

    def term(events: Floats, time: Floats) -> Floats:
        return events * np.log(np.maximum(events, 1) / np.maximum(total * time, 1e-12))

    return term(seen, share) + term(total - seen, 1 - share)
