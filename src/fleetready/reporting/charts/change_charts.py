"""Charts of how groups of machines or repairs differ, sudden changes in failure rate, and improvements."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fleetready.analysis.changes.campaigns import Campaign, in_view, recorded
from fleetready.analysis.changes.change import ScanFinding
from fleetready.analysis.changes.comparing import COST, HOURS, LIFE, RATE
from fleetready.analysis.changes.comparison import compare, curves_by
from fleetready.analysis.changes.verdicts import Verdict
from fleetready.analysis.study import Study
from fleetready.domain.arrays import Bools, Floats
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import exact, labelled, month, number, within_sentence
from fleetready.domain.units.money import in_currency
from fleetready.domain.units.time import HOUR, to_datetime, to_day, to_moments
from fleetready.reporting.charts import life_charts
from fleetready.reporting.charts.chart import (
    BLUE,
    GREEN,
    GREY,
    MOST_ROWS,
    ORANGE,
    RED,
    Axis,
    Chart,
    GuideLine,
    Series,
    thinned,
)
from fleetready.reporting.charts.pieces import title_with_count
from fleetready.reporting.text.changes.campaign_sentences import campaign_title
from fleetready.reporting.text.titles import column_title

_TITLES = {
    RATE: Message("Failures by “{column}”"),
    HOURS: Message("Repair times by “{column}”"),
    COST: Message("Repair costs by “{column}”"),
    LIFE: Message("Life after a repair, by “{column}”"),
}
_WIDEST = 20.0  # an interval that runs past this ratio is cut there
_MOST_MARKS = 4


def of_change(study: Study, change: ScanFinding) -> Chart:
    """Return the chart that illustrates one finding in the log.

    A finding is an improvement campaign's result, a sudden change in a failure rate, or a difference between
    groups of machines or repairs.
    """
    component = None if change.part is None else study.data.components[change.part]
    if change.verdict:
        return of_campaign(study, change.verdict)
    if not change.by:
        since = GuideLine("x", to_datetime(change.since), month(to_day(change.since)), BLUE)
        own = _failures_of(study, component)
        chart = _running_totals(
            study,
            _titled(Message("Failures so far"), component),
            [(component or Message("Failures"), own, 1, RED)],
        )
        rest = study.timeline.is_failure & ~own
        before = study.timeline.stops.start < change.since
        if (
            change.step
            and change.step.is_against_others
            and (scale := (own & before).sum() / max((rest & before).sum(), 1))
        ):
            usual = _running_totals(
                study, "", [(Message("Had it kept pace with the other parts"), rest, scale, GREY)]
            )
            chart = replace(chart, series=[*chart.series, replace(usual.series[0], dashed=True)])
        return replace(chart, rules=[since])
    if change.measure == LIFE and component:
        return lives_by(study, change.by.header, component)
    rows = compare(study, change.by.header, change.measure, component).rows
    return ratios(
        rows[rows.component.isna() | (rows.component == component)],
        change.by.header,
        change.measure,
        component,
    )


def lives_by(study: Study, header: str, component: str) -> Chart:
    curves, unit = curves_by(study, compare(study, header, LIFE, component).by, component)
    return life_charts.compared(
        curves, _titled(_TITLES[LIFE].filled(column=column_title(header)), component), unit
    )


def ratios(rows: pd.DataFrame, header: str, measure: str, component: str | None) -> Chart:
    """Return a chart of how each group of machines or repairs compares with the other groups.

    It shows the ratio of failure rate, repair time, cost or part life, on a log scale centred on 1.
    """
    rows = rows.dropna(subset="ratio")
    shown = (
        rows.sort_values("ratio", ascending=measure == LIFE).head(MOST_ROWS)
        if len(rows) > MOST_ROWS
        else rows
    )
    shown = shown.reset_index(drop=True)
    ends = shown[["ratio", "low", "high"]].clip(1 / _WIDEST, _WIDEST)
    worse, better = ("lower", "higher") if measure == LIFE else ("higher", "lower")
    against: Text = Message("Against the other groups")
    if len(rows) == 2:  # each is the other's inverse, and together they would show the gap twice
        base = shown.ratio.idxmax() if measure == LIFE else shown.ratio.idxmin()
        ends.loc[base] = shown.loc[base, "ratio"] = 1.0
        against = Message("Against “{group}”", group=shown.group[base])
    series = [
        Series(
            "points",
            ends.ratio[own.index],
            own.index,
            name,
            colour,
            ends.low[own.index],
            ends.high[own.index],
            hints=[
                labelled(row.group, Message("×{ratio}", ratio=number(row.ratio))) for row in own.itertuples()
            ],
        )
        for verdict, name, colour in (
            (worse, Message("Worse"), RED),
            (better, Message("Better"), BLUE),
            ("unclear", Message("Not clearly different"), GREY),
        )
        if len(own := shown[shown.verdict == verdict])
    ]
    reach = 1.15 * np.nanmax([2, *ends.to_numpy().ravel(), *1 / ends.to_numpy().ravel()])
    marks = (0.1, 0.3, 1, 3, 10) if reach > 5 else (0.25, 0.5, 1, 2, 4)
    ticks: dict[float, Text] = {mark: Message("×{ratio}", ratio=exact(mark)) for mark in marks}
    return Chart(
        title_with_count(
            _titled(_TITLES[measure].filled(column=column_title(header)), component), len(shown), len(rows)
        ),
        Axis(against, "log", (1 / reach, reach), ticks=ticks),
        Axis(names=list(shown.group)),
        series,
        [GuideLine("x", 1, Message("No difference"))],
    )


def of_campaign(study: Study, verdict: Verdict) -> Chart:
    """Return a chart that compares the machines of an improvement campaign with the untreated machines.

    Each line is a running total of failures, downtime or cost per machine. If the campaign worked, the line
    of its machines flattens.
    """
    campaign, whole = verdict.campaign, study.whole.joined
    stops, own = whole.timeline.stops, _failures_of(whole, campaign.component)
    weights = (
        1.0
        if campaign.measure == RATE
        else np.nan_to_num(stops.cost)
        if campaign.measure == COST
        else whole.timeline.down_seconds() / HOUR
    )
    sides = [
        (name, own & np.isin(stops.machine, machines), weights / len(machines), colour)
        for name, machines, colour in (
            (Message("Its machines"), campaign.machines, ORANGE),
            (Message("The untreated machines"), verdict.untreated, BLUE),
        )
        if len(machines)
    ]
    chart = _running_totals(
        whole, _titled(Message("Running total for each machine"), campaign_title(campaign)), sides
    )
    across = {
        RATE: Message("Failures a machine"),
        HOURS: Message("Down (h)"),
        COST: in_currency(Message("Cost")),
    }
    return replace(chart, y=Axis(across[campaign.measure], from_zero=True), rules=_campaign_rules([campaign]))


def with_campaigns(chart: Chart, study: Study, machine: int | None = None) -> Chart:
    """Return a chart over time, with a vertical line added at each of the latest improvement campaigns."""
    period = study.scope.period
    shown = [
        each
        for each in in_view(study, recorded(study.whole.joined))
        if period.start <= each.day < period.end
        and (machine is None or study.data.latest_rows[machine] in each.machines)
    ]
    return replace(chart, rules=[*chart.rules, *_campaign_rules(shown[-_MOST_MARKS:])])


def _campaign_rules(campaigns: list[Campaign]) -> list[GuideLine]:
    return [GuideLine("x", to_datetime(each.day), campaign_title(each), GREEN) for each in campaigns]


def _titled(title: Text, subject: Text | None) -> Text:
    return labelled(subject, within_sentence(title)) if subject else title


def _failures_of(study: Study, component: str | None) -> Bools:
    timeline = study.timeline
    is_its = np.array([component in (None, name) for name in study.data.components], bool)
    return timeline.is_failure & is_its[timeline.stops.component]


def _running_totals(
    study: Study, title: Text, lines: Sequence[tuple[Text, Bools, Floats | float, str]]
) -> Chart:
    """Return a chart of running totals over time, such as the number of failures so far.

    Each of `lines` is (name, mask of the stops that count, amount that each stop adds, colour).
    """
    period, starts, series = study.scope.period, study.timeline.stops.start, []
    for name, is_its, adds, colour in lines:
        rows = pd.DataFrame({"at": starts, "total": adds})[is_its].sort_values("at")
        rows = thinned(rows.assign(total=rows.total.cumsum()))
        totals = np.array([0, *rows.total, rows.total.max() if len(rows) else 0])
        series.append(
            Series(
                "step", to_moments(np.array([period.start, *rows["at"], period.end])), totals, name, colour
            )
        )
    return Chart(title, Axis(scale="date"), Axis(Message("Failures"), from_zero=True), series)
