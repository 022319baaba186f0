"""The season review as data. The page and all three documents show this one object."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fleetready.analysis.availability import repair_times
from fleetready.analysis.availability.over_time import time_step
from fleetready.analysis.lives.fitting import MIN_FAILURES
from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.study import Study, cached
from fleetready.domain.frames import Columns
from fleetready.domain.messages import Message, Plural, Text
from fleetready.domain.names import UNSPECIFIED, farm_name
from fleetready.domain.phrases import chance, hours, number, paragraph
from fleetready.planning.actions.ranking import actions
from fleetready.planning.spares import Kit, plan_spares
from fleetready.reporting.charts import fleet_charts, life_charts, repair_charts
from fleetready.reporting.charts.chart import Chart, thinned
from fleetready.reporting.tables import life_tables
from fleetready.reporting.tables.cells import filled_columns, plain_rows, written
from fleetready.reporting.tables.glossary import label, style
from fleetready.reporting.text import farm_sentences, fleet_sentences, plan_sentences, repair_sentences
from fleetready.reporting.text.findings import tell
from fleetready.reporting.text.fleet_sentences import period_title
from fleetready.reporting.text.life_sentences import TABLE_SPREAD
from fleetready.reporting.text.proposal_sentences import from_text
from fleetready.reporting.text.titles import METHOD_TITLES

_ROWS_PRINTED = 10
_MAIN_PARTS = 5
_SEASON_COLUMNS = Columns(
    "season", "availability", "availability_low", "availability_high", "failures", "down_hours"
)


@dataclass(frozen=True)
class ReviewTable:
    """A whole table. The page and the printed forms show its first rows; the workbook has them all."""

    title: Text
    frame: pd.DataFrame

    def printed(self) -> dict[str, object]:
        first = self.frame.head(_ROWS_PRINTED)
        more = Plural(
            "The first {shown} of {count} row; the XLSX review has them all.",
            "The first {shown} of {count} rows; the XLSX review has them all.",
            len(self.frame),
            shown=len(first),
        )
        return {
            "head": [label(name) for name in first],
            "numeric": [style(name) != "text" for name in first],
            "rows": [[written(name, value) for name, value in row.items()] for row in plain_rows(first)],
            "note": more if len(first) < len(self.frame) else "",
        }


@dataclass(frozen=True)
class Section:
    title: Text
    text: list[Text]
    charts: list[Chart] = field(default_factory=list)
    tables: list[ReviewTable] = field(default_factory=list)


@dataclass(frozen=True)
class Review:
    title: Text
    about: Text
    summary: list[Text]
    figures: list[fleet_sentences.Figure]
    sections: list[Section]


@cached
def build_review(study: Study, source: Text = "") -> Review:
    """`source` labels a review that is not of the user's own data."""
    farm = study.selection.farm
    title = (
        Message("Season review: {farm}", farm=farm_name(farm))
        if farm
        else Message("Season review: all farms")
    )
    about = paragraph(
        Message("{period}. {method}.", period=period_title(study), method=METHOD_TITLES[study.method]),
        from_text(study),
        source,
    )
    if not study.has_data:
        return Review(
            title,
            about,
            [
                Message(
                    "There are no records for this period, so nothing can be said of it. That is not the "
                    "same as no failures."
                )
            ],
            [],
            [],
        )
    has_losses = study.totals.failures > 0 or study.totals.down_hours > 0
    kit = plan_spares(study) if has_losses and study.machines.up_hours.sum() > 0 else None
    parts = [_cost(study), _quality(study)]
    if has_losses:
        sections = (_availability, _farms, _machines, _repairs, _lives)
        parts = [_actions(study, kit), *(section(study) for section in sections), _spares(kit), *parts]
    return Review(
        title, about, _summary(study), fleet_sentences.headline_figures(study), list(filter(None, parts))
    )


def _table(title: Text, frame: pd.DataFrame, columns: Sequence[str] = ()) -> list[ReviewTable]:
    return [ReviewTable(title, filled_columns(frame, columns) if columns else frame)] if len(frame) else []


def _said(*texts: Text | None) -> list[Text]:
    return [text for text in texts if text]


def _summary(study: Study) -> list[Text]:
    totals, parts = study.totals, study.pareto("component")
    change = fleet_sentences.change(study)
    if not totals.failures and not totals.down_hours > 0:
        return _said(fleet_sentences.readiness(study), Message("No failure was recorded."), change)
    lost = (
        Plural(
            "There was {count} failure, and repairs cost {down_hours} of work.",
            "There were {count} failures, and repairs cost {down_hours} of work.",
            totals.failures,
            down_hours=hours(totals.down_hours),
        )
        if totals.down_hours > 0
        else None
    )
    worst = parts.iloc[0]
    if worst.component == UNSPECIFIED:
        component = None
    elif parts.down_hours.sum() > 0:
        component = Message(
            "The worst component is {component}, with {share} of the hours lost.",
            component=worst.component,
            share=chance(worst.share),
        )
    else:
        component = Message(
            "The worst component is {component}, with {share} of the failures.",
            component=worst.component,
            share=chance(worst.share),
        )
    machine = fleet_sentences.worst_machine(study) if totals.machines > 1 else None
    return _said(
        fleet_sentences.readiness(study), change, lost, machine, component, repair_sentences.waiting(study)
    )


