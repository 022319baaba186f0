"""What the plans say, in plain words."""

import numpy as np
import pandas as pd

from fleetready.analysis.study import Study
from fleetready.domain.wording import count, day, hours, listing, number, percent, round_percent
from fleetready.planning.models.maintainability import INDICES, SAME_WITHIN
from fleetready.planning.overhauls import Cycle
from fleetready.planning.service.intervals import CRITERION_TITLES, Advice, Decision
from fleetready.planning.service.visits import SOON_DAYS
from fleetready.planning.spares import Kit


def kit_summary(kit: Kit) -> str:
    parts = kit.parts
    if parts.empty:
        return "No named component failed in this period, so there is nothing to base a stock on."
    text = f"For {kit.basis} ({hours(kit.coming_hours)} of work), "
    if kit.budget is None:
        level = round_percent(kit.service_level)
        return f"{text}stock {_spares(parts)}, for a {level} chance that each is enough.{_gains(parts)}"
    priced, unpriced = parts[parts.price.notna()], parts[parts.price.isna()]
    if priced.empty:
        return f"{text}stock {_spares(parts)}. No price is known, so the budget cannot be applied."
    outside = f" Outside the budget, for want of a price: {_spares(unpriced)}." if len(unpriced) else ""
    return (
        f"{text}{number(kit.budget)} buys {_spares(priced)}, in order of hours won.{_gains(priced)}{outside}"
    )


def _spares(parts: pd.DataFrame) -> str:
    return f"{count(parts.stock.sum(), 'spare')} of {count((parts.stock > 0).sum(), 'kind')}"


def _gains(parts: pd.DataFrame) -> str:
    stocked = parts[parts.stock > 0]
    gains = [
        f"{verb} {'at least ' if column.isna().any() else ''}{amount(column.sum())}"
        for verb, column, amount in (
            ("cost", stocked.cost, number),
            ("remove", stocked.saved_hours, lambda total: f"{hours(total)} of waiting"),
        )
        if column.notna().any()
    ]
    return f" They {listing(gains)}." if gains else ""


def kit_gaps(kit: Kit) -> list[str]:
    ranked = "" if kit.budget is None else " The whole repair time stands in for it in the order of buying."
    return [
        f"No {noun} is known for {listing(lacking)}.{effect}"
        for noun, column, effect in (("price", "price", ""), ("waiting time", "waiting_hours", ranked))
        if len(lacking := kit.lacking.component[kit.lacking[column].isna()])
    ]


def shared_store(kit: Kit) -> str | None:
    fewer = kit.parts.farm_stock - kit.parts.full_stock
    if kit.farms < 2 or fewer.sum() <= 0:
        return None
    money = (fewer * kit.parts.price).sum(skipna=False)
    saving = f", and saves {number(money)}" if money > 0 else ""
    return (
        f"One shared store takes {count(fewer.sum(), 'spare')} fewer than a store on each of the "
        f"{kit.farms:,} farms{saving}."
    )


def recommendation(decision: Decision, advice: Advice, today_hours: float | None, season_hours: float) -> str:
    saved_hours, saved_money = decision.gain(advice, today_hours, season_hours)
    gains = [
        f"{'saves' if amount >= 0 else 'adds'} {words.format(number(abs(amount)))}"
        for amount, words in ((saved_hours, "{} h of downtime"), (saved_money, "{} in costs"))
        if abs(amount) > 1e-6
    ]
    against = f"today's {hours(today_hours)}" if today_hours else "running to failure"
    return advice.advice + (
        f" Against {against}, that {listing(gains)} on each machine in a season of {hours(season_hours)}."
        if gains
        else ""
    )


def uncertainty(decision: Decision, advice: Advice) -> str | None:
    chosen = f"Criterion: {CRITERION_TITLES[advice.criterion].lower()}."
    low, high = decision.spread(advice.criterion) if advice.interval_hours else (np.nan, np.nan)
    if not np.isfinite(low):
        return chosen if advice.figures else None
    longest = hours(high) if np.isfinite(high) else "running to failure"
    return f"{chosen} Within the uncertainty of the data, it moves from {hours(low)} to {longest}."


def plan_summary(visits: pd.DataFrame) -> str:
    if visits.empty:
        return "No visit is planned: no task applies to a machine in service."
    overdue, due = (int((visits.status == status).sum()) for status in ("Overdue", "Due"))
    later = visits[visits.status == "Planned"]
    said = [
        f"{count(number_of, 'visit is', 'visits are')} {words}"
        for number_of, words in ((overdue, "overdue"), (due, f"due within {SOON_DAYS} days"))
        if number_of
    ]
    text = f"{listing(said)}." if said else f"Nothing is due within {SOON_DAYS} days."
    if later.empty:
        return text
    return f"{text} Planned later: {count(len(later), 'visit')}, from {day(later.date.iloc[0])}."


def cycle_summary(cycle: Cycle) -> str:
    whole = [
        f"{row.whole_overhauls:,.0f} ({percent(row.utilisation)} in use)"
        for row in cycle.schedules().itertuples()
    ]
    return (
        f"An overhaul takes {number(cycle.overhaul_years * 365.25)} days, transport and waiting included. "
        f"To be in use {round_percent(cycle.utilisation)} of {number(cycle.life_years)} years, a machine "
        f"must work at least {number(cycle.interval_years)} years between overhauls. That allows "
        f"{number(cycle.overhauls)} of them: in whole numbers, {listing(whole, last='or')}."
    )


def measured_utilisation(study: Study, cycle: Cycle) -> str | None:
    machines = study.machines.dropna(subset="utilisation")
    if machines.empty:
        return None
    measured = machines.up_hours.sum() / machines.required_hours.sum()
    return (
        f"The fleet's measured utilisation is {percent(measured)} of its required time, against the "
        f"{round_percent(cycle.utilisation)} asked for here."
    )


def model_verdict(comparison: pd.DataFrame, base: str) -> str:
    said = []
    for model, rows in comparison[comparison.model != base].groupby("model", sort=False):
        judged = rows[(rows.verdict != "") & ~rows["index"].map(lambda name: INDICES[name].is_detail)]
        if judged.empty:
            said.append(f"{model} and {base} share no index yet.")
            continue
        ratios = rows.set_index("index").ratio
        labour = [
            f"{abs(ratio - 1):.0%} {'less' if ratio < 1 else 'more'} {INDICES[name].title.lower()}"
            for name in ("servicing_labour", "repair_labour")
            if abs((ratio := ratios[name]) - 1) > SAME_WITHIN
        ]
        takes = f" It takes {listing(labour)}." if labour else ""
        better, worse = ((judged.verdict == verdict).sum() for verdict in ("better", "worse"))
        said.append(
            f"{model} is better than {base} on {better} of {count(len(judged), 'index', 'indices')}, "
            f"and worse on {worse}.{takes}"
        )
    return " ".join(said) or "Add or choose a second model to compare."
