"""The sentences on the detail page of one machine or one component."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fleetready.analysis.forecast.risks import Risks
from fleetready.analysis.peers import compare_with_peers
from fleetready.analysis.study import Study
from fleetready.domain.data.subjects import Subject, rows_about
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import chance, day, fixed, hours, number, paragraph
from fleetready.domain.units.money import money
from fleetready.domain.units.time import to_day
from fleetready.reporting.text.fleet.advice_sentences import most_worn, risk_window, riskiest


def against_similar_machines(study: Study, machine: int) -> Text:
    peers = compare_with_peers(study)
    if machine not in peers.index or np.isnan((own := peers.loc[machine]).like_stops):
        return Message("No other machine of its kind worked in this period.")
    others = {
        "model": Message("the other machines of the model {model}", model=own.model),
        "farm": Message("the other machines on its farm"),
        "fleet": Message("the other machines"),
    }[own.like]
    return paragraph(
        Plural(
            "It stopped {count} time. In as many working hours, {others} stop about {usual} times each.",
            "It stopped {count} times. In as many working hours, {others} stop about {usual} times each.",
            own.stops,
            others=others,
            usual=number(float(f"{own.like_stops:.2g}")),
        ),
        Message("That is far more than chance would explain.")
        if own.fails_more
        else Message("That is too little to single it out.")
        if own.stops > own.like_stops
        else None,
        Message(
            "Its repairs and services cost {own} a working hour, and theirs {usual}.",
            own=money(own.cost_per_hour),
            usual=money(own.like_cost_per_hour),
        )
        if own.cost_per_hour >= 0 and own.like_cost_per_hour >= 0
        else None,
        Message("Its cost is far above theirs, and rising.") if own.costs_more else None,
    )


def its_risk(risks: Risks, subject: Subject) -> Text | None:
    if (own := rows_about(risks.machines, subject)).empty:
        return None
    worn = most_worn(replace(risks, parts=rows_about(risks.parts, subject)))
    if not risks.back_test.has_skill:
        return paragraph(riskiest(risks), worn)
    return paragraph(
        Message(
            "Its chance of failing {when} is {chance}, against {usual} for the average machine.",
            when=risk_window(risks),
            chance=chance(own.failure_chance.iloc[0]),
            usual=chance(risks.machines.failure_chance.mean()),
        ),
        worn,
    )


def part_repairs(flags: pd.DataFrame) -> Text:
    """Return sentences on how long one component's repairs took, and whether that is longer than allowed.

    `flags` has that component's repair times, one row per machine.
    """
    if not (repairs := flags.repairs.sum()):
        return Message("No repair of known length falls in this period.")
    took: Text = Plural(
        "{count} repair took {total}, or {mean} each.",
        "{count} repairs took {total}, or {mean} each.",
        repairs,
        total=hours(flags.down_hours.sum()),
        mean=hours(flags.down_hours.sum() / repairs),
    )
    if repairs == 1:
        took = Message("One repair took {total}.", total=hours(flags.down_hours.sum()))
    still_open = Plural("{count} is still open.", "{count} are still open.", flags.still_open.sum())
    if len(flags) == 1:
        allowed = hours(flags.allowed_hours.iloc[0])
        verdict: Text = (
            Message("That is too slow: {allowed} is allowed.", allowed=allowed)
            if flags.flagged.any()
            else Message("That is within the {allowed} allowed.", allowed=allowed)
        )
    else:
        verdict = Plural(
            "That is too slow on {slow} of {count} machine.",
            "That is too slow on {slow} of {count} machines.",
            len(flags),
            slow=fixed(flags.flagged.sum()),
        )
    return paragraph(
        took, verdict if flags.allowed_hours.notna().any() else None, still_open if still_open.count else None
    )


def time_on_farm(row: Any) -> Text:
    if np.isinf(row.since):
        return Message("{farm} until {last}", farm=row.farm, last=day(to_day(row.until - 1)))
    if np.isinf(row.until):
        return Message("{farm} since {first}", farm=row.farm, first=day(to_day(row.since)))
    return Message(
        "{farm} from {first} to {last}",
        farm=row.farm,
        first=day(to_day(row.since)),
        last=day(to_day(row.until - 1)),
    )
