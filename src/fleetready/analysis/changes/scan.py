"""The automatic search for groups of machines or repairs that differ from the rest, and for sudden changes.

All comparisons share one allowance for false findings. The significant ones are then taken one by one, and
each must stay significant after adjusting for those before it, so that one effect is reported only once.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from fleetready.analysis.changes.change import ScanFinding, stops_compared, stops_of_finding, with_losses
from fleetready.analysis.changes.columns import Grouping, groupings_to_scan
from fleetready.analysis.changes.comparing import COST, HOURS, LIFE, RATE, Comparer
from fleetready.analysis.changes.exposure import FEWEST_FAILURES, Effect, Known
from fleetready.analysis.changes.steps import RateChange, find_step
from fleetready.analysis.changes.verdicts import Verdict, verdicts
from fleetready.analysis.confidence import LEVEL
from fleetready.analysis.study import Study, cached
from fleetready.analysis.texts.stockable import stockable
from fleetready.domain.arrays import Bools
from fleetready.domain.data.kept_columns import MOST_RECORDS
from fleetready.domain.units.time import to_day

# The chance of any false finding of each kind. Lengths and costs are so well measured that they need little.
_ALLOWANCE = {RATE: 0.04, LIFE: 0.025, "step": 0.03, HOURS: 0.004, COST: 0.004, "campaign": 0.05}
_STILL_THERE = 0.01  # the p-value up to which a finding stands, after adjusting for a rival explanation
_FEWEST = {RATE: 3, HOURS: 8, COST: 8, LIFE: 15}  # machines, or else repairs, on each side
_LEAST_RATIO, _LEAST_SHARE = 1.3, 0.005  # of all failures, hours or costs
_MOST_TRIED, MOST_FINDINGS = 60, 8
_ONE_STORY = 0.7  # two groups whose members correlate this much show one effect
_DAY_UNKNOWN = 1.2  # times the error of a step whose day is known
_LEAST_OVERALL = 1.5
_MANY_PARTS = 3
_FOUND_MOSTLY = 0.84  # standard errors past the cut, from which an effect is found 8 times in 10


@dataclass(frozen=True)
class Scan:
    """The result of the automatic search for groups that differ, and for sudden changes in failure rate.

    `changes` are the findings, most important first. `could_show` has, for each measure and for sudden
    changes ("step"), the smallest ratio that would usually have been found. `overall` is a sudden change in
    all components at once, which a hard year or a better-kept log may bring.
    """

    study: Study
    changes: list[ScanFinding]
    columns: list[str]
    comparisons: int
    could_show: dict[str, float]
    of_campaigns: Known = ()
    overall: RateChange | None = None

    def known_apart_from(self, header: str) -> Known:
        """Return the detected effects of all but the column `header`, to adjust a comparison by it."""
        others = (
            each for each in self.changes if not each.by or header not in (each.by.header, *dict(each.twins))
        )
        return (*self.of_campaigns, *(each.effect for each in others if each.effect))


@cached
def scan(study: Study) -> Scan:
    study = _latest(study.by_present_farm)
    if not (study.is_observed and study.has_data and study.timeline.is_failure.sum() >= FEWEST_FAILURES):
        return Scan(study, [], [], 0, {})
    scanner = _Scanner(study)
    changes = sorted(scanner.findings(), key=lambda each: -each.weight)[:MOST_FINDINGS]
    columns = [each.header for each in groupings_to_scan(study)]
    found = Scan(
        study,
        changes,
        columns,
        sum(scanner.tests.values()),
        scanner.could_show(),
        scanner.of_campaigns,
        scanner.overall(changes),
    )
    return replace(found, changes=[scanner.finished(each, found) for each in changes])


def _latest(study: Study) -> Study:
    starts = study.timeline.stops.start if study.is_observed else np.zeros(0)
    if len(starts) <= MOST_RECORDS:
        return study
    first = np.partition(starts, -MOST_RECORDS)[-MOST_RECORDS]
    return study.over(first_day=to_day(first), last_day=to_day(study.scope.period.end - 1))


def _clearest_first(changes: list[ScanFinding]) -> list[ScanFinding]:
    """Sort detected differences between groups by strength of evidence; in one comparison, the worse first.

    If a group differs for many components, its finding about all components comes before those about single
    ones.
    """

    def clarity(each: ScanFinding) -> float:
        return float(abs(each.contrast.log_ratio / each.contrast.error).round(6))

    of_comparison, of_group = defaultdict[object, list[float]](list), defaultdict[object, list[float]](list)
    for each in changes:
        of_comparison[each.by, each.measure, each.part].append(clarity(each))
        of_group[each.by, each.measure, each.group].append(clarity(each))

    def order(each: ScanFinding) -> tuple[float, ...]:
        parts = of_group[each.by, each.measure, each.group]
        is_general = each.part is None and len(parts) > _MANY_PARTS
        clearest = max(parts) + 1 if is_general else max(of_comparison[each.by, each.measure, each.part])
        return -clearest, not each.is_bad, -clarity(each)

    return sorted(changes, key=order)


def _follows_from(change: ScanFinding, other: ScanFinding) -> bool:
    """Whether one detected difference between groups (`change`) is only a consequence of the `other`.

    Longer repairs cost more, and where one group does worse, the rest do better.
    """
    if not change.by or change.by is not other.by:
        return False
    if (change.measure, other.measure) == (COST, HOURS):
        return (change.group, change.is_bad) == (other.group, other.is_bad)
    return (change.measure, change.part) == (other.measure, other.part) and other.is_bad > change.is_bad


class _Scanner:
    def __init__(self, study: Study) -> None:
        self.study, self.comparer = study, Comparer(study)
        self.exposure, self.data = self.comparer.exposure, study.data
        self.tests = dict.fromkeys(_ALLOWANCE, 0)
        self.of_campaigns: Known = ()
        self._errors: dict[str, list[float]] = {}

    def cut(self, family: str) -> float:
        return _ALLOWANCE[family] / max(self.tests[family], 1)

    def could_show(self) -> dict[str, float]:
        return {
            family: max(
                float(np.exp((_FOUND_MOSTLY - ndtri(self.cut(family) / 2)) * np.nanmin(errors))), _LEAST_RATIO
            )
            for family, errors in self._errors.items()
            if not np.isnan(errors).all()
        }

    def findings(self) -> list[ScanFinding]:
        found, known = self._campaigns()
        self.of_campaigns = known
        steps = {part: step for part in self.exposure.parts_or_all if (step := self._step(part, known))}
        self.tests["step"] = len(steps)
        self._errors["step"] = [_DAY_UNKNOWN * float(each.contrast.error) for each in steps.values()]
        tested = [*self._differences(known), *steps.values()]
        candidates = _clearest_first([each for each in map(self._if_it_passes, tested) if each])
        steps = {each.part: each for each in candidates if each.step}
        queue = [each for each in candidates if each.by][:_MOST_TRIED]
        late = [each for each in queue if self._yields_to(each, steps.get(each.part), known)]
        for candidate in (*(each for each in queue if each not in late), *steps.values(), *late):
            again = self._if_it_passes(self._again(candidate, known))
            if again:
                found.append(replace(again, effect=(effect := self._effect(again))))
                known = (*known, effect)
            else:
                self._note_twin(candidate, found)
        return [each for each in found if not any(_follows_from(each, other) for other in found)]

    def overall(self, changes: list[ScanFinding]) -> RateChange | None:
        if not self.exposure.parts or any(each.kind == "step" for each in changes):
            return None
        step = find_step(self.comparer, None)
        is_clear = (
            step and step.p_value < _STILL_THERE and abs(step.contrast.log_ratio) > np.log(_LEAST_OVERALL)
        )
        return step if is_clear else None

    def finished(self, change: ScanFinding, found: Scan) -> ScanFinding:
        """Return a detected difference or sudden change with its final ratio and confidence interval.

        A group's ratio is adjusted for the other effects `found`. The intervals are widened to hold jointly,
        since a reader takes the list of effects as a whole.
        """
        if change.verdict:
            return replace(change, low=change.verdict.interval[0], high=change.verdict.interval[1])
        if change.by:
            change = with_losses(
                self.comparer, self._again(change, found.known_apart_from(change.by.header)) or change
            )
        margin = float(np.exp(change.contrast.margins((1 - LEVEL) / len(found.changes))))
        return replace(change, low=change.ratio / margin, high=change.ratio * margin)

    def _campaigns(self) -> tuple[list[ScanFinding], Known]:
        period, found, known = self.study.scope.period, [], []
        judged = [each for each in verdicts(self.study) if np.isfinite(each.ratio)]
        self.tests["campaign"] = len(judged)
        for verdict in (each for each in judged if each.word != "unclear"):
            campaign, p_value = verdict.campaign, float(verdict.contrast.p_values)
            part = self.data.components.index(campaign.component) if campaign.component else None
            if campaign.measure == RATE:
                treated = np.isin(np.arange(len(self.data.machines)), campaign.machines)
                known += self._levels(part, treated, verdict)
            if period.start <= campaign.day < period.end and (
                campaign.name or p_value <= self.cut("campaign")
            ):
                change = ScanFinding(
                    "step", campaign.measure, part, verdict.contrast, p_value, verdict=verdict
                )
                found.append(with_losses(self.comparer, change))
        return found, tuple(known)

    def _levels(self, part: int | None, treated: Bools, verdict: Verdict) -> list[Effect]:
        """Return the failure rate of improved machines relative to the rest, before and after a campaign."""
        exposure, day = self.exposure, verdict.campaign.day
        if not len(verdict.untreated):
            return [Effect(RATE, part, verdict.ratio, treated, since=day)]
        found = []
        rates = exposure.rates(part, exposure.pace.sum(axis=1))
        for since, until in ((-np.inf, day), (day, np.inf)):
            seen = exposure.by_machine(
                exposure.is_of(part) & (exposure.start >= since) & (exposure.start < until)
            )
            expected = rates * exposure.during(exposure.pace, since, until)
            own, others = (
                (seen[side].sum() + 0.5) / (expected[side].sum() + 0.5) for side in (treated, ~treated)
            )
            found.append(Effect(RATE, part, own / others, treated, since=since, until=until))
        return found

    def _step(self, part: int | None, known: Known) -> ScanFinding | None:
        step = find_step(self.comparer, part, known)
        return ScanFinding("step", RATE, part, step.contrast, step.p_value, step=step) if step else None

    def _differences(self, known: Known) -> Iterator[ScanFinding]:
        parts = self.exposure.parts
        is_one_part = len(parts) == 1 and self.exposure.is_of(parts[0]).all()
        every: list[int | None] = [*parts] if is_one_part else [None, *parts]
        things = set(stockable(self.data, (self.data.components[part] for part in parts)))
        for by in groupings_to_scan(self.study):
            # Lives are compared only for physical parts, unless the column names a supplier or a person.
            fitted = (
                every
                if by.role in ("supplier", "person")
                else [part for part in parts if self.data.components[part] in things]
            )
            plan = {
                RATE: every if by.describes == "machine" else [],
                LIFE: fitted if by.describes == "repair" else [],
                HOURS: every,
                COST: [] if by.role == "supplier" else every,  # that prices differ is no news
            }
            for measure, own in plan.items():
                for part in (
                    own if measure in (RATE, LIFE) or len(self.comparer.amounts(measure).rows) else ()
                ):
                    yield from self._tested(by, measure, part, known)

    def _tested(self, by: Grouping, measure: str, part: int | None, known: Known) -> Iterator[ScanFinding]:
        groups = self.comparer.groups(by, measure, part, known)
        contrasts, fewest = groups.contrasts, _FEWEST[measure]
        p_values, units = contrasts.p_values, groups.units
        tested = np.flatnonzero(
            (np.minimum(units, units.sum() - units) >= fewest)
            & np.isfinite(contrasts.error * contrasts.log_ratio)
        )
        if np.count_nonzero(units) == 2:  # two groups mirror each other, so only the worse is tested
            tested = tested[(contrasts.log_ratio[tested] < 0) == (measure == LIFE)]
        self.tests[measure] += len(tested)
        if len(tested) and (part is not None or measure not in (RATE, LIFE) or not self.exposure.parts):
            self._errors.setdefault(measure, []).append(float(np.median(contrasts.error[tested])))
        for group in tested[p_values[tested] <= _ALLOWANCE[measure]]:
            yield ScanFinding(
                "difference", measure, part, contrasts.of(group), p_values[group], by, int(group), groups
            )

    def _again(self, change: ScanFinding, known: Known) -> ScanFinding | None:
        if not change.by:
            return self._step(change.part, known)
        contrast = self.comparer.groups(change.by, change.measure, change.part, known).contrasts.of(
            change.group
        )
        has_turned = contrast.log_ratio * change.contrast.log_ratio <= 0
        return None if has_turned else replace(change, contrast=contrast, p_value=float(contrast.p_values))

    def _if_it_passes(self, change: ScanFinding | None) -> ScanFinding | None:
        if not change or change.p_value > self.cut(change.measure if change.by else "step"):
            return None
        change = with_losses(self.comparer, change)
        return (
            change
            if abs(change.contrast.log_ratio) >= np.log(_LEAST_RATIO) and change.share >= _LEAST_SHARE
            else None
        )

    def _yields_to(self, change: ScanFinding, step: ScanFinding | None, known: Known) -> bool:
        """Whether a group's difference in part lives may be due to `step`, a sudden change in failure rate.

        If so, the sudden change is tested first. A group, such as a mechanic's repairs, that appeared at the
        time of the change is not blamed for it, unless the group is a supplier's.
        """
        if not (step and change.by and change.measure == LIFE):
            return False
        given_step = self._again(change, (*known, self._effect(step)))
        if given_step and given_step.p_value <= _STILL_THERE:
            return False
        left = self._again(step, (*known, self._effect(change)))
        return change.by.role != "supplier" or bool(left and left.p_value <= _STILL_THERE)

    def _effect(self, change: ScanFinding) -> Effect:
        effect, by = Effect(change.measure, change.part, change.ratio), change.by
        if not by:
            return replace(effect, since=change.since)
        if change.measure == RATE:
            return replace(effect, machines=by.codes == change.group)
        return replace(effect, stops=by.of_stops(self.study) == change.group)

    def _note_twin(self, dropped: ScanFinding, found: list[ScanFinding]) -> None:
        if not dropped.by:
            return
        everyone = stops_compared(self.study, dropped)
        own = stops_of_finding(self.study, dropped)[everyone]
        for change in found:
            is_alike = {change.measure, dropped.measure} <= {RATE, LIFE} or change.measure == dropped.measure
            if not is_alike or change.part != dropped.part or change.by is dropped.by or change.verdict:
                continue
            theirs = stops_of_finding(self.study, change)[everyone]
            is_new = dropped.by.header not in (header for header, _ in change.twins)
            if is_new and own.std() * theirs.std() > 0 and np.corrcoef(own, theirs)[0, 1] >= _ONE_STORY:
                change.twins.append((dropped.by.header, dropped.by.names[dropped.group]))
