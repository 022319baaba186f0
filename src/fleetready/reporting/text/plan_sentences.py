"""What the plans say, in plain words."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from fleetready.analysis.study import Study
from fleetready.domain.messages import Message, Plural, Text
from fleetready.domain.phrases import (
    day,
    fixed,
    hours,
    listing,
    number,
    paragraph,
    percent,
    round_percent,
    within_sentence,
)
from fleetready.domain.units import DAYS_IN_YEAR
from fleetready.planning.models.maintainability import INDICES, SAME_WITHIN, Verdict
from fleetready.planning.overhauls import Cycle
from fleetready.planning.service.intervals import Advice, Decision
from fleetready.planning.service.visits import SOON_DAYS, Status
from fleetready.planning.spares import Kit
from fleetready.reporting.text.findings import tell
from fleetready.reporting.text.titles import CRITERION_TITLES, INDEX_TITLES

_NOTHING = 1e-6  # a smaller saving is a rounding error


def kit_summary(kit: Kit) -> Text:
    parts, period, work = kit.parts, tell(kit.basis), hours(kit.coming_hours)
    if parts.empty:
        return Message("No named component failed in this period, so there is nothing to base a stock on.")
    if kit.budget is None:
        return paragraph(
            Message(
                "For {period} ({work} of work), stock {spares}, for a {service_level} chance that each is "
                "enough.",
                period=period,
                work=work,
                spares=_spares(parts),
                service_level=round_percent(kit.service_level),
            ),
            _gains(parts),
        )
    priced, unpriced = parts[parts.price.notna()], parts[parts.price.isna()]
    if priced.empty:
        return Message(
            "For {period} ({work} of work), stock {spares}. No price is known, so the budget cannot be "
            "applied.",
            period=period,
            work=work,
            spares=_spares(parts),
        )
    return paragraph(
        Message(
            "For {period} ({work} of work), {budget} buys {spares}, in order of hours won.",
            period=period,
            work=work,
            budget=number(kit.budget),
            spares=_spares(priced),
        ),
        _gains(priced),
        Message("Outside the budget, for want of a price: {spares}.", spares=_spares(unpriced))
        if len(unpriced)
        else None,
    )


def _spares(parts: pd.DataFrame) -> Text:
    return Plural(
        "{count} spare of {kinds}",
        "{count} spares of {kinds}",
        parts.stock.sum(),
        kinds=Plural("{count} kind", "{count} kinds", (parts.stock > 0).sum()),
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

    stocked = parts[parts.stock > 0]
    cost, wait = total(stocked.cost, number), total(stocked.saved_hours, hours)
    if cost and wait:
        return Message("They cost {cost} and remove {wait} of waiting.", cost=cost, wait=wait)
    if cost:
        return Message("They cost {cost}.", cost=cost)
    return Message("They remove {wait} of waiting.", wait=wait) if wait else None


def kit_gaps(kit: Kit) -> list[Text]:
    lacking, gaps = kit.lacking, list[Text]()
    if len(components := lacking.component[lacking.price.isna()]):
        gaps.append(Message("No price is known for {components}.", components=listing(components)))
    if len(components := lacking.component[lacking.waiting_hours.isna()]):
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
    if (money := (fewer * kit.parts.price).sum(skipna=False)) > 0:
        return Plural(
            "One shared store takes {count} spare fewer than a store on each of the {farms} farms, and "
            "saves {money}.",
            "One shared store takes {count} spares fewer than a store on each of the {farms} farms, and "
            "saves {money}.",
            fewer.sum(),
            farms=fixed(kit.farms),
            money=number(money),
        )
    return Plural(
        "One shared store takes {count} spare fewer than a store on each of the {farms} farms.",
        "One shared store takes {count} spares fewer than a store on each of the {farms} farms.",
        fewer.sum(),
        farms=fixed(kit.farms),
    )


def recommendation(
    decision: Decision, advice: Advice, today_hours: float | None, season_hours: float
) -> Text:
    saved_hours, saved_money = decision.gain(advice, today_hours, season_hours)
    downtime, money, gains = hours(abs(saved_hours)), number(abs(saved_money)), []
    if abs(saved_hours) > _NOTHING:
        gains.append(
            Message("saves {downtime} of downtime", downtime=downtime)
            if saved_hours > 0
            else Message("adds {downtime} of downtime", downtime=downtime)
        )
    if abs(saved_money) > _NOTHING:
        gains.append(
            Message("saves {money} in costs", money=money)
            if saved_money > 0
            else Message("adds {money} in costs", money=money)
        )
    if not gains:
        return tell(advice.advice)
    if today_hours:
        against = Message(
            "Against today's {today_hours}, that {gains} on each machine in a season of {season_hours}.",
            today_hours=hours(today_hours),
            gains=listing(gains),
            season_hours=hours(season_hours),
        )
    else:
        against = Message(
            "Against running to failure, that {gains} on each machine in a season of {season_hours}.",
            gains=listing(gains),
            season_hours=hours(season_hours),
        )
    return paragraph(tell(advice.advice), against)


def uncertainty(decision: Decision, advice: Advice) -> Text | None:
    chosen = Message("Criterion: {criterion}.", criterion=within_sentence(CRITERION_TITLES[advice.criterion]))
    low, high = decision.spread(advice.criterion) if advice.interval_hours else (np.nan, np.nan)
    if not np.isfinite(low):
        return chosen if advice.figures else None
    if np.isfinite(high):
        return paragraph(
            chosen,
            Message(
                "Within the uncertainty of the data, it moves from {low} to {high}.",
                low=hours(low),
                high=hours(high),
            ),
        )
    return paragraph(
        chosen,
        Message(
            "Within the uncertainty of the data, it moves from {low} to running to failure.", low=hours(low)
        ),
    )


def plan_summary(visits: pd.DataFrame) -> Text:
    if visits.empty:
        return Message("No visit is planned: no task applies to a machine in service.")
    overdue, due, later = (
        visits[visits.status == status] for status in (Status.OVERDUE, Status.DUE, Status.PLANNED)
    )
    return paragraph(
        Plural("{count} visit is overdue.", "{count} visits are overdue.", len(overdue))
        if len(overdue)
        else None,
        Plural(
            "{count} visit is due within {days} days.",
            "{count} visits are due within {days} days.",
            len(due),
            days=SOON_DAYS,
        )
        if len(due)
        else None,
        Message("Nothing is due within {days} days.", days=SOON_DAYS) if len(later) == len(visits) else None,
        Plural(
            "Planned later: {count} visit, from {date}.",
            "Planned later: {count} visits, from {date}.",
            len(later),
            date=day(later.date.iloc[0]),
        )
        if len(later)
        else None,
    )


def cycle_summary(cycle: Cycle) -> Text:
    whole = [
        Message(
            "{overhauls} ({utilisation} in use)",
            overhauls=fixed(row.whole_overhauls),
            utilisation=percent(row.utilisation),
        )
        for row in cycle.schedules().itertuples()
    ]
    return paragraph(
        Message(
            "An overhaul takes {days} days, transport and waiting included.",
            days=number(cycle.overhaul_years * DAYS_IN_YEAR),
        ),
        Message(
            "To be in use {utilisation} of {life_years} years, a machine must work at least "
            "{interval_years} years between overhauls.",
            utilisation=round_percent(cycle.utilisation),
            life_years=number(cycle.life_years),
            interval_years=number(cycle.interval_years),
        ),
        Message(
            "That allows {overhauls} of them: in whole numbers, {whole}.",
            overhauls=number(cycle.overhauls),
            whole=listing(whole, last="or"),
        ),
    )


def measured_utilisation(study: Study, cycle: Cycle) -> Text | None:
    machines = study.machines.dropna(subset="utilisation")
    if machines.empty:
        return None
    measured = machines.up_hours.sum() / machines.required_hours.sum()
    return Message(
        "The fleet's measured utilisation is {measured} of its required time, against the "
        "{utilisation} asked for here.",
        measured=percent(measured),
        utilisation=round_percent(cycle.utilisation),
    )


def model_verdict(comparison: pd.DataFrame, base: str) -> Text:
    others = comparison[comparison.model != base].groupby("model", sort=False)
    if not len(others):
        return Message("Add or choose a second model to compare.")
    return paragraph(*(_against_base(model, rows, base) for model, rows in others))


def _against_base(model: str, rows: pd.DataFrame, base: str) -> Text:
    judged = rows[
        (rows.verdict != Verdict.UNKNOWN) & ~rows["index"].map(lambda name: INDICES[name].is_detail)
    ]
    if judged.empty:
        return Message("{model} and {base} share no index yet.", model=model, base=base)
    labour = []
    for name in ("servicing_labour", "repair_labour"):
        change, index = rows.set_index("index").ratio[name] - 1, within_sentence(INDEX_TITLES[name])
        if abs(change) > SAME_WITHIN:
            share = fixed(abs(change), is_percent=True)
            labour.append(
                Message("{share} less {index}", share=share, index=index)
                if change < 0
                else Message("{share} more {index}", share=share, index=index)
            )
    better, worse = ((judged.verdict == verdict).sum() for verdict in (Verdict.BETTER, Verdict.WORSE))
    return paragraph(
        Plural(
            "{model} is better than {base} on {better} of {count} index, and worse on {worse}.",
            "{model} is better than {base} on {better} of {count} indices, and worse on {worse}.",
            len(judged),
            model=model,
            base=base,
            better=better,
            worse=worse,
        ),
        Message("It takes {labour}.", labour=listing(labour)) if labour else None,
    )
