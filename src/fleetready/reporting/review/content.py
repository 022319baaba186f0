"""The season review as data. The page and all three documents show this one object."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fleetready.analysis.availability import repair_times
from fleetready.analysis.availability.machines import time_step
from fleetready.analysis.lives.fitting import MIN_FAILURES
from fleetready.analysis.lives.life_study import TABLE_SPREAD
from fleetready.analysis.study import Study
from fleetready.domain.names import UNSPECIFIED, farm_name
from fleetready.domain.wording import chance, count, hours, number
from fleetready.planning.actions.ranking import actions
from fleetready.planning.spares import Kit, plan_spares
from fleetready.reporting.charts import fleet_charts, life_charts
from fleetready.reporting.charts.chart import Chart, thinned
from fleetready.reporting.tables import life_tables
from fleetready.reporting.tables.glossary import filled_columns, label, plain_rows, style, written
from fleetready.reporting.text import fleet_sentences, life_sentences, plan_sentences

_ROWS_PRINTED = 10
_MAIN_PARTS = 5


@dataclass(frozen=True)
class Table:
    """A whole table. The page and the printed forms show its first rows; the workbook has them all."""

    title: str
    frame: pd.DataFrame

    def printed(self) -> dict[str, object]:
        first = self.frame.head(_ROWS_PRINTED)
        more = f"The first {len(first)} of {len(self.frame):,} rows; the XLSX review has them all."
        return {
            "head": [label(name) for name in first],
            "numeric": [style(name) != "text" for name in first],
            "rows": [[written(name, value) for name, value in row.items()] for row in plain_rows(first)],
            "note": more if len(first) < len(self.frame) else "",
        }


@dataclass(frozen=True)
class Section:
    title: str
    text: list[str]
    charts: list[Chart] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)


@dataclass(frozen=True)
class Review:
    title: str
    about: str
    summary: list[str]
    figures: list[fleet_sentences.Figure]
    sections: list[Section]


def build_review(study: Study, source: str = "") -> Review:
    """`source` labels a review that is not of the user's own data."""
    return study.keep(("review", source), lambda: _build(study, source))


def _build(study: Study, source: str) -> Review:
    farm = study.selection.farm
    title = f"Season review: {farm_name(farm) if farm else 'all farms'}"
    about = f"{study.period_label}. {fleet_sentences.METHOD_TITLES[study.method]}. {source}".strip()
    if not study.has_data:
        return Review(
            title,
            about,
            [
                "There are no records for this period, so nothing can be said of it. That is not the "
                "same as no failures."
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


def _table(title: str, frame: pd.DataFrame, columns: str = "") -> list[Table]:
    return [Table(title, filled_columns(frame, columns) if columns else frame)] if len(frame) else []


def _said(*texts: str | None) -> list[str]:
    return [text for text in texts if text]


def _summary(study: Study) -> list[str]:
    totals, parts = study.totals, study.pareto("component")
    change = study.comparison and fleet_sentences.change(*study.comparison)
    if not totals.failures and not totals.down_hours > 0:
        return _said(fleet_sentences.readiness(study), "No failure was recorded.", change)
    lost = (
        f"There {'was' if totals.failures == 1 else 'were'} {count(totals.failures, 'failure')}, and repairs "
        f"cost {hours(totals.down_hours)} of work."
        if totals.down_hours > 0
        else None
    )
    worst = parts.iloc[0]
    measure = "the hours lost" if parts.down_hours.sum() > 0 else "the failures"
    component = (
        f"The worst component is {worst.component}, with {chance(worst.share)} of {measure}."
        if worst.component != UNSPECIFIED
        else None
    )
    machine = fleet_sentences.worst_machine(study) if totals.machines > 1 else None
    return _said(
        fleet_sentences.readiness(study), change, lost, machine, component, fleet_sentences.waiting(study)
    )


def _actions(study: Study, kit: Kit | None) -> Section | None:
    found = actions(study, kit)
    text = (
        "In order of the hours that each would have won back in this period, or for a replacement in the "
        "next. They overlap, so they do not add up."
    )
    return Section("What to do", [text], tables=_table("Actions", found)) if len(found) else None


def _availability(study: Study) -> Section | None:
    if not study.is_observed or np.isnan(study.totals.availability):
        return None
    charts, series = [], study.over_time()
    if series.availability.count() > 1:
        charts.append(fleet_charts.over_time(series, time_step(study.seen), study.target))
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
        if season.seen.period.start < study.seen.period.end
        for totals in [season.totals]
    ]
    seasons = pd.DataFrame(
        rows,
        columns=["season", "availability", "availability_low", "availability_high", "failures", "down_hours"],
    )
    if seasons.availability.count() < 2:
        return Section("Availability over time", [], charts) if charts else None
    charts.append(fleet_charts.season_over_season(seasons, study.target))
    return Section("Availability over time", [], charts, _table("Seasons", seasons[::-1]))


def _farms(study: Study) -> Section | None:
    if study.farms.arithmetic.count() < 2:
        return None
    text = _said(fleet_sentences.ranking(study), fleet_sentences.ranking_reason(study.farms))
    table = _table(
        "Farms", study.farms, "rank farm machines arithmetic geometric pooled down_hours budget_hours"
    )
    return Section("Farms", text, [fleet_charts.farm_means(study.farms, study.target, _ROWS_PRINTED)], table)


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
        "Machines, worst first",
        [],
        [chart],
        _table("Machines", machines, "farm machine availability failures down_hours mtbf_hours mttr_hours"),
    )


