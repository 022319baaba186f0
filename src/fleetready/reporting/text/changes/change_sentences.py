"""Sentences on differences between groups, sudden changes in a failure rate, and improvement campaigns.

Each is worded as what the log shows, and never as a cause.
"""

from collections.abc import Callable

import numpy as np

from fleetready.analysis.changes.campaigns import Campaign
from fleetready.analysis.changes.change import ScanFinding
from fleetready.analysis.changes.comparing import COST, HOURS, LIFE, RATE
from fleetready.analysis.changes.comparison import Comparison
from fleetready.analysis.changes.scan import Scan
from fleetready.analysis.changes.verdicts import Verdict, verdicts
from fleetready.analysis.study import Study
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.names import farm_name
from fleetready.domain.text.phrases import (
    about,
    day,
    fixed,
    hours,
    in_quotes,
    labelled,
    listing,
    month,
    paragraph,
    quoted_list,
)
from fleetready.domain.units.money import currency, money
from fleetready.domain.units.time import YEAR, to_day
from fleetready.planning.paybacks import payback, to_a_season, unit_of_time
from fleetready.reporting.text.titles import PER_TIME, column_title

ASSOCIATION = Message(
    "These are associations in the log, and no proof of a cause. Ask what else differs before you act on one."
)
_MOST_CAMPAIGNS, _MOST_IN_BRIEF = 2, 4
_REVIEWED_YEARS = 2.5  # so that a campaign is in the review of its own season and in the next
_MANY_PARTS = 3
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
_WHY_NOT_JUDGED = {  # by whether the log has records before the campaign, and since
    (True, False): Message("For {work}, it is too early to tell."),
    (False, True): Message("For {work}, the log has no earlier records to compare with."),
    (False, False): Message("For {work}, the log has too few records before it or since to tell."),
    (True, True): Message("For {work}, the log is too short to tell a change from the season or from luck."),
}
_SUPPLIED = {
    True: Message("{component} from {group} lasted {times} as long as from {others}"),
    False: Message("parts from {group} lasted {times} as long as the same parts from {others}"),
}


def times(ratio: float) -> Text:
    """Return a ratio in words: "3.1 times" for 3.1, or "only 34%" for 0.34."""
    if ratio >= 1:
        # Translators: this and the next stand in sentences of comparison, and may carry words of those.
        return Message("{ratio} times", ratio=fixed(ratio, 1))
    return Message("only {share}", share=_share(ratio))


def _share(ratio: float) -> Text:
    return fixed(ratio, int(ratio < 0.01), is_percent=True)


def _range(low: float, high: float) -> Text:
    if high < 1:
        return Message("{low} to {high}", low=_share(low), high=_share(high))
    return Message(
        "{low} to {high} times", low=fixed(low, 1 + (low < 1.1)), high=fixed(high, 1 + (high < 1.1))
    )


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
    """Return sentences that state a finding in the log, and the failures, hours or money it adds or saves."""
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


def _amounts(failures: float, down_hours: float, cost: float) -> Text | None:
    said: list[Text] = []
    if failures >= 1:
        said.append(Plural("{count} failure", "{count} failures", about(failures)))
    if down_hours >= 1:
        said.append(Message("{hours} of downtime", hours=hours(about(down_hours))))
    if cost >= 1:
        said.append(
            money(about(cost)) if currency() else Message("{amount} in costs", amount=money(about(cost)))
        )
    return listing(said) if said else None


def _added_or_saved(study: Study, change: ScanFinding) -> Text | None:
    factor = np.nan if change.is_over else to_a_season(study, change.up_hours)
    amounts = _amounts(*np.abs([change.failures, change.hours, change.worth]) * np.nan_to_num(factor, nan=1))
    if amounts and np.isfinite(factor):
        amounts = PER_TIME[unit_of_time(study)].filled(gains=amounts)
    if not amounts:
        return None
    said = Message("That adds about {amounts}.") if change.is_bad else Message("That saves about {amounts}.")
    if change.is_over:
        said = Message("That came to about {amounts}, and the latest records no longer show it.")
    return said.filled(amounts=amounts)


