"""Building the season review, above all its first two pages: a summary for an owner or a bank."""

import pandas as pd

from fleetready.analysis.changes.scan import scan
from fleetready.analysis.costs import total_cost
from fleetready.analysis.study import Study, cached
from fleetready.analysis.texts.stockable import is_physical
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.names import farm_name
from fleetready.domain.text.phrases import chance, hours, paragraph
from fleetready.domain.units.money import money
from fleetready.planning.actions.ranking import actions
from fleetready.planning.budget import budget_if_any
from fleetready.planning.spares import usual_kit
from fleetready.reporting.charts import fleet_charts
from fleetready.reporting.charts.money_charts import against_year_before
from fleetready.reporting.review.appendix import FIRST_CAVEATS, appendix, caveats
from fleetready.reporting.review.outline import ROWS_PRINTED, Review, ReviewTable, Section, without_blanks
from fleetready.reporting.tables.glossary import RANGE_COLUMNS
from fleetready.reporting.text.changes import change_sentences
from fleetready.reporting.text.fleet import (
    advice_sentences,
    fleet_sentences,
    repair_sentences,
    water_sentences,
)
from fleetready.reporting.text.fleet.fleet_sentences import period_title
from fleetready.reporting.text.fleet.headlines import Figure, headline_figures
from fleetready.reporting.text.fleet.proposal_sentences import from_text
from fleetready.reporting.text.plans import money_sentences
from fleetready.reporting.text.plans.stock_sentences import shelf_summary
from fleetready.reporting.text.titles import METHOD_TITLES

_THINGS_TO_DO, _FIGURES = 5, 4


@cached
def build_review(study: Study, source: Text = "", advises_from_all: bool = False) -> Review:
    """Return the content of the season review for the selected machines and period.

    `source` is a note to include if the data are not the user's own. With `advises_from_all`, which is set if
    the user chose no period, the advice is based on all records, as on the dashboard's other pages.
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
    lead, more = _summary(study)
    opening, details = (
        [_cost(study), _changes(advised), _to_do(advised), _budget(study), _main_caveats(study)],
        appendix(study, advised),
    )
    if more:
        details.insert(0, Section(Message("The period in more detail"), [paragraph(*more)]))
    return Review(
        title, about, [*lead, *more], _figures(study), list(filter(None, opening)), details, len(lead)
    )


def _summary(study: Study) -> tuple[list[Text], list[Text]]:
    """Return two lists of summary sentences: one to open the season review, and one to open its appendix."""
    totals, readiness, change = study.totals, fleet_sentences.readiness(study), fleet_sentences.change(study)
    if not totals.failures and not totals.down_hours > 0:
        return without_blanks(readiness, Message("No failure was recorded."), change), []
    lost = Plural(
        "There was {count} failure, and machines were down for {down_hours} in all.",
        "There were {count} failures, and machines were down for {down_hours} in all.",
        totals.failures,
        down_hours=hours(totals.down_hours),
    )
    # If all records are selected, `change` covers only the last 30 days, so it goes in the appendix.
    is_of_period = not study.selection.is_all_time
    return without_blanks(
        readiness, change if is_of_period else None, fleet_sentences.worst_month_note(study)
    ), without_blanks(
        None if is_of_period else change,
        lost if totals.down_hours > 0 else None,
        fleet_sentences.each_type(study),
        fleet_sentences.worst_machine(study) if totals.machines > 1 else None,
        _largest_part(study),
        repair_sentences.waiting(study.flags),
    )


def _largest_part(study: Study) -> Text | None:
    for part in study.pareto("component").head(1).itertuples():
        if is_physical(part.component):
            said = (
                Message("{component} took most, with {share} of the hours lost.")
                if part.down_hours > 0
                else Message("{component} failed most often, with {share} of the failures.")
            )
            return said.filled(component=part.component, share=chance(part.share))
    return None


def _figures(study: Study) -> list[Figure]:
    """Return the season review's headline figures, such as availability, hours lost and failures.

    If costs are known, the total cost replaces the most technical figures, such as MTBF and MTTR.
    """
    figures = headline_figures(study)
    if not (
        study.is_observed
        and (cost := total_cost(study, span := money_sentences.reviewed_span(study)).cost) > 0
    ):
        return figures
    spent = Figure(Message("Cost"), money(cost), money_sentences.span_title(study, span), "", "cost", cost)
    return [*figures[: _FIGURES - 1], spent]


def _cost(study: Study) -> Section | None:
    if not study.is_observed:
        return Section(Message("Machines"), [], [fleet_charts.ranked_machines(study.machines, ROWS_PRINTED)])
    said = without_blanks(
        money_sentences.year_cost(study),
        water_sentences.cost_to_crop(study) if study.data.irrigates else None,
    )
    charts = [chart] if (chart := against_year_before(study)) else []
    title = Message("What the season cost") if study.selection.season else Message("What it cost")
    return Section(title if said else Message("Month by month"), said, charts) if said or charts else None


def _changes(study: Study) -> Section | None:
    said = change_sentences.in_brief(scan(study)) if study.is_observed else []
    return Section(Message("What changed"), said) if said else None


def _to_do(study: Study) -> Section:
    first = actions(study).head(_THINGS_TO_DO)
    rows = pd.DataFrame(
        {"action": first.action, "evidence": list(map(advice_sentences.outlay, first.itertuples()))}
    )
    return Section(Message("What to do"), [], cards=ReviewTable(Message("What to do"), rows))


def _budget(study: Study) -> Section | None:
    if not (budget := budget_if_any(study)):
        return None
    items = budget.items[budget.items.cost > 0].rename(columns=RANGE_COLUMNS)
    table = ReviewTable(Message("Budget"), items.round(money_sentences.decimals_of(budget)))
    kit = usual_kit(study.over()) if "stock" in list(items.item) else None
    said = paragraph(
        money_sentences.budget_summary(budget),
        money_sentences.budget_test(budget),
        shelf_summary(kit) if kit else None,
    )
    return Section(Message("Next year's budget"), [said], tables=[table] if len(items) > 2 else [])


def _main_caveats(study: Study) -> Section | None:
    said = caveats(study)[:FIRST_CAVEATS]
    return Section(Message("Keep in mind"), [paragraph(*said)]) if said else None
