"""Tables of advised service intervals and of overhaul schedules, with notes on them."""

from typing import cast

from fleetready.analysis.study import Study
from fleetready.domain.errors import FleetError
from fleetready.domain.frames import Columns
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import labelled, listing
from fleetready.planning import overhauls
from fleetready.planning.service.intervals import Basis, Decision, in_age
from fleetready.planning.service.policy import NEEDS, TERM_NAMES, Criterion, Terms
from fleetready.reporting.tables.life_tables import Rows
from fleetready.reporting.text.findings import tell
from fleetready.reporting.text.plans import plan_sentences

_FIGURES = (
    *("interval_hours", "availability", "cost_per_hour", "reliability", "distance"),
    *("interval_low", "interval_high", "saved_hours", "saved_cost", "cost_per_unit"),
)
INTERVAL_COLUMNS = Columns("group", "criterion", *_FIGURES, "outcome", "recommended", "advice", "age_unit")
OVERHAUL_COLUMNS = Columns(
    *("overhaul_years", "interval_years", "overhauls", "fewer_overhauls", "fewer_utilisation"),
    *("more_overhauls", "more_utilisation", "shop_copes", "reliable_enough"),
)


def interval_rows(
    bases: dict[str, Basis],
    terms: Terms,
    criterion: str | None,
    today_hours: float | None,
    today_distance: float | None,
    season_hours: float,
) -> Rows:
    """Return a table of advised service intervals, and notes on it.

    It has a row for each set of life or wear data in `bases`, and each criterion for choosing an interval.
    `criterion` is one name, such as "cost", or "all", or None for the recommended one.
    """
    if criterion not in (None, "all", *NEEDS):
        raise FleetError(
            Message(
                "There is no criterion “{criterion}”. Use {criteria}.",
                criterion=criterion,
                criteria=listing(NEEDS, 9, "or"),
            )
        )
    rows, notes = [], list[Text | None]()
    for group, basis in bases.items():
        decision, today = Decision(basis, terms), in_age(today_hours, basis.pace)
        if today_distance is not None:
            if basis.unit == "hours":
                raise FleetError(Message("These ages are hours, so give today's interval in hours."))
            today = today_distance
        asked = list(NEEDS) if criterion == "all" else [cast(Criterion, criterion or decision.recommended)]
        if criterion != "all" and (lacks := decision.lacks(asked[0])):
            raise FleetError(
                Message(
                    "The criterion {criterion} needs the {terms}.",
                    criterion=criterion,
                    terms=listing((TERM_NAMES[name] for name in lacks), 9),
                )
            )
        for advice in map(decision.advise, asked):
            low, high = decision.spread(advice.criterion) if advice.interval_hours else (None, None)
            saved_hours, saved_cost = decision.gain(advice, today, season_hours)
            extra = {
                "interval_low": low,
                "interval_high": high,
                "saved_hours": saved_hours,
                "saved_cost": saved_cost,
            }
            rows.append(
                {
                    **{
                        name: value
                        for name, value in (vars(advice) | advice.figures).items()
                        if name in INTERVAL_COLUMNS.names
                    },
                    **extra,
                    "group": group or None,
                    "age_unit": basis.unit,
                    "recommended": advice.criterion == decision.recommended,
                }
            )
            if advice.interval_hours and (len(asked) == 1 or advice.criterion == decision.recommended):
                notes += [
                    plan_sentences.recommendation(decision, advice, today, season_hours),
                    plan_sentences.uncertainty(decision, advice),
                ]
        notes += [labelled(group, tell(note)) if group else tell(note) for note in basis.notes]
    return INTERVAL_COLUMNS.from_rows(rows).astype(dict.fromkeys(_FIGURES, float)), notes


def overhaul_rows(
    cycle: overhauls.Cycle, study: Study, machines: int | None, component: str | None, level: float
) -> Rows:
    shop = overhauls.check_shop(cycle, overhauls.machines_in_service(study) if machines is None else machines)
    reliability = overhauls.check_reliability(cycle, study, component, level)
    row = {
        "overhaul_years": cycle.overhaul_years,
        "interval_years": cycle.interval_years,
        "overhauls": cycle.overhauls,
    }
    for name, place in (("fewer", 0), ("more", -1)):
        schedule = cycle.schedules().iloc[place]
        row |= {
            f"{name}_overhauls": int(schedule.whole_overhauls),
            f"{name}_utilisation": schedule.utilisation,
        }
    notes = [
        plan_sentences.cycle_summary(cycle),
        tell(shop[1]),
        tell(reliability[1]),
        plan_sentences.measured_utilisation(study, cycle),
    ]
    return OVERHAUL_COLUMNS.from_rows(
        [{**row, "shop_copes": shop[0], "reliable_enough": reliability[0]}]
    ), notes
