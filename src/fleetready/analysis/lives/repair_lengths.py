"""How long repairs last, as a survival curve in which an open repair has lasted at least its time so far."""

import pandas as pd

from fleetready.analysis.lives.survival import kaplan_meier
from fleetready.analysis.study import Study, cached
from fleetready.domain.frames import Columns

DONE_COLUMNS = Columns("hours", "survival", "done", "done_low", "done_high")


@cached
def repairs_done(study: Study) -> pd.DataFrame:
    """Return the curve of the share of repairs finished within each time, with open repairs censored."""
    _, hours, is_open = study.timeline.whole_repairs()
    curve = kaplan_meier(hours, ~is_open)
    done = curve.assign(done=1 - curve.survival, done_low=1 - curve.high, done_high=1 - curve.low)
    return DONE_COLUMNS.pick(done, *DONE_COLUMNS.names)
