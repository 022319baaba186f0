"""Discounts past failures that an improvement campaign has since made rarer, so that plans expect fewer."""

from typing import NamedTuple

import numpy as np

from fleetready.analysis.changes.campaigns import recorded
from fleetready.analysis.changes.comparing import RATE
from fleetready.analysis.changes.verdicts import Verdict, verdicts
from fleetready.analysis.study import Study
from fleetready.domain.arrays import Floats
from fleetready.domain.data.records import unused_column


class Cured(NamedTuple):
    """Each past failure's weight (`share`) in forecasts: below 1 if an improvement has made it rarer.

    `since` has the date of that improvement, or infinity if there was none.
    """

    share: Floats
    since: Floats


def successful_campaigns(study: Study) -> list[Verdict]:
    """Return the verdicts on the recorded improvement campaigns that clearly lowered the failure rate."""
    if not (study.is_observed and recorded(study.whole.joined)):
        return []
    return [
        each
        for each in verdicts(study)
        if each.campaign.name and each.campaign.measure == RATE and each.word == "better"
    ]


def remaining_failure_shares(study: Study) -> Cured:
    """Return a weight for each past stop, below 1 where an improvement campaign made that failure rarer.

    The day of the campaign is returned too. Where campaigns overlap, the same fall may be credited to each,
    so only the largest fall counts.
    """
    stops, found = study.timeline.stops, successful_campaigns(study)
    share, since = (
        np.full(len(stops), value) if found else unused_column(value, len(stops)) for value in (1.0, np.inf)
    )
    for cure in found:
        campaign = cure.campaign
        # The earlier failures were partly bad luck, which will not come again either.
        left = cure.ratio * cure.luck
        is_its = np.isin(study.data.latest_rows[stops.machine], campaign.machines)
        is_its &= (stops.start < campaign.day) & (share > left)
        if campaign.component:
            is_its &= stops.component == study.data.components.index(campaign.component)
        share[is_its], since[is_its] = left, campaign.day
    return Cured(share, since)
