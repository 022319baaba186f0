"""What goes into the season review."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleetready.analysis.availability import repair_times
from fleetready.analysis.availability.over_time import time_step
from fleetready.analysis.changes.scan import scan
from fleetready.analysis.lives.fitting import MIN_FAILURES
from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.lives.repeats import repeats
from fleetready.analysis.study import Study, cached
from fleetready.analysis.texts.stockable import is_vague, stockable
from fleetready.analysis.water.losses import crop_losses, fields_and_feeders, water_by_machine, worst_crop
from fleetready.domain.frames import Columns
from fleetready.domain.messages import Message, Plural, Text
from fleetready.domain.names import DEFAULT_FARM, UNSPECIFIED, farm_name
from fleetready.domain.phrases import chance, hours, paragraph
from fleetready.planning.actions.ranking import actions
from fleetready.planning.spares import plan_spares
from fleetready.reporting.charts import fleet_charts, life_charts, repair_charts
from fleetready.reporting.charts.change_charts import with_campaigns
from fleetready.reporting.charts.chart import thinned
from fleetready.reporting.charts.water_charts import root_zone
from fleetready.reporting.review.outline import ROWS_PRINTED, Review, ReviewTable, Section
from fleetready.reporting.tables import life_tables
from fleetready.reporting.tables.cells import filled_columns
from fleetready.reporting.text import (
    advice_sentences,
    change_sentences,
    farm_sentences,
    fleet_sentences,
    life_sentences,
    repair_sentences,
    spares_sentences,
    water_sentences,
)
from fleetready.reporting.text.findings import tell
from fleetready.reporting.text.fleet_sentences import period_title
from fleetready.reporting.text.headlines import headline_figures
from fleetready.reporting.text.life_sentences import TABLE_SPREAD
from fleetready.reporting.text.proposal_sentences import from_text
from fleetready.reporting.text.titles import METHOD_TITLES

_MAIN_PARTS = 5
_SEASON_COLUMNS = Columns(
    "season", "availability", "availability_low", "availability_high", "failures", "down_hours"
)


@cached
def build_review(study: Study, source: Text = "", advises_from_all: bool = False) -> Review:
    """`source` labels a review that is not of the user's own data.

    Where the user chose no period, the review `advises_from_all` records, as every other page then does.
    """
    farm = study.selection.farm
    title = (
        Message("Season review: {farm}", farm=farm_name(farm))
        if farm
        else Message("Season review: all farms")
        if len(study.data.all_farms) > 1
        else Message("Season review")
    )
    about = paragraph(
        Message("{period}. {method}.", period=period_title(study), method=METHOD_TITLES[study.method]),
        Message("Only machines of the model {model} count.", model=model)
        if (model := study.selection.model)
        else None,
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
        )
    advised = study.over() if advises_from_all else study
    opening, details = (
        [_changes(advised), _actions(advised), _caveats(study)],
        [_cost(study), _quality(study)],
    )
    if study.totals.failures > 0 or study.totals.down_hours > 0:
        sections = (_availability, _water, _farms, _machines, _repairs, _repeats, _lives)
        details = [*(section(study) for section in sections), _spares(advised, study), *details]
    else:
        opening, details = [*opening, *details], []
    return Review(
        title,
        about,
        _summary(study),
        headline_figures(study),
        list(filter(None, opening)),
        list(filter(None, details)),
    )


def _table(title: Text, frame: pd.DataFrame, columns: Sequence[str] = ()) -> list[ReviewTable]:
    unnamed = {"farm": DEFAULT_FARM, "component": UNSPECIFIED}
    columns = [name for name in columns if name not in unnamed or (frame[name] != unnamed[name]).any()]
    return [ReviewTable(title, filled_columns(frame, columns) if columns else frame)] if len(frame) else []


def _said(*texts: Text | None) -> list[Text]:
    return [text for text in texts if text]


def _summary(study: Study) -> list[Text]:
    totals = study.totals
    change = fleet_sentences.change(study)
    if not totals.failures and not totals.down_hours > 0:
        return _said(fleet_sentences.readiness(study), Message("No failure was recorded."), change)
    lost = (
        Plural(
            "There was {count} failure, and machines were down for {down_hours} in all.",
            "There were {count} failures, and machines were down for {down_hours} in all.",
            totals.failures,
            down_hours=hours(totals.down_hours),
        )
        if totals.down_hours > 0
        else None
    )
    machine = fleet_sentences.worst_machine(study) if totals.machines > 1 else None
    return _said(
        fleet_sentences.readiness(study),
        fleet_sentences.peak(study),
        fleet_sentences.each_type(study),
        change,
        lost,
        water_sentences.cost_to_crop(study) if study.is_observed and study.data.irrigates else None,
        machine,
        _largest_part(study),
        repair_sentences.waiting(study.flags),
    )


def _largest_part(study: Study) -> Text | None:
    for part in study.pareto("component").head(1).itertuples():
        if not is_vague(part.component):
            said = (
                Message("{component} took most, with {share} of the hours lost.")
                if part.down_hours > 0
                else Message("{component} failed most often, with {share} of the failures.")
            )
            return said.filled(component=part.component, share=chance(part.share))
    return None


def _changes(study: Study) -> Section | None:
    said = change_sentences.for_the_review(scan(study)) if study.is_observed else []
    return Section(Message("What changed"), said) if said else None


def _actions(study: Study) -> Section:
    found = ReviewTable(Message("Actions"), actions(study).drop(columns=["machine_indices", "component"]))
    return Section(Message("What to do"), _said(advice_sentences.action_basis(study)), cards=found)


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
    return Section(Message("Availability over time"), [], charts, _table(Message("Seasons"), seasons[::-1]))


def _water(study: Study) -> Section | None:
    if not (study.is_observed and study.data.irrigates) or water_by_machine(study).empty:
        return None
    seasons, title = crop_losses(study).seasons, Message("Water")
    text = _said(
        water_sentences.cost_to_crop(study),
        water_sentences.worst_feeder(study),
        *water_sentences.caveats(study),
        water_sentences.LEFT_OUT_OF_THE_MODEL if len(seasons) else None,
        water_sentences.next_step(study),
    )
    charts = [] if (worst := worst_crop(study)) is None else [root_zone(study, worst)]
    fields, feeders = fields_and_feeders(study)
    tables = [
        *_table(title, fields, ["farm", "machine", "stopped_hours", "not_applied_m3", "yield_loss", "loss"]),
        *_table(
            Message("Feeders"), feeders, ["farm", "machine", "stopped_hours", "caused_hours", "caused_loss"]
        ),
    ]
    return Section(title, text, charts, tables)


def _farms(study: Study) -> Section | None:
    if study.farms.arithmetic.count() < 2:
        return None
    ranked = study.farms.dropna(subset="arithmetic")[::-1]
    text = _said(farm_sentences.ranking(study), farm_sentences.ranking_reason(study.farms))
    table = _table(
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
        _table(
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
    table = _table(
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
                _table(Message("Lives"), life_tables.law_summary(laws)),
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
    text = _said(
        None
        if study.selection.is_all_time
        else Message("These lives come from all records, not this period alone."),
        *(life_sentences.one_type(life, name) for name in curves),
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
        _table(Message("Lives"), filled_columns(life_tables.life_summary(life, list(curves)))),
    )


def _caveats(study: Study) -> Section | None:
    said = _said(fleet_sentences.waiting_proposals(study, with_jobs=True), *fleet_sentences.caveats(study))
    return Section(Message("Keep in mind"), said) if said else None


def _repeats(study: Study) -> Section | None:
    if not study.is_observed:
        return None
    figures = ["repairs", "repeats", "expected_repeats"]
    parts, machines = (repeats(study, by).query("comes_back") for by in ("component", "machine"))
    tables = [
        *_table(Message("Repeats by component"), parts, ["component", *figures]),
        *_table(Message("Repeats by machine"), machines, ["farm", "machine", *figures]),
    ]
    return (
        Section(Message("Repeat repairs"), [advice_sentences.repeat_repairs(study)], tables=tables)
        if tables
        else None
    )


def _spares(study: Study, reviewed: Study) -> Section | None:
    if not study.machines.up_hours.sum() > 0 or (kit := plan_spares(study)).parts.empty:
        return None
    if kit.caveat.code == "short_record":
        too_short = Message(
            "The log is too short to tell how many spares {period} will take.", period=tell(kit.basis)
        )
        return Section(Message("Spares to buy"), [too_short])
    text = paragraph(
        spares_sentences.kit_summary(kit),
        None
        if study.selection == reviewed.selection
        else Message("Demand is learnt from all records, not this period alone."),
        spares_sentences.shared_store(kit),
        *spares_sentences.kit_notes(kit),
        *spares_sentences.kit_gaps(kit),
    )
    held = ["on_hand", "to_buy"] if kit.parts.on_hand.notna().any() else []
    columns = ["component", "part_number", "expected", "stock", *held, "reorder_at", "cost", "saved_hours"]
    return Section(
        Message("Spares to buy"),
        [text],
        tables=_table(Message("Spares"), kit.parts[kit.parts.stock > 0], columns),
    )


def _cost(study: Study) -> Section | None:
    if not (text := advice_sentences.costs(study)):
        return None
    parts, machines = (
        rows.dropna(subset="cost").sort_values("cost", ascending=False)
        for rows in (study.pareto("component"), study.machines)
    )
    tables = _table(
        Message("Cost by machine"), machines, ["farm", "machine", "cost", "cost_per_hour", "failures"]
    )
    if (parts.component != UNSPECIFIED).any():
        tables = [*_table(Message("Cost"), parts, ["component", "cost", "failures"]), *tables]
    return Section(Message("Cost"), [text], tables=tables)


def _quality(study: Study) -> Section | None:
    if not study.is_observed:
        return None
    said: list[Text] = [
        paragraph(fleet_sentences.doubt_count(doubt), tell(doubt.finding)) for doubt in study.doubts
    ]
    return Section(Message("Data quality"), said or [Message("No record in this period looks doubtful.")])
