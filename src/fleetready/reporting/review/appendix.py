"""Building the season review's appendix, which gives the manager the detailed tables and evidence."""

import numpy as np

from fleetready.analysis.availability import repair_times
from fleetready.analysis.availability.over_time import time_step
from fleetready.analysis.changes.scan import scan
from fleetready.analysis.costs import costs
from fleetready.analysis.lives.fitting import MIN_FAILURES
from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.lives.repeats import repeats
from fleetready.analysis.study import Study
from fleetready.analysis.texts.stockable import stockable
from fleetready.analysis.water.losses import crop_losses, fields_and_feeders, water_by_machine, worst_crop
from fleetready.domain.frames import Columns
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import UNSPECIFIED
from fleetready.domain.text.phrases import paragraph
from fleetready.planning.actions.ranking import actions
from fleetready.planning.budget import budget_if_any
from fleetready.planning.spares import usual_kit
from fleetready.reporting.charts import fleet_charts, life_charts, repair_charts
from fleetready.reporting.charts.change_charts import with_campaigns
from fleetready.reporting.charts.chart import thinned
from fleetready.reporting.charts.water_charts import root_zone
from fleetready.reporting.review.outline import ROWS_PRINTED, ReviewTable, Section, table_of, without_blanks
from fleetready.reporting.tables import life_tables
from fleetready.reporting.tables.cells import filled_columns
from fleetready.reporting.text.changes import change_sentences
from fleetready.reporting.text.findings import tell
from fleetready.reporting.text.fleet import (
    advice_sentences,
    caveat_sentences,
    farm_sentences,
    life_sentences,
    repair_sentences,
    water_sentences,
)
from fleetready.reporting.text.fleet.life_sentences import TABLE_SPREAD
from fleetready.reporting.text.plans import money_sentences, spares_sentences, stock_sentences

FIRST_CAVEATS = 2  # this many caveats go on the opening pages, and the rest in the appendix
_MAIN_PARTS = 5
_SEASON_COLUMNS = Columns(
    "season", "availability", "availability_low", "availability_high", "failures", "down_hours"
)


def appendix(study: Study, advised: Study) -> list[Section]:
    """Return the sections of the season review's appendix, on the machines and period selected in `study`.

    The suggested actions, the changes found and the spare parts come from `advised`, a selection that may
    cover more records.
    """
    sections = [_caveats(study)]
    if study.totals.failures > 0 or study.totals.down_hours > 0:
        of_period = (_availability, _water, _farms, _machines, _repairs, _repeats, _lives)
        sections += [
            _actions(advised),
            _changes(advised),
            *(section(study) for section in of_period),
            _spares(advised, study),
        ]
    return list(filter(None, [*sections, _cost(study), _quality(study)]))


def _changes(study: Study) -> Section | None:
    said = change_sentences.with_evidence(scan(study)) if study.is_observed else []
    return Section(Message("The findings, and how sure they are"), said) if said else None


def _actions(study: Study) -> Section:
    found = ReviewTable(Message("Actions"), actions(study).drop(columns=["machine_indices", "component"]))
    return Section(
        Message("All actions, with their evidence"),
        without_blanks(advice_sentences.action_basis(study)),
        cards=found,
    )


def _availability(study: Study) -> Section | None:
    if not study.is_observed or np.isnan(study.totals.availability):
        return None
    charts, series = [], study.over_time()
    if series.availability.count() > 1:
        charts.append(
            with_campaigns(fleet_charts.over_time(series, time_step(study.timeline), study.target), study)
        )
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
    return Section(Message("Availability over time"), [], charts, table_of(Message("Seasons"), seasons[::-1]))


