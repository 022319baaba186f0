"""Sentences on service intervals, planned service visits, overhauls and comparisons of machine models."""

import numpy as np
import pandas as pd

from fleetready.analysis.study import Study
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import (
    chance,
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
from fleetready.domain.units.ages import age
from fleetready.domain.units.money import money
from fleetready.domain.units.time import DAYS_IN_YEAR
from fleetready.planning.models.maintainability import INDICES, SAME_WITHIN, DesignVerdict
from fleetready.planning.overhauls import Cycle
from fleetready.planning.service.intervals import Advice, Decision
from fleetready.planning.service.punctuality import Punctuality
from fleetready.planning.service.visits import SOON_DAYS, Status
from fleetready.reporting.text.findings import tell
from fleetready.reporting.text.titles import CRITERION_TITLES, INDEX_TITLES

_NOTHING = 1e-6  # a smaller saving is a rounding error


def recommendation(
    decision: Decision, advice: Advice, today_hours: float | None, season_hours: float
) -> Text:
    saved_hours, saved_money = decision.gain(advice, today_hours, season_hours)
    downtime, amount, gains = hours(abs(saved_hours)), money(abs(saved_money)), []
    if abs(saved_hours) > _NOTHING:
        gains.append(
            Message("saves {downtime} of downtime", downtime=downtime)
            if saved_hours > 0
            else Message("adds {downtime} of downtime", downtime=downtime)
        )
    if abs(saved_money) > _NOTHING:
        gains.append(
            Message("saves {money} in costs", money=amount)
            if saved_money > 0
            else Message("adds {money} in costs", money=amount)
        )
    if not gains:
        return tell(advice.advice)
    if today_hours:
        against = Message(
            "Against today's {today_hours}, that {gains} on each machine in a season of {season_hours}.",
            today_hours=age(today_hours, decision.basis.unit),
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
                low=age(low, decision.basis.unit),
                high=age(high, decision.basis.unit),
            ),
        )
    return paragraph(
        chosen,
        Message(
            "Within the uncertainty of the data, it moves from {low} to running to failure.",
            low=age(low, decision.basis.unit),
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


def done_on_time(done: Punctuality) -> Text | None:
    if not done.services:
        return None
    return Plural(
        "{share} of {count} service was done on time, that is, at most a tenth past its interval.",
        "{share} of {count} services were done on time, that is, at most a tenth past their interval.",
        done.services,
        share=chance(done.on_time / done.services),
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
        (rows.verdict != DesignVerdict.UNKNOWN) & ~rows["index"].map(lambda name: INDICES[name].is_detail)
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
    better, worse = (
        (judged.verdict == verdict).sum() for verdict in (DesignVerdict.BETTER, DesignVerdict.WORSE)
    )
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
