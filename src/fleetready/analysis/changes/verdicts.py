"""Judges whether an improvement made to several machines (a campaign) worked, and what it saved.

Machines chosen for having been the worst tend to improve anyway. So, given enough untreated machines, earlier
failure rates are shrunk towards the fleet's by Hauer's empirical Bayes method, and the untreated show what
would have changed without the campaign.
"""

from dataclasses import dataclass, field, replace
from itertools import pairwise, product

import numpy as np
from scipy import special

from fleetready.analysis.changes.campaigns import SAME_WORK, Campaign, all_campaigns
from fleetready.analysis.changes.comparing import COST, HOURS, RATE, Comparer
from fleetready.analysis.changes.estimates import Contrasts, Rows, amount_contrasts
from fleetready.analysis.changes.exposure import Exposure
from fleetready.analysis.changes.worth import money_of, worth_of_an_hour
from fleetready.analysis.confidence import LEVEL
from fleetready.analysis.study import Study, cached
from fleetready.domain.arrays import Bools, Floats, Ints, ratio, sum_by

_SPREADS = np.geomspace(0.01, 4, 16)  # candidate variances between machines, with equal prior weights
_SHARED = (0, 0.5, 1)  # how far failures of a machine's other components predict those of this one
_OTHERS_PRIOR = 5  # failures, by which the rate of those other parts is drawn to the fleet's
_FEWEST_UNTREATED, _FEWEST_OF_THEIR_FAILURES = 2, 3
_FEWEST_OF_OTHER_PARTS = 15  # failures before and after, for other components to serve as the control
_SHARED_MONTHS = 0.5  # of the shorter side
_FEWEST_TO_EXPECT = 2  # failures since the campaign, for it to be judged at all
_WIDER = 1.06  # a margin for machines that do not differ by quite the gamma law
_NO_CONTRAST = Contrasts(*np.full(3, np.nan))


@dataclass(frozen=True)
class Verdict:
    """The result of judging an improvement campaign: how its machines did afterwards, and what that saved.

    `before` and `after` count the failures, or the repairs, of the campaign's machines. `avoided` and the
    savings are those so far, over `up_hours` of those machines. With no campaign, their rate would have been
    `luck` times the earlier one. `untreated` are the rows of the machines in use that they were compared
    with, and `their_ratio` is those machines' failure rate over the rate that the treated ones would have
    had.
    """

    campaign: Campaign
    before: int
    after: int
    contrast: Contrasts = _NO_CONTRAST
    avoided: float = np.nan
    saved_hours: float = np.nan
    saved_cost: float = np.nan
    saved_repairs: float = np.nan  # `saved_cost` without the value of the hours saved
    up_hours: float = np.nan
    prices_hours: bool = False
    luck: float = 1.0
    untreated: Ints = field(default_factory=lambda: np.zeros(0, int))
    their_ratio: float = np.nan
    overlaps: list[Campaign] = field(default_factory=list)

    @property
    def ratio(self) -> float:
        return float(np.exp(self.contrast.log_ratio))

    @property
    def interval(self) -> tuple[float, float]:
        margin = float(np.exp(self.contrast.margins(1 - LEVEL)))
        return self.ratio / margin, self.ratio * margin

    @property
    def word(self) -> str:
        low, high = self.interval
        return "better" if high < 1 else "worse" if low > 1 else "unclear"


@cached
def _verdicts(whole: Study) -> list[Verdict]:
    campaigns = all_campaigns(whole)
    if not (campaigns and whole.has_data):
        return [Verdict(each, 0, 0) for each in campaigns]
    comparer = Comparer(whole)
    return [
        replace(judge(comparer, each, campaigns), overlaps=_overlapping(each, campaigns))
        for each in campaigns
    ]


def _overlapping(campaign: Campaign, campaigns: list[Campaign]) -> list[Campaign]:
    return [
        other
        for other in campaigns
        if other is not campaign
        and other.measure == campaign.measure
        and len({other.component, campaign.component} - {None}) < 2
        and abs(other.day - campaign.day) <= SAME_WORK
        and np.isin(other.machines, campaign.machines).any()
    ]


def verdicts(study: Study) -> list[Verdict]:
    """Judge whether each improvement campaign that includes a selected machine worked.

    The evidence is all the records that the user may see, not just the selected machines and period.
    """
    seen = study.data.latest_rows[study.scope.machines]
    return [each for each in _verdicts(study.whole.joined) if np.isin(each.campaign.machines, seen).any()]


