"""The headline figures at the top of a page or a season review, such as availability and hours lost."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fleetready.analysis.availability.farms import Totals
from fleetready.analysis.proposals.waiting import turned_verdict
from fleetready.analysis.study import Study
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import fixed, hours, percent, round_percent
from fleetready.domain.units.ages import UNIT_SIGNS, age
from fleetready.domain.units.money import money


@dataclass(frozen=True)
class Figure:
    """A headline figure, such as availability, with its label and detail as text.

    In an XLSX file, `column` is its column name and `value` its number.
    """

    label: Text
    figure: Text
    detail: Text = ""
    verdict: Literal["good", "bad", ""] = ""
    column: str = ""
    value: float | None = None


def headline_figures(study: Study) -> list[Figure]:
    totals = study.totals
    title = _availability_title(study, totals.at_most)
    target = round_percent(study.target)
    detail = _against(study.target, totals.low, totals.high)
    verdict: Literal["good", "bad", ""] = "bad" if totals.availability < study.target else "good"
    if other := turned_verdict(study):
        verdict = ""
        detail = Message(
            "Or {other} with what the log suggests. Target {target}",
            other=percent(other.totals.availability),
            target=target,
        )
    figures = [
        Figure(title, percent(totals.availability), detail, verdict, "availability", totals.availability),
        Figure(
            Message("Hours lost"),
            hours(totals.down_hours),
            Message("to failures"),
            "",
            "down_hours",
            totals.down_hours,
        ),
        *(_stops(totals) if totals.has_overlaps else _failures(study)),
    ]
    return _given(figures)


def machine_figures(study: Study, index: int) -> list[Figure]:
    """Return the headline figures, such as availability, of the machine at `index`, without unknown ones."""
    machine = study.machines.loc[index]
    allowed = (
        Message("the target allows {allowed}", allowed=hours(machine.allowed_hours))
        if machine.allowed_hours > 0
        else ""
    )
    per_hour: Text = (
        Message("{cost} a working hour", cost=money(machine.cost_per_hour))
        if machine.cost_per_hour > 0
        else ""
    )
    figures = [
        Figure(
            _availability_title(study, machine.at_most),
            percent(machine.availability),
            _against(machine.target, machine.availability_low, machine.availability_high),
            "bad" if machine.availability < machine.target else "",
            value=machine.availability,
        ),
        Figure(
            Message("Failures"),
            fixed(machine.failures),
            Message("{lost} lost", lost=hours(machine.down_hours)) if machine.down_hours > 0 else "",
            value=machine.failures,
        ),
        Figure(Message("Mean repair"), hours(machine.mttr_hours), allowed, value=machine.mttr_hours),
    ]
    if (driven := machine.get("driven", np.nan)) > 0:
        unit = machine.age_unit
        between = (
            Message("{age} between failures", age=age(machine.between_failures, unit))
            if machine.failures
            else ""
        )
        figures.append(Figure(Message("Driven, estimated"), age(driven, unit), between, value=driven))
        per_hour = cost_per(machine.cost_per_unit, unit) if machine.cost_per_unit > 0 else ""
    if np.isfinite(machine.cost):
        figures.append(Figure(Message("Cost"), money(machine.cost), per_hour, value=machine.cost))
    return _given(figures)


def cost_per(cost: float, unit: str) -> Text:
    return Message("{cost} per {unit}", cost=money(cost), unit=UNIT_SIGNS[unit])


def _given(figures: list[Figure]) -> list[Figure]:
    return [figure for figure in figures if figure.value is not None and not np.isnan(figure.value)]


def _against(target: float, low: float, high: float) -> Text:
    if not low >= 0:
        return Message("Target {target}", target=round_percent(target))
    return Message(
        "Target {target}; likely {low} to {high}",
        target=round_percent(target),
        low=percent(low, beside=high),
        high=percent(high),
    )


def _availability_title(study: Study, at_most: bool) -> Text:
    if not study.is_observed:
        return Message("Availability index")
    return Message("Availability, at most") if at_most else Message("Availability")


def _failures(study: Study) -> list[Figure]:
    totals = study.totals
    machines = Plural("among {count} machine", "among {count} machines", totals.machines)
    mtbf = totals.mtbf_hours if study.is_observed else np.nan
    still_open = Plural("so far: {count} is still open", "so far: {count} are still open", study.open_repairs)
    return [
        Figure(Message("Failures"), fixed(totals.failures), machines, "", "failures", totals.failures),
        Figure(
            Message("Between failures"),
            age(distance.between_failures, distance.unit) if (distance := study.distance) else hours(mtbf),
            Message("or {mtbf}, on one machine", mtbf=hours(mtbf))
            if distance
            else Message("MTBF, on one machine"),
            "",
            "mtbf_hours",
            mtbf,
        ),
        Figure(
            Message("Mean repair"),
            hours(totals.mttr_hours),
            still_open if study.open_repairs else Message("MTTR, with waiting"),
            "",
            "mttr_hours",
            totals.mttr_hours,
        ),
    ]


def _stops(totals: Totals) -> list[Figure]:
    records = Plural("from {count} failure", "from {count} failures", totals.failures)
    between, mean = totals.watched_hours / totals.stops, totals.mean_stop_hours
    return [
        Figure(Message("Stops"), fixed(totals.stops), records, "", "stops", totals.stops),
        Figure(
            Message("Between stops"),
            hours(between),
            Message("on one machine"),
            "",
            "between_stops_hours",
            between,
        ),
        Figure(Message("Mean stop"), hours(mean), Message("with waiting"), "", "mean_stop_hours", mean),
    ]