def _water(study: Study) -> Section | None:
    if not (study.is_observed and study.data.irrigates) or water_by_machine(study).empty:
        return None
    seasons, title = crop_losses(study).seasons, Message("Water")
    text = without_blanks(
        water_sentences.cost_to_crop(study),
        water_sentences.worst_feeder(study),
        *water_sentences.caveats(study),
        water_sentences.LEFT_OUT_OF_THE_MODEL if len(seasons) else None,
        water_sentences.next_step(study),
    )
    charts = [] if (worst := worst_crop(study)) is None else [root_zone(study, worst)]
    fields, feeders = fields_and_feeders(study)
    tables = [
        *table_of(
            title, fields, ["farm", "machine", "stopped_hours", "not_applied_m3", "yield_loss", "loss"]
        ),
        *table_of(
            Message("Feeders"), feeders, ["farm", "machine", "stopped_hours", "caused_hours", "caused_loss"]
        ),
    ]
    return Section(title, text, charts, tables)


def _farms(study: Study) -> Section | None:
    if study.farms.arithmetic.count() < 2:
        return None
    ranked = study.farms.dropna(subset="arithmetic")[::-1]
    text = without_blanks(farm_sentences.ranking(study), farm_sentences.ranking_reason(study.farms))
    table = table_of(
        Message("Farms"),
        ranked,
        ["rank", "farm", "machines", "arithmetic", "geometric", "pooled", "down_hours", "budget_hours"],
    )
    return Section(
        Message("Farms, worst first"),
        text,
        [fleet_charts.farm_means(study.farms, study.machines, study.target, ROWS_PRINTED)],
        table,
    )


def _machines(study: Study) -> Section:
    machines = study.machines[study.machines.up_hours.notna()].sort_values(
        ["availability", "failures"], ascending=[True, False]
    )
    figures = ["stops", "mean_stop_hours"] if study.totals.has_overlaps else ["mtbf_hours", "mttr_hours"]
    has_availability = machines.availability.notna().any()
    chart = (
        fleet_charts.ranked_machines(machines, ROWS_PRINTED)
        if has_availability
        else fleet_charts.failures_by_machine(machines, ROWS_PRINTED)
    )
    return Section(
        Message("Machines, worst first"),
        [],
        [chart],
        table_of(
            Message("Machines"),
            machines,
            ["farm", "machine", "availability", "failures", "down_hours", *figures],
        ),
    )


def _repairs(study: Study) -> Section | None:
    if study.flags.empty:
        return None
    has_split = study.flags.waiting_hours.notna().any()
    charts = (
        [repair_charts.waiting_and_work(repair_times.by_machine(study.flags), "machine", ROWS_PRINTED)]
        if has_split
        else []
    )
    table = table_of(
        Message("Flags"),
        study.flags[study.flags.flagged],
        ["farm", "machine", "component", "repairs", "mean_repair_hours", "allowed_hours", "excess_hours"]
        + (["still_open"] if study.open_repairs else []),
    )
    return Section(
        Message("Repairs that take too long") if study.flags.flagged.any() else Message("Repair times"),
        [repair_sentences.slow_repairs(study)],
        charts,
        table,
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
                table_of(Message("Lives"), life_tables.law_summary(laws)),
            )
            if laws
            else None
        )
    life = LifeStudy(study.over())
    names = [
        name for name in stockable(study.data, study.pareto("component").component) if name in life.components
    ]
    names = names[:_MAIN_PARTS]
    if not any(life.lives(name).failures >= MIN_FAILURES for name in names):
        names = list(life.systems)[:_MAIN_PARTS]
    names = [name for name in names if life.of_one_type(name).lives(name).failures >= MIN_FAILURES]
    if not names:
        return None
    life = LifeStudy(life.study, unit := life.lives(names[0]).unit)
    typed = {name: life.of_one_type(name) for name in names}
    curves = {
        name: thinned(own.curve(name))
        for name, own in typed.items()
        if own.lives(name).failures >= MIN_FAILURES
    }
    text = without_blanks(
        None
        if study.selection.is_all_time
        else Message("These lives come from all records, not this period alone."),
        *(life_sentences.machine_type_note(life, name) for name in curves),
        Message(
            "B10 is the age by which one in ten has failed. It comes from a fitted law, so it can differ "
            "a little from the curve."
        )
        if any(not life.lives(name).between_failures for name in curves)
        else Message("These are times between failures, since the log does not tell single parts apart."),
        Message("A machine is assumed to have one of each, unless the parts list says otherwise.")
        if any(note.code == "one_part_assumed" for name in curves for note in life.lives(name).notes)
        else None,
    )
    return Section(
        title,
        [paragraph(*text)],
        [life_charts.compared(curves, Message("Share still working, by age"), unit)],
        table_of(Message("Lives"), filled_columns(life_tables.life_summary(life, list(curves)))),
    )


