"""Sentences on whether an improvement campaign worked, what it saved, and when it pays back."""

import numpy as np

from fleetready.analysis.changes.campaigns import Campaign
from fleetready.analysis.changes.comparing import COST, HOURS, RATE
from fleetready.analysis.changes.verdicts import Verdict
from fleetready.analysis.study import Study
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import about, day, fixed, month, paragraph, quoted_list
from fleetready.domain.units.money import money
from fleetready.domain.units.time import to_day
from fleetready.planning.paybacks import payback
from fleetready.reporting.text.changes.sizes import amounts_listed, ratio_range, times

_WHY_NOT_JUDGED = {  # by whether the log has records before the campaign, and since
    (True, False): Message("For {work}, it is too early to tell."),
    (False, True): Message("For {work}, the log has no earlier records to compare with."),
    (False, False): Message("For {work}, the log has too few records before it or since to tell."),
    (True, True): Message("For {work}, the log is too short to tell a change from the season or from luck."),
}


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
    amounts = amounts_listed(verdict.avoided, verdict.saved_hours, verdict.saved_cost)
    return paragraph(
        amounts and Message("So far that has saved about {amounts}.", amounts=amounts),
        payback_sentence(study, verdict),
    )


def payback_sentence(study: Study, verdict: Verdict) -> Text | None:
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
        Message("The true ratio is likely {range}.", range=ratio_range(*verdict.interval)),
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


def cured_failures_note(cures: list[Verdict]) -> Text:
    return Message(
        "The failures that {campaigns} cured are not expected again.",
        campaigns=quoted_list(campaign_title(each.campaign) for each in cures),
    )
