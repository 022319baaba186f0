"""Sentences on what a search of the log found: groups that differ, and sudden changes in a failure rate.

Each is worded as what the log shows, and never as a cause.
"""

from collections.abc import Callable

import numpy as np

from fleetready.analysis.changes.change import ScanFinding
from fleetready.analysis.changes.comparing import COST, HOURS, LIFE, RATE
from fleetready.analysis.changes.scan import Scan
from fleetready.analysis.changes.verdicts import verdicts
from fleetready.analysis.study import Study
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.names import farm_name
from fleetready.domain.text.phrases import about, in_quotes, labelled, listing, month, paragraph, quoted_list
from fleetready.domain.units.time import YEAR, to_day
from fleetready.planning.paybacks import to_a_season, unit_of_time
from fleetready.reporting.text.changes.campaign_sentences import (
    campaign_basis,
    campaign_gain,
    campaign_result,
    payback_sentence,
)
from fleetready.reporting.text.changes.sizes import amounts_listed, ratio_range, times
from fleetready.reporting.text.titles import PER_TIME, column_title

ASSOCIATION = Message(
    "These are associations in the log, and no proof of a cause. Ask what else differs before you act on one."
)
_MOST_CAMPAIGNS, _MOST_IN_BRIEF = 2, 4
_REVIEWED_YEARS = 2.5  # so that a campaign is in the review of its own season and in the next
_DIFFERENCES = {
    (RATE, True): Message("{component} failed {times} as often on {machines} as on the others"),
    (RATE, False): Message("{machines} failed {times} as often as the others"),
    (HOURS, True): Message("{component} took {times} as long in {repairs} as in the others"),
    (HOURS, False): Message("{repairs} took {times} as long as the others of the same kind"),
    (COST, True): Message("{component} cost {times} as much in {repairs} as in the others"),
    (COST, False): Message("{repairs} cost {times} as much as the others of the same kind"),
    (LIFE, True): Message("{component} lasted {times} as long after {repairs} as after the others"),
    (LIFE, False): Message("the work held {times} as long after {repairs} as after the others"),
}
_JUDGED_AGAINST = {
    (True, True): Message(
        "It is judged against the other parts, and against the same months of other years."
    ),
    (True, False): Message(
        "It is judged against the other parts. A part with a season of its own can look like this."
    ),
    (False, True): Message(
        "It is judged against the same months of other years. Keeping the log differently can look like this."
    ),
}
_SUPPLIED = {
    True: Message("{component} from {group} lasted {times} as long as from {others}"),
    False: Message("parts from {group} lasted {times} as long as the same parts from {others}"),
}


def group_name(change: ScanFinding) -> str:
    assert change.by
    return change.by.names[change.group]


def other_groups(change: ScanFinding) -> list[str]:
    """Return the names of the groups, such as suppliers, that one group was compared with, best first."""
    assert change.by and change.groups
    order = np.argsort(change.groups.contrasts.log_ratio * (-1 if change.measure == LIFE else 1))
    return [change.by.names[place] for place in order if place != change.group and change.groups.units[place]]


def group_phrase(change: ScanFinding) -> Text:
    """Return a phrase for the machines or repairs that a finding is about, such as "repairs on North"."""
    assert change.by
    by, group = change.by, group_name(change)
    if by.read_as == "farm":
        said = Message("the machines of {farm}") if change.measure == RATE else Message("repairs on {farm}")
        return said.filled(farm=farm_name(group))
    said = (
        Message("the machines whose “{column}” is “{group}”")
        if change.measure == RATE
        else Message("repairs where “{column}” is “{group}”")
    )
    return said.filled(column=column_title(by.header), group=group)


def finding(study: Study, change: ScanFinding) -> Text:
    """Return sentences on a difference or sudden change found in the log, and what it costs or saves."""
    if change.verdict:
        return paragraph(campaign_result(change.verdict), campaign_gain(study, change.verdict))
    return paragraph(claim_of(study, change), _added_or_saved(study, change))


def claim_of(study: Study, change: ScanFinding) -> Text:
    return _step(study, change) if change.step else _difference(study, change)


def component_of(study: Study, change: ScanFinding) -> str | None:
    return None if change.part is None else study.data.components[change.part]


def _difference(study: Study, change: ScanFinding) -> Text:
    assert change.by and change.groups
    component, count = component_of(study, change), change.groups.count[change.group]
    if change.measure == LIFE and change.by.role == "supplier":
        claim = _SUPPLIED[bool(component)].filled(
            group=group_name(change), others=listing(other_groups(change), 3)
        )
    else:
        claim = _DIFFERENCES[change.measure, bool(component)].filled(
            machines=group_phrase(change), repairs=group_phrase(change)
        )
    claim = claim.filled(component=component, times=times(change.ratio))
    if change.measure == RATE:
        return Plural(
            "In this log, {claim} ({count} failure).",
            "In this log, {claim} ({count} failures).",
            count,
            claim=claim,
        )
    return Plural(
        "In this log, {claim} ({count} repair).",
        "In this log, {claim} ({count} repairs).",
        count,
        claim=claim,
    )