def _actions(study: Study, kit: Kit | None) -> Section | None:
    found = actions(study, kit)
    text = Message(
        "In order of the hours that each would have won back in this period, or for a replacement in "
        "the next. They overlap, so they do not add up."
    )
    return (
        Section(Message("What to do"), [text], tables=_table(Message("Actions"), found))
        if len(found)
        else None
    )


def _availability(study: Study) -> Section | None:
    if not study.is_observed or np.isnan(study.totals.availability):
        return None
    charts, series = [], study.over_time()
    if series.availability.count() > 1:
        charts.append(fleet_charts.over_time(series, time_step(study.timeline), study.target))
    rows = [
        (
            season.selection.season,
            totals.availability,
            totals.low,
            totals.high,
            totals.failures,
            totals.down_hours,
        )
        for season in study.seasons
        if season.scope.period.start < study.scope.period.end
        for totals in [season.totals]
    ]
    seasons = _SEASON_COLUMNS.from_rows(rows)
    if seasons.availability.count() < 2:
        return Section(Message("Availability over time"), [], charts) if charts else None
    charts.append(fleet_charts.season_over_season(seasons, study.target))
    return Section(Message("Availability over time"), [], charts, _table(Message("Seasons"), seasons[::-1]))


def _farms(study: Study) -> Section | None:
    if study.farms.arithmetic.count() < 2:
        return None
    text = _said(farm_sentences.ranking(study), farm_sentences.ranking_reason(study.farms))
    table = _table(
        Message("Farms"),
        study.farms,
        ["rank", "farm", "machines", "arithmetic", "geometric", "pooled", "down_hours", "budget_hours"],
    )
    return Section(
        Message("Farms"), text, [fleet_charts.farm_means(study.farms, study.target, _ROWS_PRINTED)], table
    )


def _machines(study: Study) -> Section:
    machines = study.machines[study.machines.up_hours.notna()].sort_values(
        ["availability", "failures"], ascending=[True, False]
    )
    has_availability = machines.availability.notna().any()
    chart = (
        fleet_charts.ranked_machines(machines, study.target, _ROWS_PRINTED)
        if has_availability
        else fleet_charts.failures_by_machine(machines)
    )
    return Section(
        Message("Machines, worst first"),
        [],
        [chart],
        _table(
            Message("Machines"),
            machines,
            ["farm", "machine", "availability", "failures", "down_hours", "mtbf_hours", "mttr_hours"],
        ),
    )


def _repairs(study: Study) -> Section | None:
    if study.flags.empty:
        return None
    has_split = study.flags.waiting_hours.notna().any()
    charts = (
        [repair_charts.waiting_and_work(repair_times.by_machine(study.flags), "machine", _ROWS_PRINTED)]
        if has_split
        else []
    )
    table = _table(
        Message("Flags"),
        study.flags[study.flags.flagged],
        ["farm", "machine", "component", "repairs", "mean_repair_hours", "allowed_hours", "excess_hours"],
    )
    return Section(
        Message("Repairs that take too long"), [repair_sentences.slow_repairs(study)], charts, table
    )


def _lives(study: Study) -> Section | None:
    title = Message("How long the main parts last")
    if not study.is_observed:
        laws, _ = LifeStudy(study).table_laws(list(study.components.component.head(2 * _MAIN_PARTS)))
        return (
            Section(
                title,
                [TABLE_SPREAD],
                [life_charts.table_laws(laws)],
                _table(Message("Lives"), life_tables.law_summary(laws)),
            )
            if laws
            else None
        )
    life = LifeStudy(study.over())
    names = [
        name
        for name in study.pareto("component").component
        if name != UNSPECIFIED and name in life.components
    ][:_MAIN_PARTS]
    if not any(life.lives(name).failures >= MIN_FAILURES for name in names):
        names = list(life.systems)[:_MAIN_PARTS]
    curves = {name: thinned(life.curve(name)) for name in names if life.lives(name).failures >= MIN_FAILURES}
    if not curves:
        return None
    text = Message("From all records, not this period alone. B10 is the age by which one in ten has failed.")
    return Section(
        title,
        [text],
        [life_charts.compared(curves, Message("Share still working, by age"))],
        _table(Message("Lives"), life_tables.life_summary(life, names)),
    )


def _spares(kit: Kit | None) -> Section | None:
    if kit is None or kit.parts.empty:
        return None
    text = _said(
        plan_sentences.kit_summary(kit),
        Message("Demand follows the failures of this period alone."),
        plan_sentences.shared_store(kit),
        *plan_sentences.kit_gaps(kit),
    )
    return Section(
        Message("Spares to buy"),
        [paragraph(*text)],
        tables=_table(
            Message("Spares"),
            kit.parts,
            ["component", "part_number", "expected", "stock", "cost", "saved_hours"],
        ),
    )


def _cost(study: Study) -> Section | None:
    costs = study.pareto("component").dropna(subset="cost").sort_values("cost", ascending=False)
    if costs.empty:
        return None
    text = Message(
        "The costs in the log add up to {total}, planned work included.", total=number(costs.cost.sum())
    )
    return Section(
        Message("Cost"),
        [text],
        tables=_table(Message("Cost"), costs, ["component", "cost", "failures", "down_hours"]),
    )


def _quality(study: Study) -> Section:
    doubts = [paragraph(fleet_sentences.doubt_count(doubt), tell(doubt.finding)) for doubt in study.doubts]
    return Section(
        Message("Data quality"),
        _said(fleet_sentences.waiting_proposals(study), *fleet_sentences.caveats(study), *doubts)
        or [Message("No record in this period looks doubtful.")],
    )
