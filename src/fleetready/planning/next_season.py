"""How much the selected machines will work next season."""

import numpy as np

from fleetready.analysis.periods import farm_seasons, working_seconds
from fleetready.analysis.study import Study
from fleetready.model import DAY, HOUR
from fleetready.wording import listing


def coming_up_hours(study: Study) -> tuple[float, str]:
    """Return the up hours of all machines still in service next season, and what that rests on."""
    machines = study.machines[study.machines.up_hours.notna()]
    if not study.is_observed:
        return float(machines.up_hours.sum()), "a period as long as the table's"
    seen = study.seen
    up_share = machines.up_hours.sum() / max(machines.required_hours.sum(), 1e-9)
    staying = seen.by_farm(seen.has_data & (seen.out_of_service >= seen.period.end))
    seasons = farm_seasons(study.data)
    seasons = seasons[staying[seasons.farm_index.to_numpy(int)] > 0]
    coming = seasons[seasons.start > study.now].drop_duplicates("farm")
    chosen = seasons.drop_duplicates("farm", keep="last").set_index("farm_index")
    chosen.update(coming.set_index("farm_index"))
    farms = np.flatnonzero(staying)
    if not len(farms):
        return 0.0, "no machines, since all are retired"
    starts = chosen.start.reindex(farms).fillna(seen.period.end).to_numpy(float)
    ends = chosen.end.reindex(farms).fillna(seen.period.end + 365 * DAY).to_numpy(float)
    required = staying[farms] @ working_seconds(study.data, farms, starts, ends) / HOUR
    basis = "a season like the last" if len(seasons) else "a year"
    if len(coming):
        basis = f"season {listing(coming.season.unique(), 2)}"
    return float(required * up_share), basis