def _step(study: Study, change: ScanFinding) -> Text:
    assert change.step
    component, since = component_of(study, change), month(to_day(change.since))
    said = (
        Message("In this log, {component} has failed {times} as often since about {month} as before.")
        if component
        else Message("In this log, failures have come {times} as often since about {month} as before.")
    )
    if change.is_over:
        said = Message("In this log, {component} failed {times} as often for a time after about {month}.")
    return said.filled(component=component or Message("All parts"), times=times(change.ratio), month=since)


def _added_or_saved(study: Study, change: ScanFinding) -> Text | None:
    factor = np.nan if change.is_over else to_a_season(study, change.up_hours)
    amounts = amounts_listed(
        *np.abs([change.failures, change.hours, change.worth]) * np.nan_to_num(factor, nan=1)
    )
    if amounts and np.isfinite(factor):
        amounts = PER_TIME[unit_of_time(study)].filled(gains=amounts)
    if not amounts:
        return None
    said = Message("That adds about {amounts}.") if change.is_bad else Message("That saves about {amounts}.")
    if change.is_over:
        said = Message("That came to about {amounts}, and the latest records no longer show it.")
    return said.filled(amounts=amounts)


def how_sure(change: ScanFinding) -> Text:
    """Return sentences on how sure a difference or sudden change that was found in the log is.

    They give its confidence interval, what it was compared with, and other explanations of it.
    """
    if change.verdict:
        return campaign_basis(change.verdict)
    step, twins = (
        change.step,
        [labelled(column_title(header), in_quotes(group)) for header, group in change.twins],
    )
    return paragraph(
        Message("The true ratio is likely {range}.", range=ratio_range(change.low, change.high)),
        _JUDGED_AGAINST[step.is_against_others, step.is_against_years] if step else None,
        Message("It may have been logged under another name for part of the time.")
        if step and not (step.before and step.after)
        else None,
        Message("The log cannot tell this apart from {others}.", others=listing(twins, 3)) if twins else None,
    )


def summary(found: Scan) -> Text:
    if not found.comparisons and not found.changes:
        return Message(
            "The log has too few failures, or too short a history, to show what changed or what differs."
        )
    if not found.changes:
        return Message(
            "Nothing stands out: no single part fails clearly more or less than it did, and no group does "
            "clearly better or worse."
        )
    return Plural(
        "{count} thing stands out in the log.", "{count} things stand out in the log.", len(found.changes)
    )


def overall(found: Scan) -> Text | None:
    if not found.overall:
        return None
    return Message(
        "All parts together have failed {times} as often since about {month} as in the same months before. "
        "Harder "
        "work, or a change in how the log is kept, can bring that.",
        times=times(float(np.exp(found.overall.contrast.log_ratio))),
        month=month(to_day(found.overall.since)),
    )


def searched(found: Scan) -> Text:
    """Return sentences on which columns of the log were searched for differences and changes.

    They also say how large an effect would have to be for this log to show it.
    """
    could: dict[str, Callable[[Text], Text]] = {
        "step": lambda size: Message("a part that began to fail {times} as often", times=size),
        RATE: lambda size: Message("a group of machines that fails {times} as often", times=size),
        HOURS: lambda size: Message("repairs that take {times} as long", times=size),
        LIFE: lambda size: Message("parts that last {times} as long", times=size),
    }
    sizes = [
        say(times(about(size)))
        for name, say in could.items()
        if (size := found.could_show.get(name, np.inf)) < 20
    ]
    return paragraph(
        Message(
            "The columns that were searched are {columns}.",
            columns=quoted_list(map(column_title, found.columns), 12),
        )
        if found.columns
        else Message(
            "No column has a few repeating values to compare, such as who did a repair or whose part was "
            "put in."
        ),
        Message(
            "Where its records are richest, this log could have shown {effects}. Smaller effects can go "
            "unseen.",
            effects=listing(sizes, last="or"),
        )
        if sizes
        else Message("Even a large effect can go unseen here."),
        None
        if "step" in found.could_show
        else Message("To tell a change from the season takes named parts, or two years of records."),
        None
        if found.study.selection.is_all_time
        else Message("Only this period was searched. All records together show more."),
    )


def in_brief(found: Scan) -> list[Text]:
    """Return a few sentences for the season review on what changed or stands out in the log.

    They cover the latest improvement campaigns, whether or not those worked, and the main other findings.
    """
    study, end = found.study, found.study.scope.period.end
    shown = [each.verdict for each in found.changes if each.verdict and not each.verdict.campaign.name]
    recent = [
        each
        for each in verdicts(study)
        if each.campaign.name and end - _REVIEWED_YEARS * YEAR <= each.campaign.day
    ]
    judged = sorted([*recent, *shown], key=lambda each: (each.word == "unclear", -each.campaign.day))[
        :_MOST_CAMPAIGNS
    ]
    told = [each for each in found.changes if not (each.verdict or each.is_over)][
        : _MOST_IN_BRIEF - len(judged)
    ]
    if not (judged or told):
        return [summary(found)] if found.comparisons and not found.changes else []
    return [
        *(paragraph(campaign_result(each), payback_sentence(study, each)) for each in judged),
        *(claim_of(study, each) for each in told),
        *([Message("These are associations, and no proof of a cause.")] if told else []),
    ]


def with_evidence(found: Scan) -> list[Text]:
    said = [paragraph(finding(found.study, each), how_sure(each)) for each in found.changes]
    return [*said, *filter(None, [overall(found)]), searched(found)] if found.comparisons or said else []
