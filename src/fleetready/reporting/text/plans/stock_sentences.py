"""Sentences on which spares to keep in stock, and which to order now."""

from typing import Any

import pandas as pd

from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import about, fixed, hours, listing, paragraph, round_percent
from fleetready.domain.units.money import money
from fleetready.planning.spares import Kit
from fleetready.reporting.text.findings import tell

_MOST_BETS = 2


def _amounts(parts: pd.DataFrame, column: str, most: int = 4) -> Text:
    wanted = parts[parts[column] > 0].sort_values("cost_now", ascending=False)
    counted = zip(wanted[column], wanted.component, strict=True)
    return listing(
        (Message("{number} × {component}", number=fixed(count), component=name) for count, name in counted),
        most,
    )


def shelf_summary(kit: Kit) -> Text:
    parts = kit.parts[kit.parts.keep.notna()]
    if parts.empty:
        return Message("Give each part's lead time, to learn what to keep on the shelf and what to buy now.")
    if not parts.buy_now.any():
        return (
            Message("There is nothing to buy now, if what is on order comes.")
            if parts.on_order.sum()
            else Message("There is nothing to buy now: the shelf will last until a delivery.")
        )
    cost = parts.cost_now[parts.buy_now > 0]
    if cost.isna().any():
        return Message("Buy now: {parts}.", parts=_amounts(parts, "buy_now"))
    return Message("Buy now, for {cost}: {parts}.", cost=money(cost.sum()), parts=_amounts(parts, "buy_now"))


def shelf_notes(kit: Kit) -> list[Text | None]:
    parts = kit.parts
    known, asked = parts[parts.keep.notna()], parts.component[parts.keep.isna() & (parts.expected >= 1)]
    if known.empty:
        return [recount(kit)]
    later = (
        (known.expected - known.buy_now - known.on_hand.fillna(0) - known.on_order.fillna(0)).clip(lower=0)
        * known.price
    ).sum()
    return [
        Message(
            "What is kept lasts for a delivery and one week more in the busiest month, with a chance of "
            "{level}. Order again as parts get used.",
            level=round_percent(kit.service_level),
        ),
        Message(
            "In {period}, about {cost} more will go on parts, which can be ordered as they are needed.",
            period=tell(kit.basis),
            cost=money(about(later)),
        )
        if later > 0
        else None,
        Message("The service plan replaces {parts}.", parts=_amounts(parts, "planned"))
        if parts.planned.any()
        else None,
        Message("Give the lead time of {components}, to learn how many to keep.", components=listing(asked))
        if len(asked)
        else None,
        Message(
            "{components}: not counted, so the shelf is taken to be empty.", components=listing(uncounted)
        )
        if len(uncounted := known.component[known.on_hand.isna() & (known.buy_now > 0)])
        else None,
        recount(kit),
        Message("All farms and models share one store, so what is on hand is that of all.")
        if kit.is_for_one_farm
        else None,
        *map(_bet, kit.bets.head(_MOST_BETS).itertuples()),
    ]


def _bet(part: Any) -> Text:
    spares = max(part.keep, 1)
    return Plural(
        "{component} seldom fails, so it is a bet: {count} spare ties up {price} all year, and without it "
        "deliveries would take about {wait} a season.",
        "{component} seldom fails, so it is a bet: {count} spares tie up {price} all year, and without them "
        "deliveries would take about {wait} a season.",
        spares,
        component=part.component,
        price=money(spares * part.price),
        wait=hours(about(part.expected_failures * 24 * part.lead_days)),
    )


def recount(kit: Kit) -> Text | None:
    """Return a warning that names the spares that need recounting or whose order is overdue, or None."""
    if not (kit.to_recount or kit.overdue):
        return None
    return paragraph(
        Message(
            "The log has used more of {components} than there were. Count them again.",
            components=listing(kit.to_recount),
        )
        if kit.to_recount
        else None,
        Message(
            "The order of {components} is overdue. Record its delivery, or cancel it by ordering 0.",
            components=listing(kit.overdue),
        )
        if kit.overdue
        else None,
    )


def order_now(kit: Kit) -> Text | None:
    """Return a reminder of the spares to order now, to recount, or whose order is overdue, or None.

    It advises ordering only the spares whose stock has been counted.
    """
    low = kit.parts[
        kit.parts.on_hand.notna() & (kit.parts.buy_now > 0) & ~kit.parts.component.isin(kit.to_recount)
    ]
    return (
        paragraph(
            Message("Order now: {parts}.", parts=_amounts(low, "buy_now", 6)) if len(low) else None,
            recount(kit),
        )
        if len(low) or recount(kit)
        else None
    )