def how_sure(change: ScanFinding) -> Text:
    """Return sentences on how sure a finding is: its interval, its baseline, and other explanations of it."""
    if change.verdict:
        return campaign_basis(change.verdict)
    step, twins = (
        change.step,
        [labelled(column_title(header), in_quotes(group)) for header, group in change.twins],
    )
    return paragraph(
        Message("The true ratio is likely {range}.", range=_range(change.low, change.high)),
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


def campaign_title(campaign: Campaign) -> Text:
    if campaign.name:
        return campaign.name
    return Message(
        "New {component}, {month}", component=campaign.component, month=month(to_day(campaign.day))
    )


def campaign_result(verdict: Verdict) -> Text:
    campaign, machines = verdict.campaign, len(verdict.campaign.machines)
    work = (
        Plural(
            "“{words}” on {count} machine ({day})",
            "“{words}” on {count} machines ({day})",
            machines,
            words=campaign.name,
            day=day(to_day(campaign.day)),
        )
        if campaign.name
        else Plural(
            "the planned replacement of {component} on {count} machine ({day})",
            "the planned replacement of {component} on {count} machines ({day})",
            machines,
            component=campaign.component,
            day=day(to_day(campaign.day)),
        )
    )
    if verdict.word == "unclear":
        said = (
            Message("For {work}, the log shows no clear change yet.")
            if np.isfinite(verdict.ratio)
            else _WHY_NOT_JUDGED[verdict.before > 0, verdict.after > 0]
        )
        return said.filled(work=work)
    said = {
        HOURS: Message("Since {work}, repairs there have taken {times} as long as before."),
        COST: Message("Since {work}, repairs there have cost {times} as much as before."),
        RATE: Message(
            "Since {work}, {component} has failed there {times} as often as it would have without it."
        )
        if campaign.component
        else Message(
            "Since {work}, failures there have come {times} as often as they would have without it."
        ),
    }[campaign.measure]
    return said.filled(work=work, times=times(verdict.ratio), component=campaign.component)


def length_of_time(count: float, per: str) -> Text:
    """Return a payback time such as "3 seasons" or "2 years".

    It is rounded up, since a season's or a year's saving is complete only at its end.
    """
    whole = max(np.ceil(count - 0.05), 1)
    return (
        Plural("{count} year", "{count} years", whole)
        if per == "year"
        else Plural("{count} season", "{count} seasons", whole)
    )


def campaign_gain(study: Study, verdict: Verdict) -> Text | None:
    if verdict.word != "better":
        return None
    amounts = _amounts(verdict.avoided, verdict.saved_hours, verdict.saved_cost)
    return paragraph(
        amounts and Message("So far that has saved about {amounts}.", amounts=amounts),
        _paying_back(study, verdict),
    )


def _paying_back(study: Study, verdict: Verdict) -> Text | None:
    pays, cost = payback(study, verdict), money(about(verdict.campaign.cost))
    if not verdict.campaign.cost > 0 or np.isnan(pays.own):
        return None
    if verdict.saved_cost >= verdict.campaign.cost:
        return Message("It cost {cost}, and has paid that back.", cost=cost)
    return Message(
        "It cost {cost}, and at this rate pays back within {time}.",
        cost=cost,
        time=length_of_time(pays.own, pays.per),
    )


def campaign_basis(verdict: Verdict) -> Text:
    counts = {"before": fixed(verdict.before), "after": fixed(verdict.after)}
    said = (
        Message("Failures there: {before} before, and {after} since.")
        if verdict.campaign.measure == RATE
        else Message("Repairs there: {before} before, and {after} since.")
    ).filled(**counts)
    if np.isnan(verdict.ratio):
        return said
    return paragraph(
        said,
        Message("The true ratio is likely {range}.", range=_range(*verdict.interval)),
        Message(
            "It is judged against the untreated machines, and allows for the worst ones getting better "
            "anyway."
        )
        if len(verdict.untreated)
        else Message("It has no untreated machines to be judged against, so a gain may be overstated."),
        Message(
            "The log cannot tell its gain from that of {campaigns}.",
            campaigns=quoted_list(map(campaign_title, verdict.overlaps)),
        )
        if verdict.overlaps
        else None,
        Message("Downtime has no price here, so only the cost of repairs counts towards paying back.")
        if verdict.word == "better" and verdict.saved_hours > 0 and not verdict.prices_hours
        else None,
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
        *(paragraph(campaign_result(each), _paying_back(study, each)) for each in judged),
        *(claim_of(study, each) for each in told),
        *([Message("These are associations, and no proof of a cause.")] if told else []),
    ]


def with_evidence(found: Scan) -> list[Text]:
    said = [paragraph(finding(found.study, each), how_sure(each)) for each in found.changes]
    return [*said, *filter(None, [overall(found)]), searched(found)] if found.comparisons or said else []


def cured_failures_note(cures: list[Verdict]) -> Text:
    return Message(
        "The failures that {campaigns} cured are not expected again.",
        campaigns=quoted_list(campaign_title(each.campaign) for each in cures),
    )


_STANDS_OUT = {
    RATE: Message("{group} fails {times} as often as the others"),
    HOURS: Message("{group} takes {times} as long as the others"),
    COST: Message("{group} costs {times} as much as the others"),
    LIFE: Message("after {group}, a repair lasts {times} as long as after the others"),
}


def comparison_result(comparison: Comparison, component: str | None = None) -> Text:
    """Return a sentence on which groups of machines or repairs differ most clearly from the others.

    With `component`, only the comparisons for that component count.
    """
    rows = comparison.rows if component is None else comparison.rows[comparison.rows.component == component]
    if rows.ratio.isna().all():
        return Message(
            "There are no two groups with records of the same parts on the same type of machine to compare."
        )
    clear = rows[rows.verdict != "unclear"]
    if clear.empty:
        return Message("No group differs clearly from the others.")
    worse = clear[(clear.verdict == "lower") == (comparison.measure == LIFE)]
    clear = worse if len(worse) else clear
    if 0 < clear.component.nunique() < _MANY_PARTS:  # so few components explain the whole difference
        clear = clear.dropna(subset="component")
    elif clear.component.isna().any():
        clear = clear[clear.component.isna()]
    claims = []
    for row in clear.iloc[np.argsort(-np.abs(np.log(clear.ratio.to_numpy())))[:3]].itertuples():
        claim: Text = _STANDS_OUT[comparison.measure].filled(
            group=in_quotes(row.group), times=times(row.ratio)
        )
        claims.append(
            Message("{claim} ({component})", claim=claim, component=row.component)
            if isinstance(row.component, str)
            else claim
        )
    return Message("In this log, {claims}.", claims=paragraph(*claims, separator="; "))


def comparison_notes(comparison: Comparison) -> list[Text | None]:
    return [
        {
            RATE: Message(
                "The value is failures in 1,000 up hours. The ratio compares machines of one type."
            ),
            HOURS: Message("The value is the hours of a typical repair. The ratio compares part for part."),
            COST: Message("The value is the cost of a typical repair. The ratio compares part for part."),
            LIFE: Message(
                "The value is the up hours run for each failure after such a repair. The ratio compares "
                "lives, part for part."
            ),
        }[comparison.measure],
        Message("This column only says again how long or how dear a repair was, so it explains nothing.")
        if comparison.is_restating
        else None,
        Message(
            "The ratios allow for what else stands out in the log. The ranges are wide on purpose, so that "
            "trying many columns does not blame anyone by chance."
        ),
        ASSOCIATION if (comparison.rows.verdict != "unclear").any() else None,
    ]