def caveats(study: Study) -> list[Text]:
    return without_blanks(
        caveat_sentences.waiting_proposals(study, with_jobs=True), *caveat_sentences.caveats(study)
    )


def _caveats(study: Study) -> Section | None:
    said = caveats(study)[FIRST_CAVEATS:]
    return Section(Message("More to keep in mind"), said) if said else None


def _repeats(study: Study) -> Section | None:
    if not study.is_observed:
        return None
    figures = ["repairs", "repeats", "expected_repeats"]
    parts, machines = (repeats(study, by).query("comes_back") for by in ("component", "machine"))
    tables = [
        *table_of(Message("Repeats by component"), parts, ["component", *figures]),
        *table_of(Message("Repeats by machine"), machines, ["farm", "machine", *figures]),
    ]
    return (
        Section(Message("Repeat repairs"), [advice_sentences.repeat_repairs(study)], tables=tables)
        if tables
        else None
    )


def _spares(study: Study, reviewed: Study) -> Section | None:
    if not (kit := usual_kit(study)) or kit.parts.empty:
        return None
    title = Message("Spares to buy")
    if kit.caveat.code == "short_record":
        too_short = Message(
            "The log is too short to tell how many spares {period} will take.", period=tell(kit.basis)
        )
        return Section(title, [too_short])
    has_shelf = kit.parts.keep.notna().any()
    text = paragraph(
        (stock_sentences.shelf_summary if study.is_observed else spares_sentences.kit_summary)(kit),
        *stock_sentences.shelf_notes(kit),
        None
        if study.selection == reviewed.selection
        else Message("Demand is learnt from all records, not this period alone."),
        *spares_sentences.kit_notes(kit),
    )
    own = (
        ["keep", "buy_now", "cost_now"]
        if has_shelf
        else []
        if study.is_observed
        else ["stock", "to_buy", "cost"]
    )
    parts = kit.parts[kit.parts.stock > 0].sort_values([*own[::-1], "expected"], ascending=False)
    return Section(
        title,
        [text],
        tables=table_of(Message("Spares"), parts, ["component", "part_number", "expected", "on_hand", *own]),
    )


def _cost(study: Study) -> Section | None:
    span = money_sentences.reviewed_span(study) if study.is_observed else None
    if not span or not money_sentences.year_cost(study):
        return None
    parts, machines = (costs(study, by, span).dropna(subset="cost") for by in ("component", "machine"))
    years = costs(study, "year", (-np.inf, span[1])).dropna(subset="cost")[::-1]
    sums = ["cost", "failure_cost", "planned_cost"]
    tables = [
        *(
            table_of(Message("Cost by year"), years, ["year", *sums, "off_season_cost"])
            if len(years) > 1
            else []
        ),
        *(
            table_of(Message("Cost"), parts, ["component", *sums])
            if (parts.component != UNSPECIFIED).any()
            else []
        ),
        *table_of(Message("Cost by machine"), machines, ["farm", "machine", *sums]),
    ]
    budget = budget_if_any(study)
    text = without_blanks(
        paragraph(
            money_sentences.dearest_part(study, span),
            *money_sentences.cost_notes(study, span),
            advice_sentences.cost_of_an_hour(study),
        ),
        paragraph(*money_sentences.budget_notes(budget)[1:]) if budget else None,
    )
    return Section(Message("Costs in detail"), text, tables=tables)


def _quality(study: Study) -> Section | None:
    if not study.is_observed:
        return None
    said: list[Text] = [
        paragraph(caveat_sentences.doubt_count(doubt), tell(doubt.finding)) for doubt in study.doubts
    ]
    return Section(Message("Data quality"), said or [Message("No record in this period looks doubtful.")])
