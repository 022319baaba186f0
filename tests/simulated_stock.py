"""What was planned for simulated holdings, against their next season of reordering and their next year."""

from datetime import date

import numpy as np
import pandas as pd
from simulated_holdings import PARTS, YEARS, Planted, as_study, hour_of, simulate

from fleetready.planning.budget import plan_budget
from fleetready.planning.spares import plan_spares

LEAD_DAYS = dict(zip(PARTS.component, (14, 3, 21, 10, 3, 7, 7, 5), strict=True))


def three_years_and_the_next(seed, years_differ=0.0):
    """Return the study of all but the last season, and that season's log.

    Each year loses a share of its failures, so that whole years differ by about `years_differ`.
    """
    register, log = simulate([7, seed], Planted())
    draws, year = (
        np.random.default_rng(seed),
        np.searchsorted([hour_of(date(each, 1, 1)) for each in YEARS[1:]], log.start),
    )
    kept = (0.75 * draws.lognormal(0, years_differ, len(YEARS)))[year] if years_differ else 1
    is_kept, is_past = draws.random(len(log)) < kept, year < len(YEARS) - 1
    parts = PARTS[["component", "price"]].assign(lead_days=PARTS.component.map(LEAD_DAYS))
    past = as_study(register, log[is_kept & is_past].reset_index(drop=True), parts, now=date(YEARS[-1], 1, 1))
    return past, log[is_kept & ~is_past]


def season_of_reordering(seed):
    """Return a row for each part. Each Monday, what was used is ordered again, and comes after the lead time.

    A week is `covered` if no repair finds the shelf empty between its order's delivery and the next one's.
    """
    study, coming = three_years_and_the_next(seed)
    opens, july, rows = hour_of(date(YEARS[-1], 5, 1)), hour_of(date(YEARS[-1], 7, 1)), []
    for part in plan_spares(study).parts.itertuples():
        used, lead = np.sort(coming.start[coming.Part == part.component]), 24 * part.lead_days
        orders = opens + 168 * np.arange(22)
        short = np.searchsorted(used, orders + lead + 168) - np.searchsorted(used, orders) > part.keep
        in_july = (orders >= july) & (orders + lead + 168 <= july + 31 * 24)
        replaced = np.searchsorted(used, np.append(-np.inf, orders)[np.searchsorted(orders + lead, used)])
        rows.append(
            {
                "repairs": len(used),
                "served": np.count_nonzero(np.arange(len(used)) - replaced < part.keep),
                "july_weeks": in_july.sum(),
                "july_covered": (in_july & ~short).sum(),
                "kept": part.keep * part.price,
                "kit": part.stock * part.price,
                "kit_left": max(part.stock - len(used), 0) * part.price,
            }
        )
    return pd.DataFrame(rows)


def budget_against_the_year(seed, years_differ):
    study, coming = three_years_and_the_next(seed, years_differ)
    failures, actual = plan_budget(study).items.iloc[0], coming.Cost.sum()
    stops = study.timeline.stops
    last_year = stops.cost[stops.start > study.now - 365 * 86400].sum()
    return {
        "within": failures.low <= actual <= failures.high,
        "error": abs(failures.cost / actual - 1),
        "plain_error": abs(last_year / actual - 1),
    }
