"""Sentences that advise on a pattern found in the log, such as changing a supplier or repeating a fix."""

from collections.abc import Callable

import numpy as np

from fleetready.analysis.changes.campaigns import Campaign
from fleetready.analysis.changes.change import ScanFinding
from fleetready.analysis.changes.comparing import RATE
from fleetready.analysis.changes.verdicts import Verdict
from fleetready.analysis.study import Study
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import about, listing, month, paragraph
from fleetready.domain.units.money import money
from fleetready.domain.units.time import to_day
from fleetready.planning.paybacks import Payback
from fleetready.reporting.text.changes import campaign_sentences
from fleetready.reporting.text.changes import change_sentences as say


def _change_supplier(study: Study, change: ScanFinding) -> Message:
    component = say.component_of(study, change)
    said = (
        Message("Buy {component} from {others}, and not from {group}, to save about {gains}.")
        if component
        else Message("Buy parts from {others}, and not from {group}, to save about {gains}.")
    )
    return said.filled(
        component=component,
        others=listing(say.other_groups(change)[:2], last="or"),
        group=say.group_name(change),
    )


def _ask_about_failures(study: Study, change: ScanFinding) -> Message:
    component = say.component_of(study, change)
    said = {
        (True, True): Message(
            "Try a {component} that is better suited to {whose}: failing like the others would save about "
            "{gains}."
        ),
        (True, False): Message(
            "Check how {whose} are worked and serviced: failing like the others would save about {gains}."
        ),
        (False, True): Message(
            "Check how {component} is fitted in {whose}: lasting like the others would save about {gains}."
        ),
        (False, False): Message(
            "Check the work in {whose}: lasting like the others would save about {gains}."
        ),
    }[change.measure == RATE, bool(component)]
    return said.filled(component=component, whose=say.group_phrase(change))


def _check_rate_change(study: Study, change: ScanFinding) -> Message:
    component = say.component_of(study, change)
    said = (
        Message(
            "Check the make, the setting and the fitting of {component} since {month}: its earlier rate "
            "would save about {gains}."
        )
        if component
        else Message(
            "Check what changed in the work or the servicing in {month}: the earlier rate would save about "
            "{gains}."
        )
    )
    return said.filled(component=component, month=month(to_day(change.since)))


def _repeat_campaign(campaign: Campaign, machines: int) -> Message:
    others = Plural("the {count} other machine", "the other {count} machines", machines)
    if campaign.name:
        return Message(
            "Repeat “{words}” on {others}, to save about {gains}.", words=campaign.name, others=others
        )
    return Message(
        "Repeat the work on {component} on {others}, to save about {gains}.",
        component=campaign.component,
        others=others,
    )


def _campaign_paid(verdict: Verdict, pays: Payback, machines: int) -> Text:
    campaign = verdict.campaign
    if not np.isfinite(pays.on_the_others) or not campaign.cost > 0:
        return campaign_sentences.campaign_result(verdict)
    return paragraph(
        campaign_sentences.campaign_result(verdict),
        Message(
            "There it pays back within {own}. On the others it would cost about {cost}, and pay back within "
            "{theirs}.",
            own=campaign_sentences.length_of_time(pays.own, pays.per),
            cost=money(about(campaign.cost / len(campaign.machines) * machines)),
            theirs=campaign_sentences.length_of_time(pays.on_the_others, pays.per),
        ),
    )


CHANGE_ADVICE: dict[str, Callable[..., Text]] = {
    "change_supplier": _change_supplier,
    "ask_about_failures": _ask_about_failures,
    "trace_step": _check_rate_change,
    "ask_about_hours": lambda study, change: Message(
        "Agree a time limit for {whose}, or move that work: being as quick as the others would save about "
        "{gains}.",
        whose=say.group_phrase(change),
    ),
    "ask_about_cost": lambda study, change: Message(
        "Go through the bills of {whose}: costing like the others would save about {gains}.",
        whose=say.group_phrase(change),
    ),
    "extend_campaign": _repeat_campaign,
    "found": lambda study, change: paragraph(
        say.claim_of(study, change), Message("That is an association, and no proof of a cause.")
    ),
    "campaign_paid": _campaign_paid,
}