def _repairs(study: Study) -> Section | None:
    if study.flags.empty:
        return None
    has_split = study.flags.waiting_hours.notna().any()
    charts = (
        [fleet_charts.waiting_and_work(repair_times.by_machine(study.flags), "machine", _ROWS_PRINTED)]
        if has_split
        else []
    )
    table = _table(
        "Flags",
        study.flags[study.flags.flagged],
        "farm machine component repairs mean_repair_hours allowed_hours excess_hours",
    )
    return Section("Repairs that take too long", [fleet_sentences.slow_repairs(study)], charts, table)


def _lives(study: Study) -> Section | None:
    title = "How long the main parts last"
    if not study.is_observed:
        laws, _ = study.life.table_laws(list(study.components.component.head(2 * _MAIN_PARTS)))
        return (
            Section(
                title,
                [TABLE_SPREAD],
                [life_charts.table_laws(laws)],
                _table("Lives", life_tables.law_summary(laws)),
            )
            if laws
            else None
        )
    life = study.over().life
    names = [
        name
        for name in study.pareto("component").component
        if name != UNSPECIFIED and name in life.components
    ][:_MAIN_PARTS]
    curves, summaries = {}, []
    for name in names:  # one by one, since only the latest component's lives are kept
        summaries.append(life_sentences.life_summary(life, [name]))
        if life.lives(name).failures >= MIN_FAILURES:
            curves[name] = thinned(life.curve(name))
    if not curves:
        return None
    text = "From all records, not this period alone. B10 is the age by which one in ten has failed."
    return Section(
        title,
        [text],
        [life_charts.compared(curves, "Share still working, by age")],
        _table("Lives", pd.concat(summaries, ignore_index=True)),
    )


def _spares(kit: Kit | None) -> Section | None:
    if kit is None or kit.parts.empty:
        return None
    text = _said(
        plan_sentences.kit_summary(kit),
        "Demand follows the failures of this period alone.",
        plan_sentences.shared_store(kit),
        *plan_sentences.kit_gaps(kit),
    )
    return Section(
        "Spares to buy",
        [" ".join(text)],
        tables=_table("Spares", kit.parts, "component part_number expected stock cost saved_hours"),
    )


def _cost(study: Study) -> Section | None:
    costs = study.pareto("component").dropna(subset="cost").sort_values("cost", ascending=False)
    if costs.empty:
        return None
    text = f"The costs in the log add up to {number(costs.cost.sum())}, planned work included."
    return Section("Cost", [text], tables=_table("Cost", costs, "component cost failures down_hours"))


def _quality(study: Study) -> Section:
    doubts = [
        f"{finding.title}: {count(len(finding.ids), 'record')}. {finding.effect}" for finding in study.doubts
    ]
    return Section(
        "Data quality",
        [*fleet_sentences.caveats(study), *doubts] or ["No record in this period looks doubtful."],
    )
