"""Sentences on the spares to stock for a period with no deliveries, and on what they cost and save."""

from collections.abc import Callable

import pandas as pd

from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import fixed, hours, listing, paragraph, quoted_names, round_percent
from fleetready.domain.units.ages import age
from fleetready.domain.units.money import money
from fleetready.planning.spares import Kit
from fleetready.reporting.text.changes.campaign_sentences import cured_failures_note
from fleetready.reporting.text.findings import tell


def kit_summary(kit: Kit) -> Text:
    parts, period, work = kit.parts, tell(kit.basis), hours(kit.coming_hours)
    if kit.distance:
        work = age(kit.coming_hours * kit.distance.per_up_hour, kit.distance.unit)
    if parts.empty:
        return Message(
            "No part that can be stocked failed in this period, so there is nothing to base a stock on."
        )
    if not kit.coming_hours > 0:
        return Message("Every machine is retired, so there is nothing to stock for.")
    if kit.budget is None:
        return paragraph(
            Message(
                "With no deliveries during {period} ({work} of running), stock {spares}, for a "
                "{service_level} "
                "chance that each is enough.",
                period=period,
                work=work,
                spares=_spares(parts.stock),
                service_level=round_percent(kit.service_level),
            ),
            _left_to_buy(parts),
            _gains(parts),
        )
    priced, unpriced = parts[parts.price.notna()], parts[parts.price.isna()]
    if priced.empty:
        return Message(
            "For {period} ({work} of running), buy {spares}. No price is known, so the budget cannot be "
            "applied.",
            period=period,
            work=work,
            spares=_spares(parts.to_buy),
        )
    return paragraph(
        Message(
            "For {period} ({work} of running), {budget} buys {spares}, in order of hours won.",
            period=period,
            work=work,
            budget=money(kit.budget),
            spares=_spares(priced.to_buy),
        ),
        _gains(priced),
        Message("Outside the budget, for want of a price: {spares}.", spares=_spares(unpriced.to_buy))
        if len(unpriced)
        else None,
    )


def _left_to_buy(parts: pd.DataFrame) -> Text | None:
    if not (parts.to_buy < parts.stock).any():
        return None
    if not parts.to_buy.any():
        return Message("You have them all on hand.")
    return Message("With what is on hand, that leaves {spares} to buy.", spares=_spares(parts.to_buy))


def kit_notes(kit: Kit) -> list[Text]:
    """Return notes on what the estimated demand for spares allows for, and what it leaves out."""
    parts, notes = kit.parts, list[Text]()
    if len(parts) and parts.price.isna().all():
        notes.append(
            Message("This allows a new part for every failure, so stock less of what is usually mended.")
        )
    if kit.cures:
        notes.append(cured_failures_note(kit.cures))
    if kit.no_parts:
        notes.append(
            Message(
                "Nothing is stocked for what is not one part, such as {names}.",
                names=quoted_names(kit.no_parts[:3]),
            )
        )
    return notes


def _spares(counts: pd.Series) -> Text:
    return Plural(
        "{count} spare of {kinds}",
        "{count} spares of {kinds}",
        counts.sum(),
        kinds=Plural("{count} kind", "{count} kinds", (counts > 0).sum()),
    )


def _gains(parts: pd.DataFrame) -> Text | None:
    def total(column: pd.Series, write: Callable[[float], Text]) -> Text | None:
        if column.isna().all():
            return None
        return (
            Message("at least {amount}", amount=write(column.sum()))
            if column.isna().any()
            else write(column.sum())
        )

    stocked = parts[parts.to_buy > 0]
    cost, wait = total(stocked.cost, money), total(stocked.saved_hours, hours)
    if cost and wait:
        return Message("They cost {cost} and remove {wait} of waiting.", cost=cost, wait=wait)
    if cost:
        return Message("They cost {cost}.", cost=cost)
    return Message("They remove {wait} of waiting.", wait=wait) if wait else None


def kit_gaps(kit: Kit) -> list[Text]:
    lacking, gaps = kit.lacking, list[Text]()
    if len(components := lacking.component[lacking.price.isna()]):
        gaps.append(Message("No price is known for {components}.", components=listing(components)))
    if len(
        components := lacking.component[
            lacking.waiting_hours.isna() & (lacking.lead_days.isna() | (kit.budget is not None))
        ]
    ):
        effect = (
            None
            if kit.budget is None
            else Message("The whole repair time stands in for it in the order of buying.")
        )
        gaps.append(
            paragraph(
                Message("No waiting time is known for {components}.", components=listing(components)), effect
            )
        )
    return gaps


def shared_store(kit: Kit) -> Text | None:
    fewer = kit.parts.farm_stock - kit.parts.full_stock
    if kit.farms < 2 or fewer.sum() <= 0:
        return None
    if (saved := (fewer * kit.parts.price).sum(skipna=False)) > 0:
        return Plural(
            "One shared store takes {count} spare fewer than a store on each of the {farms} farms, and "
            "saves {money}.",
            "One shared store takes {count} spares fewer than a store on each of the {farms} farms, and "
            "saves {money}.",
            fewer.sum(),
            farms=fixed(kit.farms),
            money=money(saved),
        )
    return Plural(
        "One shared store takes {count} spare fewer than a store on each of the {farms} farms.",
        "One shared store takes {count} spares fewer than a store on each of the {farms} farms.",
        fewer.sum(),
        farms=fixed(kit.farms),
    )
