"""Sentences on how the farms rank by availability, and on which mean was used to rank them."""

import math

import pandas as pd

from fleetready.analysis.availability.farms import means_disagree, totals
from fleetready.analysis.study import Study
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import farm_name
from fleetready.domain.text.phrases import hours, paragraph, percent
from fleetready.reporting.text.fleet.fleet_sentences import why_no_availability
from fleetready.reporting.text.titles import CODE_TITLES


def ranking(study: Study) -> Text:
    ranked = study.farms.dropna(subset="arithmetic")
    if ranked.empty:
        return paragraph(Message("No farm can be ranked."), why_no_availability(study))
    mean, best, worst = ranked.ranked_by.iloc[0], ranked.iloc[0], ranked.iloc[-1]
    if len(ranked) == 1:
        return Message(
            "{farm} has a mean availability of {mean}. It lost {down_hours}, and the target allows "
            "{budget_hours}.",
            farm=farm_name(best.farm),
            mean=percent(best.arithmetic),
            down_hours=hours(best.down_hours),
            budget_hours=hours(best.budget_hours),
        )
    if best["rank"] == worst["rank"]:
        return Message("The farms are level, at {mean}.", mean=percent(best[mean]))
    order = Message(
        "{best} ranks first at {highest}, and {worst} last at {lowest}.",
        best=farm_name(best.farm),
        highest=percent(best[mean]),
        worst=farm_name(worst.farm),
        lowest=percent(worst[mean]),
    )
    return paragraph(order, _gap_significance(study, list(ranked.farm)))


def _gap_significance(study: Study, ranked: list[str]) -> Text:
    first, second, last = (
        totals(study.machines[study.machines.farm == ranked[place]]) for place in (0, 1, -1)
    )
    if not last.is_worse_than(first, math.comb(len(ranked), 2)):
        return Message("That gap is within the noise, so the order may be luck.")
    if len(ranked) == 2 or second.is_worse_than(first):
        return Message("That gap is more than chance would explain.")
    return Message(
        "That gap is more than chance would explain, but the lead over {second} is within the noise.",
        second=farm_name(ranked[1]),
    )


def ranking_reason(farms: pd.DataFrame) -> Text | None:
    ranked = farms.dropna(subset="arithmetic")
    if len(ranked) < 2:
        return None
    if ranked.ranked_by.iloc[0] == "arithmetic":
        other, because = (
            "geometric",
            Message("Ranked by the arithmetic mean, because all farms have equally many machines."),
        )
    else:
        other, because = (
            "arithmetic",
            Message("Ranked by the geometric mean, because the farms have different numbers of machines."),
        )
    mean, leader = CODE_TITLES["ranked_by"][other], ranked.farm[ranked[other].idxmax()]
    if not means_disagree(farms):
        return paragraph(because, Message("The {mean} mean gives the same order.", mean=mean))
    if leader != ranked.farm.iloc[0]:
        return paragraph(
            because,
            Message(
                "The two means disagree: the {mean} mean would put {farm} first.",
                mean=mean,
                farm=farm_name(leader),
            ),
        )
    return paragraph(
        because,
        Message("The two means disagree: the {mean} mean would order some farms differently.", mean=mean),
    )
