"""Proposes closing imported repairs that have been open far longer than the closed repairs took."""

import numpy as np
import pandas as pd

from fleetready.analysis.proposals.proposal import Proposal
from fleetready.analysis.study import Study
from fleetready.domain.data.findings import Finding
from fleetready.domain.data.records import Ending
from fleetready.domain.units.time import HOUR, to_moments

_FEWEST_CLOSED = 3
_NEARLY_ALL, _TIMES_AS_LONG, _SHORTEST_HOURS = 0.99, 2, 72


def propose_open_repairs(study: Study) -> Proposal | None:
    """Propose that repairs which have been open for far too long were in fact finished.

    Their time is counted only up to the log's end, since the file says nothing of the time after that.
    """
    data, stops = study.data, study.settled.whole_stops
    rows = np.flatnonzero(stops.is_open)
    rows = rows[~np.isin(stops.id[rows], data.held_open)]
    is_closed = stops.failure & (stops.ending == Ending.KNOWN)
    if not len(rows) or is_closed.sum() < _FEWEST_CLOSED:
        return None
    usual = float(np.quantile((stops.end - stops.start)[is_closed], _NEARLY_ALL, method="higher")) / HOUR
    open_hours = (min(study.settled.span[1], study.now) - stops.start[rows]) / HOUR
    # A record is known by its start as it was logged, before a bare date was moved to the working day.
    logged = pd.Series(data.log.start, data.log.id)[stops.id[rows]].to_numpy()
    found = study.timeline.names(stops.machine[rows]).assign(start=to_moments(logged), open_hours=open_hours)
    found = found[open_hours > max(_TIMES_AS_LONG * usual, _SHORTEST_HOURS)]
    answered = set(
        data.tables["open_repairs"][["farm", "machine", "start"]].itertuples(index=False, name=None)
    )
    found = found[[(row.farm, row.machine, row.start) not in answered for row in found.itertuples()]]
    found = found.drop_duplicates(["farm", "machine", "start"])
    if found.empty:
        return None
    table = found[["farm", "machine", "start"]].assign(still_down=False).to_dict("records")
    evidence = Finding("open_too_long", shortest=found.open_hours.min(), usual=usual)
    return Proposal(
        "open-repairs", Finding("forgotten_repairs", repairs=found), evidence, rows={"open_repairs": table}
    )
