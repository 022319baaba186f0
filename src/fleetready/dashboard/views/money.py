"""The Money section of the season review: a year's repair and service costs, and next year's budget."""

import numpy as np

from fleetready.analysis.costs import costs
from fleetready.analysis.study import Study
from fleetready.dashboard.widgets.charts import show_chart
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import aside, heading, how_computed, say
from fleetready.domain.text.messages import Message
from fleetready.domain.text.phrases import labelled, paragraph
from fleetready.planning.budget import budget_if_any
from fleetready.reporting.charts.money_charts import yearly_costs
from fleetready.reporting.tables.glossary import RANGE_COLUMNS
from fleetready.reporting.text import explanations
from fleetready.reporting.text.plans import money_sentences

_SUMS = ("cost", "failure_cost", "planned_cost", "off_season_cost")


def show_money(study: Study) -> None:
    years = costs(study, "year", (-np.inf, np.inf))
    if not (study.has_data and years.cost.any()):
        say(Message("Add a column of costs to the log, to see what a year costs and a budget for the next."))
        return
    span = money_sentences.reviewed_span(study)
    say(paragraph(money_sentences.year_cost(study), money_sentences.dearest_part(study, span)))
    show_chart(yearly_costs(years))
    aside(paragraph(*money_sentences.cost_notes(study, span)))
    if budget := budget_if_any(study):
        heading(Message("Next year's budget"))
        say(money_sentences.budget_summary(budget))
        show_table(
            budget.items.rename(columns=RANGE_COLUMNS).round(money_sentences.decimals_of(budget)),
            "budget",
            leads=False,
        )
        aside(paragraph(*money_sentences.budget_notes(budget)))
    period = money_sentences.span_title(study, span)
    show_table(
        costs(study, "component", span),
        "cost by part",
        ["component", *_SUMS],
        labelled(Message("Cost by part"), period),
    )
    show_table(
        costs(study, "machine", span),
        "cost by machine",
        ["farm", "machine", *_SUMS],
        labelled(Message("Cost by machine"), period),
    )
    how_computed(explanations.MONEY)
