"""A test of whether events come at a different rate in one part of a period than in the rest."""

import numpy as np
from numpy.typing import ArrayLike

from fleetready.domain.arrays import Floats


def log_likelihood_ratio(seen: ArrayLike, total: int, share: ArrayLike) -> Floats:
    """Return the log-likelihood ratio of two Poisson rates, in and out of a span of time, against one rate.

    `seen` of the `total` events fall within `share` of the time.
    """
    seen, share = np.asarray(seen, float), np.asarray(share, float)

    def term(events: Floats, time: Floats) -> Floats:
        return events * np.log(np.maximum(events, 1) / np.maximum(total * time, 1e-12))

    return term(seen, share) + term(total - seen, 1 - share)