def judge(comparer: Comparer, campaign: Campaign, campaigns: list[Campaign]) -> Verdict:
    data, exposure = comparer.study.data, comparer.exposure
    if campaign.component and campaign.component not in data.components:
        return Verdict(campaign, 0, 0)
    part = data.components.index(campaign.component) if campaign.component else None
    treated = np.isin(np.arange(len(data.machines)), campaign.machines)
    since, until = _undisturbed(campaign, campaigns, treated)
    day = np.full(len(treated), campaign.day)
    if campaign.measure != RATE:
        return _judge_repairs(comparer, campaign, part, treated, since, until)

    def sums(grid: Floats, failures: Bools) -> Floats:
        """Return each machine's failures before and after an improvement, then its hours at risk likewise."""
        machine, start = exposure.machine, exposure.start
        spans = ((since, day), (day, until))
        counts = [
            exposure.by_machine(failures & (start >= a[machine]) & (start < b[machine])) for a, b in spans
        ]
        return np.array(
            [*counts, *(exposure.between(grid, np.arange(len(treated)), *span) for span in spans)]
        )

    own, others = (
        sums(exposure.seasonal, exposure.is_of(part)),
        sums(exposure.seasonal, ~exposure.is_of(part)),
    )
    rates = exposure.rates(part, exposure.seasonal.sum(axis=1))
    is_alike = np.isin(exposure.kinds, exposure.kinds[treated]) & (rates > 0)
    treated, untreated = treated & is_alike, ~treated & is_alike & (own[3] > 0) & (since < day)
    before, after = own[:2, treated].sum(axis=1)
    found = Verdict(campaign, int(before), int(after))
    if not (own[2, treated].sum() > 0 and own[3, treated].sum() > 0):
        return found
    burst = comparer.burst(part)
    if untreated.sum() >= _FEWEST_UNTREATED and own[1, untreated].sum() >= _FEWEST_OF_THEIR_FAILURES:
        chosen = treated | untreated
        usual = exposure.rates(None, exposure.seasonal.sum(axis=1)) - rates
        proneness = (others[0] + _OTHERS_PRIOR) / (usual * others[2] + _OTHERS_PRIOR)
        expected, variance = _by_the_untreated(
            own[:2, chosen] / burst, (own[2:] * rates)[:, chosen], proneness[chosen], treated[chosen]
        )
        expected *= burst
    else:
        untreated[:] = False
        if min(others[:2, treated].sum(axis=1)) >= _FEWEST_OF_OTHER_PARTS:
            then, now = others[:2, treated].sum(axis=1)
            expected, variance = before * now / then, burst / max(before, 0.5) + 1 / then + 1 / now
        else:
            months = _by_month(exposure, part, treated, since, day, until)
            expected, variance = _by_the_same_months(months, after)
            variance *= burst
    if not (expected > 0 and max(expected, after) >= _FEWEST_TO_EXPECT):
        return found
    seen = after or min(0.5, expected)
    error = _WIDER * np.sqrt(
        variance + burst / (max(after, 0.5) if after <= expected else np.sqrt(after * expected))
    )
    (hours, cost), worth = comparer.mean_failure(part), worth_of_an_hour(comparer.study, treated)
    in_use = untreated & comparer.timeline.in_use & np.isinf(until)
    return replace(
        found,
        contrast=Contrasts(np.log(seen / expected), error, np.inf),  # type: ignore[arg-type]
        avoided=expected - after,
        saved_hours=(expected - after) * hours,
        saved_cost=(expected - after) * money_of(cost, hours * worth),
        saved_repairs=(expected - after) * cost,
        up_hours=own[3, treated].sum(),
        prices_hours=worth > 0,
        luck=min(
            float(
                np.nan_to_num(ratio(expected / own[3, treated].sum(), before / own[2, treated].sum()), nan=1)
            ),
            1,
        ),
        untreated=np.flatnonzero(in_use),
        their_ratio=float(
            ratio(ratio(own[1, in_use].sum(), own[3, in_use].sum()), expected / own[3, treated].sum())
        ),
    )


def _undisturbed(campaign: Campaign, campaigns: list[Campaign], treated: Bools) -> tuple[Floats, Floats]:
    """Return each machine's time span round an improvement campaign that no other campaign affects.

    Only campaigns on the same component count. A machine treated only by an earlier one gets no time before
    `campaign`, and so is not a control.
    """
    since, until = np.full(len(treated), -np.inf), np.full(len(treated), np.inf)
    for other in campaigns:
        if other is campaign or (other.component, other.measure) != (campaign.component, campaign.measure):
            continue
        machines = other.machines
        if abs(other.day - campaign.day) <= SAME_WORK:
            since[machines] = np.where(treated[machines], since[machines], campaign.day)
        elif other.day > campaign.day:
            until[machines] = np.minimum(until[machines], other.day)
        else:
            since[machines] = np.maximum(
                since[machines], np.where(treated[machines], other.day, campaign.day)
            )
    return since, until


