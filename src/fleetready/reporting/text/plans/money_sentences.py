"""Sentences on a year's maintenance costs, and on next year's budget."""

import numpy as np

from fleetready.analysis.costs import Span, a_year_before, cost_span, costs, total_cost, year_span
from fleetready.analysis.study import Study
from fleetready.analysis.texts.stockable import is_physical
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import about, chance, day, paragraph
from fleetready.domain.units.money import currency, money
from fleetready.domain.units.time import DAY, YEAR, to_day
from fleetready.planning.budget import Budget

_LATE_START = 0.35 * YEAR  # a log that begins later than this in a year is no match for a whole one
_FEWEST_TESTED = 2


def reviewed_span(study: Study) -> Span:
    """Return the start and end of the time over which the season review adds up costs.

    That is a selected season with its off-season, or the selected dates, or else the calendar year of the
    latest record.
    """
    if study.selection.is_all_time:
        return year_span(
            to_day(study.settled.stops.start[study.scope.machines[study.settled.stops.machine]].max()).year
        )
    since, until = cost_span(study)
    return max(since, study.settled.span[0]) if np.isinf(since) else since, min(
        until, study.settled.span[1]
    ) if np.isinf(until) else until


def _so_far(study: Study, span: Span) -> Span:
    """Return the time range `span` cut off at the end of the log, for a year that is still in progress."""
    return span[0], min(span[1], study.settled.span[1])


def span_title(study: Study, span: Span) -> Text:
    if span == year_span(year := to_day(span[0]).year):
        return (Message("{year} so far") if study.now < span[1] else Message("the year {year}")).filled(
            year=str(year)
        )
    return Message(
        "{first} to {last}", first=day(to_day(span[0])), last=day(to_day(min(span[1] - 1, study.now)))
    )


def year_cost(study: Study) -> Text | None:
    span = reviewed_span(study)
    sums = total_cost(study, span)
    if not sums.cost > 0:
        return None
    if sums.planned_cost > 0:
        said = Message(
            "For {period}, the log's costs come to {total}: {failures} for failures, and {planned} for "
            "planned work."
        )
    else:
        said = Message("For {period}, the log's costs come to {total}.")
    return paragraph(
        said.filled(
            period=span_title(study, span),
            total=money(sums.cost),
            failures=money(sums.failure_cost),
            planned=money(sums.planned_cost),
        ),
        Message("{cost} of it was spent out of season.", cost=money(sums.off_season_cost))
        if sums.off_season_cost > 0
        else None,
        _year_before(study, span),
    )


def _year_before(study: Study, span: Span) -> Text | None:
    """Return a sentence on the costs of the dates in `span` a year earlier, or None if not comparable.

    An unfinished year is compared with the same days only.
    """
    same_days = a_year_before(span[0]), a_year_before(_so_far(study, span)[1])
    cost = total_cost(study, same_days).cost
    if (
        span[1] - span[0] > YEAR + DAY
        or study.settled.complete_span[0] > same_days[0] + min(_LATE_START, (span[1] - span[0]) / 2)
        or not cost > 0
    ):
        return None
    if cost == total_cost(study, (same_days[0], a_year_before(span[1]))).cost:
        return Message("A year earlier, they came to {cost}.", cost=money(cost))
    return Message("The same days a year earlier came to {cost}.", cost=money(cost))


def dearest_part(study: Study, span: Span) -> Text | None:
    parts = costs(study, "component", span)
    for part in parts[parts.component.map(is_physical).astype(bool) & (parts.cost > 0)].head(1).itertuples():
        return Message(
            "The dearest part was {component}, at {cost}.", component=part.component, cost=money(part.cost)
        )
    return None


def cost_notes(study: Study, span: Span) -> list[Text | None]:
    sums = total_cost(study, span)
    if np.isnan(sums.cost):
        return [Message("No record in this selection has a cost.")]
    return [
        Message("Every record counts, whatever its kind, in the season or out of it."),
        Message(
            "A season's costs take in its winter, so these are for {period}.", period=span_title(study, span)
        )
        if study.selection.season
        else None,
        Plural(
            "{count} record has no cost, and adds nothing.",
            "{count} records have no cost, and add nothing.",
            sums.without_cost,
        )
        if sums.without_cost
        else None,
        None if currency() else Message("No currency is set, so sums are as the log writes them."),
    ]


def decimals_of(budget: Budget) -> int:
    """Return the decimal places (0 or less) that round a budget's total to three significant digits."""
    return 2 - int(np.log10(max(budget.items.cost.max(), 100)))


def budget_summary(budget: Budget) -> Text:
    total = budget.items.round(decimals_of(budget)).iloc[-1]
    return Message(
        "Budget about {cost} for the next year. Eight times in ten, it should lie between {low} and {high}.",
        cost=money(total.cost),
        low=money(total.low),
        high=money(total.high),
    )


def budget_test(budget: Budget) -> Text:
    tested = budget.tested[budget.tested.actual > 0]
    if budget.years < 1:
        return Message("The log covers less than a year, so this is scaled up, and rough.")
    if len(tested) < _FEWEST_TESTED:
        return Message("The log has too few years to test such a budget on.")
    ours, plain = (
        (tested[name] - tested.actual).abs().sum() / tested.actual.sum() for name in ("budget", "before")
    )
    return Plural(
        "Tried on {count} past year of this log, such a budget was off by {ours} on average, and “the same "
        "as last year” by {plain}.",
        "Tried on {count} past years of this log, such a budget was off by {ours} on average, and “the same "
        "as last year” by {plain}.",
        len(tested),
        ours=chance(ours),
        plain=chance(plain),
    )


def budget_notes(budget: Budget) -> list[Text | None]:
    return [
        budget_test(budget),
        Message("It does not repeat the {cost} that campaigns cost.", cost=money(about(budget.campaign_cost)))
        if budget.campaign_cost > 0
        else None,
        Message("Planned work is priced from the service plan, which costs more than earlier years did.")
        if budget.is_from_plan
        else None,
        Plural(
            "{count} failure has no cost, so the budget may be too low.",
            "{count} failures have no cost, so the budget may be too low.",
            budget.without_cost,
        )
        if budget.without_cost
        else None,
        Message("It is at the log's prices, with nothing added for inflation."),
    ]
