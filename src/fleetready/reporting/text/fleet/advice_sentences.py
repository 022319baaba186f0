"""Sentences on the failure forecast, repeat repairs and costs, and on the basis of the advised actions."""

from typing import Any

from fleetready.analysis.changes.cures import successful_campaigns
from fleetready.analysis.forecast.risks import Risks
from fleetready.analysis.lives.repeats import REPEAT_DAYS, repeats
from fleetready.analysis.peers import compare_with_peers
from fleetready.analysis.study import Study
from fleetready.domain.arrays import ratio
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.names import machine_name
from fleetready.domain.text.phrases import about, chance, day, listing, paragraph
from fleetready.domain.units.ages import age
from fleetready.domain.units.money import money
from fleetready.domain.units.time import to_day
from fleetready.planning.actions.ranking import actions, losses_behind
from fleetready.reporting.text.changes.campaign_sentences import cured_failures_note
from fleetready.reporting.text.findings import tell
from fleetready.reporting.text.fleet.fleet_sentences import period_title
from fleetready.reporting.text.fleet.headlines import cost_per
from fleetready.reporting.text.titles import machine_names, part_on_machine

_ENOUGH_IN_A_BAND = 20
_TO_BE_PRICED = (
    "stock",
    "seek_longer_life",
    "replace",
    "secure_feeder",
    "weigh_replacing",
    "extend_campaign",
    "change_supplier",
    "ask_about_failures",
)


def action_basis(study: Study, with_scan: bool = True) -> Text | None:
    found = actions(study, with_scan)
    if found[["saved_hours", "saved_cost", "saved_failures"]].isna().all(axis=None):
        return None
    hour_value, losses = study.data.settings.get("hour_value"), losses_behind(study)
    if not study.is_observed:
        basis = Message("Each saving is what the action would have won in the table's period.")
    elif losses.scale == 1:
        basis = Message("Each saving is what the action would have won in these records: {period}.")
    else:
        basis = Message("The actions and their evidence come from these records: {period}.")
    return paragraph(
        basis.filled(period=period_title(losses.study)),
        Message("Machines that have left service do not count.")
        if len(losses.machines) < losses.study.totals.machines
        else None,
        cured_failures_note(cured) if (cured := successful_campaigns(study)) else None,
        Message("The savings overlap, so they do not add up.") if len(found) > 1 else None,
        Message("An hour of downtime counts as what it cost the crop, where that is known.")
        if losses.has_prices
        else Message("An hour of downtime counts as {value}.", value=money(hour_value))
        if hour_value and found.saved_hours.notna().any()
        else None,
    )


def riskiest(risks: Risks) -> Text:
    if risks.machines.empty:
        return Message("No machine in service has records to go by.")
    if risks.back_test.is_too_short:
        return Message(
            "The log has too little recent history to test a forecast on, so no chances are given."
        )
    if not risks.back_test.has_skill:
        return Message(
            "Tested on this log's own past, the forecast could not tell which machines would fail, so no "
            "chances are given."
        )
    first = risks.machines.iloc[0]
    return Message(
        "{machine} is the likeliest to fail {when}: {chance}.",
        machine=machine_name(first.farm, first.machine),
        when=risk_window(risks),
        chance=chance(first.failure_chance),
    )


def most_worn(risks: Risks) -> Text | None:
    for part in risks.parts.head(1).itertuples():
        return Message(
            "The most worn part is {part}, at {age} old.",
            part=part_on_machine(part),
            age=age(part.age_hours, part.age_unit),
        )
    return None


def risk_window(risks: Risks) -> Text:
    return (
        Plural(
            "in its first {count} day in season after {last}",
            "in its first {count} days in season after {last}",
            risks.days,
            last=day(to_day(risks.log_ends - 1)),
        )
        if risks.has_seasons
        else Plural(
            "in the {count} day after {last}",
            "in the {count} days after {last}",
            risks.days,
            last=day(to_day(risks.log_ends - 1)),
        )
    )


def back_test(risks: Risks) -> Text | None:
    """Return a sentence on how often the failure forecast came true when tested on the log's own past.

    It quotes the band of forecast chances that is nearest today's highest chance, among bands with enough
    cases.
    """
    test = risks.back_test
    if not test.has_skill or risks.machines.empty:
        return None
    bands = test.bands[test.bands["count"] >= min(_ENOUGH_IN_A_BAND, test.bands["count"].max())]
    band = bands.loc[(bands.said_chance - risks.machines.failure_chance.max()).abs().idxmin()]
    return Plural(
        "Tested at {count} earlier date of this log: of the machines given about {said}, {failed} failed.",
        "Tested at {count} earlier dates of this log: of the machines given about {said}, {failed} failed.",
        test.windows,
        said=chance(band.said_chance),
        failed=chance(band.failed_share),
    )


def repeat_repairs(study: Study) -> Text:
    parts, machines = (repeats(study, by).query("comes_back") for by in ("component", "machine"))
    if parts.empty and machines.empty:
        return Message(
            "No part or machine is seen to come back within {days} days more often than chance would have "
            "it.",
            days=REPEAT_DAYS,
        )
    names = [listing(each, 3) for each in (list(parts.component), machine_names(machines)) if each]
    return Message(
        "These come back within {days} days of a repair more often than chance would have it: {names}.",
        days=REPEAT_DAYS,
        names=paragraph(*names, separator="; "),
    )


def cost_of_an_hour(study: Study) -> Text | None:
    """Return sentences on the cost of a machine's working hour, leaving out spending outside the seasons."""
    if not study.totals.cost > 0:
        return None
    peers = compare_with_peers(study)
    worked = study.machines.up_hours[study.machines.cost.notna()].sum()
    return paragraph(
        Message(
            "Within the period itself, the costs come to {total}, or {hourly} for a machine's working hour.",
            total=money(study.totals.cost),
            hourly=money(float(ratio(study.totals.cost, worked))),
        ),
        Message("That is {cost}.", cost=cost_per(study.distance.cost_per_unit, study.distance.unit))
        if study.distance and study.distance.cost_per_unit > 0
        else None,
        Message(
            "The cost of an hour is far above that of similar machines, and rising, on {machines}.",
            machines=listing(machine_names(peers[peers.costs_more])),
        )
        if peers.costs_more.any()
        else None,
    )


def outlay(action: Any) -> Text:
    """Return a sentence on what a recommended action costs to carry out.

    For an action that saves nothing by itself, such as keeping a better log, return its evidence instead.
    """
    if not (action.saved_hours > 0 or action.saved_cost > 0 or action.saved_failures > 0):
        return tell(action.evidence)
    if action.outlay > 0:
        return Message("It costs about {cost}.", cost=money(about(action.outlay)))
    if action.action.values["step"].code in _TO_BE_PRICED:
        return Message("Ask for a price, since the log gives none.")
    return Message("Looking into it costs only time.")