def _by_the_untreated(
    failures: Floats, exposures: Floats, proneness: Floats, treated: Bools
) -> tuple[float, float]:
    """Estimate from other machines the failures that the `treated` would have had with no improvement.

    Return the estimate and the variance of its logarithm. `failures` and `exposures` have a row for before
    and one for after. Machines' rates follow a gamma distribution. The estimate averages, by likelihood, over
    the gamma's spread and over how far `proneness`, a machine's relative rate of other failures, carries over
    to the improved component.
    """
    (before, after), (then, now), estimates = failures, exposures, []
    for spread, shared in product(_SPREADS, _SHARED):
        shape, level = 1 / spread, proneness**shared
        scale = max(before.sum(), 0.5) / (level @ then)
        for _ in range(3):
            scale = max(before.sum(), 0.5) / (
                (shape + before) / (shape + scale * level * then) @ (level * then)
            )
        expected = scale * level * then
        likely = (shape + before) / (shape + expected) * level * now
        changes = [max(after[side].sum(), 0.5) / likely[side].sum() for side in (treated, ~treated)]
        coming = likely * np.where(treated, *changes)
        likelihood = _negative_binomial(before, expected, shape) + _negative_binomial(
            after, coming, shape + before
        )
        doubt = sum(
            (likely**2 / (shape + before))[side].sum() / likely[side].sum() ** 2
            for side in (treated, ~treated)
        )
        estimates.append((likelihood, np.log(likely[treated].sum() * changes[1]), doubt))
    likelihoods, logs, doubts = np.array(estimates).T
    weights = special.softmax(likelihoods)
    mean = weights @ logs
    return float(np.exp(mean)), float(weights @ (doubts + (logs - mean) ** 2) + 1 / after[~treated].sum())


def _negative_binomial(seen: Floats, mean: Floats, shape: Floats | float) -> float:
    share = mean / (mean + shape)
    terms = special.gammaln(seen + shape) - special.gammaln(shape) + special.xlogy(seen, share)
    return float((terms + shape * np.log1p(-share)).sum())


def _by_month(exposure: Exposure, part: int | None, machines: Bools, *moments: Floats) -> Floats:
    """Return four rows by calendar month: failures, then up hours, before and after an improvement."""
    found, everyone = np.zeros((4, 13)), np.arange(len(machines))
    is_its, months = exposure.is_of(part) & machines[exposure.machine], exposure.months
    for side, (since, until) in enumerate(pairwise(moments)):
        is_then = (exposure.start >= since[exposure.machine]) & (exposure.start < until[exposure.machine])
        found[side] = sum_by(months[exposure.period[is_its & is_then]], None, 13)
        for month in np.unique(months):
            found[2 + side, month] = exposure.between(
                exposure.up * (months == month), everyone, since, until
            )[machines].sum()
    return found


def _by_the_same_months(months: Floats, all_after: float) -> tuple[float, float]:
    """Estimate the failures to expect without an improvement, from the same calendar months before it.

    Return the estimate and the variance of its logarithm. If before and after share too few months, a change
    could be just the season, and both are NaN.
    """
    before, after, then, now = months[:, (months[2] > 0) & (months[3] > 0)]
    if (
        np.minimum(then, now).sum() < _SHARED_MONTHS * min(months[2].sum(), months[3].sum())
        or not before.sum()
    ):
        return np.nan, np.nan
    earlier = now / (then + now)  # Mantel and Haenszel's weights
    if not after.sum():
        return float(before @ (now / then)), 1 / before.sum()
    variance = 1 / before.sum() + 1 / after.sum() - 1 / all_after
    return float(all_after * (before @ earlier) / (after @ (1 - earlier))), variance


def _judge_repairs(
    comparer: Comparer, campaign: Campaign, part: int | None, treated: Bools, since: Floats, until: Floats
) -> Verdict:
    """Judge whether an improvement made repairs shorter or cheaper, from like repairs before and after."""
    stops, exposure = comparer.timeline.stops, comparer.exposure
    amounts = comparer.amounts(campaign.measure, by_year=False)
    machine, start = stops.machine[amounts.rows], stops.start[amounts.rows]
    own = treated[machine] & (start >= since[machine]) & (start < until[machine])
    own &= (stops.component[amounts.rows] == part) | (part is None)
    is_after = start[own] >= campaign.day
    found = Verdict(campaign, int((~is_after).sum()), int(is_after.sum()))
    if min(found.before, found.after) < _FEWEST_TO_EXPECT:
        return found
    rows = Rows(is_after.astype(int), amounts.stratum[own], machine[own], 2)
    contrast = amount_contrasts(rows, amounts.logs[own], amounts.burst).of(1)
    saved = float(amounts.values[own][is_after].sum() * np.expm1(-contrast.log_ratio))
    worth = 1.0
    if campaign.measure == HOURS:
        saved *= comparer.share_in_working_time()
        worth = worth_of_an_hour(comparer.study, treated)
    return replace(
        found,
        contrast=replace(contrast, error=_WIDER * contrast.error),
        saved_hours=np.nan if campaign.measure == COST else saved,
        saved_cost=saved * worth,
        prices_hours=worth > 0,
        up_hours=exposure.between(
            exposure.seasonal,
            campaign.machines,
            np.full(len(campaign.machines), campaign.day),
            until[campaign.machines],
        ).sum(),
    )
