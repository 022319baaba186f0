"""The sentences for most results (`Finding`) of the analyses and the plans, looked up by their codes."""

from collections.abc import Callable

from fleetready.analysis.lives.laws import LAW_TITLES
from fleetready.domain.data.findings import Finding
from fleetready.domain.installation.locations import command
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import (
    chance,
    exact,
    fixed,
    hours,
    listing,
    number,
    paragraph,
    percent,
    quoted_names,
    round_percent,
)
from fleetready.domain.units.ages import UNIT_TITLES, age, amount_run
from fleetready.domain.units.money import money
from fleetready.planning.service.policy import TERM_NAMES
from fleetready.reporting.text.action_sentences import ACTION_SENTENCES
from fleetready.reporting.text.changes.change_advice import CHANGE_ADVICE
from fleetready.reporting.text.titles import FORM_TITLES

Sentences = dict[str, Callable[..., Text]]


def tell(finding: Finding) -> Text:
    """Return the sentence for a `Finding`, which is an analysis's result as a code with named values.

    A value that is itself a `Finding` is turned into its sentence first.
    """
    values = {
        name: tell(value) if isinstance(value, Finding) else value for name, value in finding.values.items()
    }
    return SENTENCES[finding.code](**values)


def _shop_load(machines: int, load: float, capacity: float) -> Text:
    return Plural(
        "At this interval {count} machine brings {load} overhauls a year, and the shop can do {capacity}.",
        "At this interval {count} machines bring {load} overhauls a year, and the shop can do {capacity}.",
        machines,
        load=number(load),
        capacity=number(capacity),
    )


def _reliability(component: str, share: float, worked: float, level: float, unit: str) -> Text:
    return paragraph(
        Message("The machine stays reliable enough.")
        if share >= level
        else Message("The machine does not stay reliable enough."),
        Message(
            "By its fitted law, {share} of {component} last the {worked} worked between overhauls; "
            "{level} is asked.",
            share=chance(share),
            component=component,
            worked=age(worked, unit),
            level=round_percent(level),
        ),
    )


_OUTRUNS_CLOCK = Message(
    "The meter gains more than it can in the time that has passed. It is used as written. If it counts "
    "another unit, say so under Settings › Machines."
)
_COEFFICIENTS = {"start": Message("starts"), "slope": Message("slopes"), "curvature": Message("curvatures")}

_AVAILABILITY: Sentences = {
    "no_data": lambda: Message("No data: the farm has no record in this period."),
    "no_downtime": lambda: Message("No availability: the log gives no ends or durations."),
    "withheld": lambda: Message("Withheld: over half of the farm's failures are of unknown length."),
    "at_most": lambda: Message("At most: some failures are of unknown length."),
    "never_ran": lambda machines: Message(
        "{machines} never ran, which makes the geometric mean 0.", machines=listing(machines)
    ),
    "no_register": lambda: Message(
        "Only machines that the log names are counted, so the farm may look worse than it is."
    ),
}
DOUBT_TITLES = {
    "never_closed": Message("Never closed"),
    "end_not_logged": Message("No end or duration in the log"),
    "zero_length": Message("Zero length"),
    "improbably_long": Message("Improbably long"),
    "end_disagrees": Message("End and duration disagree"),
    "unread_cells": Message("Cells that could not be read"),
    "outside_required_time": Message("Outside required time"),
    "meter_mistyped": Message("Meter mistyped"),
    "meter_goes_back": Message("Meter goes back"),
    "meter_outruns_clock": Message("Meter outruns the clock"),
}
_DOUBTS: Sentences = {
    "never_closed": lambda: Message(
        "The machine ran again, but no end was written, so each counts as a failure and adds no downtime."
    ),
    "end_not_logged": lambda: Message("Such records count as failures, but add no downtime."),
    "zero_length": lambda: Message(
        "Such records end the moment they start, so they count as failures and add no downtime."
    ),
    "improbably_long": lambda days: Plural(
        "Such records last over {count} day and count in full. Look for a mistyped date, or a repair left "
        "open.",
        "Such records last over {count} days and count in full. Look for a mistyped date, or a repair left "
        "open.",
        days,
    ),
    "end_disagrees": lambda: Message("The timestamps are used; with bare dates, the duration is."),
    "unread_cells": lambda: Message(
        "Such records count without those cells, whose text is kept. One whose end could not be read is "
        "of unknown length, and one whose time of day could not be read has a bare date."
    ),
    "outside_required_time": lambda: Message(
        "Such records fall outside the seasons or the machine's years in service, and do not count towards "
        "availability."
    ),
    "meter_mistyped": lambda: Message(
        "The readings before and after agree with each other but not with this one, which is set aside."
    ),
    "meter_goes_back": lambda: Message(
        "Until you answer on Readiness, each is taken as a new meter that started from zero, where that is "
        "possible."
    ),
    "meter_outruns_clock": lambda: _OUTRUNS_CLOCK,
}
_LIVES: Sentences = {
    "most_lack_positions": lambda quantity: Message(
        "A machine has {quantity} of these and most records give no position, so these are times between "
        "failures and not the lives of parts.",
        quantity=fixed(quantity),
    ),
    "thin_positions": lambda: Message(
        "A machine has several of these, and too few records give the same position twice. So these are "
        "times between failures of any of them, and not the lives of parts."
    ),
    "whole_system": lambda components: Message(
        "These are times between failures of the whole system, since its parts have too few each: "
        "{components}.",
        components=listing(components, 6),
    ),
    "no_component_named": lambda: Message(
        "These records name no component, so these are times between failures and not the lives of parts."
    ),
    "some_lack_positions": lambda records: Plural(
        "Left out: {count} record with no position, so lives may read too long.",
        "Left out: {count} records with no position, so lives may read too long.",
        records,
    ),
    "one_part_assumed": lambda: Message(
        "Where no position is given, each machine is assumed to have one of these."
    ),
    "first_spells_left_out": lambda spells: Plural(
        "Left out: {count} spell before a part's first record, whose starting age is unknown.",
        "Left out: {count} spells before a part's first record, whose starting age is unknown.",
        spells,
    ),
    "ages_by_meter": lambda: Message(
        "Where a machine has meter readings, ages are the meter's, up to its last reading."
    ),
    "ages_outrun_clock": lambda: paragraph(Message("See Data quality."), _OUTRUNS_CLOCK),
    "ages_across_falls": lambda: Message(
        "A meter fell, and is taken for a new one until you say whether it was changed, rolled over or was "
        "mistyped. Readiness and `{command}` ask.",
        command=command("setup"),
    ),
    "other_unit_apart": lambda unit: Message(
        "Its lives in {unit} are kept apart, since hours and distance do not mix.", unit=UNIT_TITLES[unit]
    ),
    "zero_lives": lambda lives: Plural(
        "Set aside: {count} life of zero length.", "Set aside: {count} lives of zero length.", lives
    ),
}
# These name the time that a stock of spares is for, within a longer sentence.
_PERIODS: Sentences = {
    "period_of_table": lambda: Message("a period as long as the table's"),
    "all_retired": lambda: Message("no machines, since all are retired"),
    "season_like_last": lambda: Message("a season like the last"),
    "one_year": lambda: Message("a year"),
    "coming_season": lambda names: Message("season {names}", names=listing(names, 2)),
    "hours_given": lambda: Message("the time given"),
}
_SPARES: Sentences = {
    "table_hours_assumed": lambda hours_logged: Message(
        "A component table does not say how long its machines were watched. The sum of its mean lives, "
        "{hours_logged}, stands in for that: if they ran half as long, demand is twice this.",
        hours_logged=hours(hours_logged),
    ),
    "short_record": lambda times: Message(
        "The stock is for {times} times the hours on record, so it is a rough guess.", times=fixed(times)
    ),
}
_INTERVALS: Sentences = {
    "manual_stays": lambda: Message("The manual's interval stays."),
    "too_few_failures": lambda failures, needed: Plural(
        "Too few data: {count} failure of known age, and it takes {needed}.",
        "Too few data: {count} failures of known age, and it takes {needed}.",
        failures,
        needed=needed,
    ),
    "too_few_units": lambda units, needed: Plural(
        "Too few data: {count} unit measured, and it takes {needed}.",
        "Too few data: {count} units measured, and it takes {needed}.",
        units,
        needed=needed,
    ),
    "wear_unclear": lambda component: Message(
        "The data are too few to show whether {component} wears out.", component=component
    ),
    "interval_beyond_data": lambda longest, unit: Message(
        "The best interval lies far beyond the longest life seen, {longest}, so the data cannot vouch for "
        "it.",
        longest=age(longest, unit),
    ),
    "no_drift": lambda limit: Message(
        "The readings do not drift towards the {limit}, so they call for no interval.", limit=limit
    ),
    "law_used": lambda law, failures, component: Plural(
        "By the {law} law, fitted to {count} failure of {component}.",
        "By the {law} law, fitted to {count} failures of {component}.",
        failures,
        law=LAW_TITLES[law],
        component=component,
    ),
    "up_hours_not_running_hours": lambda share: Message(
        "These are up hours. By the register's hours a day, 100 of them are {running} of running, which "
        "is what the service plan counts.",
        running=hours(100 * share),
    ),
    "not_normal": lambda coefficient, p_value: Message(
        "The {coefficients} of the units fail the Shapiro-Wilk test of normality (p = {p_value}), so "
        "read the curve with care.",
        coefficients=_COEFFICIENTS[coefficient],
        p_value=exact(p_value, 2),
    ),
    "few_units": lambda units: Plural(
        "Only {count} unit was measured: the spread between units is uncertain.",
        "Only {count} units were measured: the spread between units is uncertain.",
        units,
    ),
    "few_readings": lambda enough: Plural(
        "Most units have fewer than {count} reading: their paths are uncertain.",
        "Most units have fewer than {count} readings: their paths are uncertain.",
        enough,
    ),
    "units_left_out": lambda units: Plural(
        "Left out, for too few readings: {count} unit.",
        "Left out, for too few readings: {count} units.",
        units,
    ),
    "better_form": lambda form: Message(
        "A line fits these readings badly; the {form} form fits much better.", form=FORM_TITLES[form]
    ),
    "lacks_terms": lambda terms: Message(
        "Needs the {terms}.", terms=listing((TERM_NAMES[name] for name in terms), 9)
    ),
    "never_wears_out": lambda: Message(
        "Run to failure: it does not wear out, so a new part is no better than an old one."
    ),
    "no_interval_better": lambda: Message("Run to failure: no interval does better."),
    "shorter_always_better": lambda: Message(
        "By these inputs a service costs or takes nothing, so shorter is always better. Check the "
        "service cost and hours."
    ),
    "service_every": lambda interval, unit, reliability: Message(
        "Service every {interval}; {reliability} last that long.",
        interval=amount_run(interval, unit),
        reliability=chance(reliability),
    ),
    "cost_unmet": lambda asked, best: Message(
        "The max cost of {asked} an hour cannot be met: the lowest is {best}.",
        asked=money(asked),
        best=money(best),
    ),
    "target_unmet": lambda asked, best: Message(
        "The target of {asked} cannot be met: the highest availability is {best}.",
        asked=round_percent(asked),
        best=percent(best),
    ),
    "level_unmet": lambda asked, best: Message(
        "The level of {asked} cannot be met: only {best} start within the limit.",
        asked=round_percent(asked),
        best=percent(best),
    ),
}
_VISITS: Sentences = {
    "tasks_without_machines": lambda tasks: Message(
        "No machine in service has {tasks}. Check that the task's model, farm and machine are spelled as "
        "in the register.",
        tasks=quoted_names(tasks),
    ),
    "daily_hours_unknown": lambda machines: Plural(
        "Hours a day are not known for {count} machine, so all working hours count as use. Set them in "
        "the register.",
        "Hours a day are not known for {count} machines, so all working hours count as use. Set them in "
        "the register.",
        machines,
    ),
    "pace_unknown": lambda machines: Plural(
        "Tasks by distance cannot be dated for {count} machine, which lacks two readings of an odometer.",
        "Tasks by distance cannot be dated for {count} machines, which lack two readings of an odometer.",
        machines,
    ),
    "seasons_repeat": lambda: Message(
        "Past the last declared season, its dates are taken to repeat each year."
    ),
    "plan_cut_short": lambda jobs: Plural(
        "The plan is cut short at {count} job. Choose one farm to see all of it.",
        "The plan is cut short at {count} jobs. Choose one farm to see all of it.",
        jobs,
    ),
    "last_time_unknown": lambda: Message("A task has no record of its last time"),
    "pulled_ahead": lambda: Message("Pulled ahead of the season"),
}
_OVERHAULS: Sentences = {
    "shop_not_checked": lambda: Message(
        "The shop's load is not checked: that takes its capacity and a number of machines."
    ),
    "shop_copes": lambda **load: paragraph(Message("The shop can carry the fleet."), _shop_load(**load)),
    "shop_overloaded": lambda copes_from_years, **load: paragraph(
        Message("The shop cannot carry the fleet."),
        _shop_load(**load),
        Message("It copes from {years} years between overhauls.", years=number(copes_from_years)),
    ),
    "no_component_to_check": lambda: Message(
        "Reliability is not checked: name the component whose wear calls for an overhaul."
    ),
    "no_law_to_check": lambda component: Message(
        "Reliability is not checked: there is no fitted law for the life of {component}.", component=component
    ),
    "check_beyond_data": lambda component, worked, longest, unit: Message(
        "Reliability is not checked: a machine works {worked} between overhauls, and no {component} has "
        "been watched for longer than {longest}.",
        worked=age(worked, unit),
        component=component,
        longest=age(longest, unit),
    ),
    "no_log_to_check": lambda: Message(
        "Reliability is not checked: it takes a log to know how much a machine runs in a year."
    ),
    "reliability_checked": _reliability,
    "no_date_in_service": lambda: Message("No date in service"),
    "life_ends_first": lambda: Message("Its service life ends first"),
    "permitted_already": lambda: Message("Permitted already"),
}
_MODELS: Sentences = {
    "add_servicing": lambda: Message("Add servicing operations."),
    "add_repairs": lambda: Message("Add operations of the kind “repair”."),
    "add_grades": lambda: Message("Add the number of grades, under fluids and tools."),
    "add_tools": lambda: Message("Add tools and service points, under fluids and tools."),
    "add_standard_parts": lambda: Message("Add standard parts and their sizes, under fluids and tools."),
    "add_prices": lambda: Message("Add parts with their prices and repair costs."),
    "add_part_steps": lambda: Message(
        "Add parts with their shares and equipment factor, and the repair steps of each."
    ),
    "add_assembly_steps": lambda: Message(
        "Add parts with their shares and equipment factor, and the repair steps of each, and the steps "
        "of dismantling each assembly."
    ),
}
SENTENCES: Sentences = {
    "none": lambda: "",
    "several": lambda findings: paragraph(*map(tell, findings)),
    "refused": lambda reason: reason,
    **_AVAILABILITY,
    **_DOUBTS,
    **_LIVES,
    **_PERIODS,
    **_SPARES,
    **ACTION_SENTENCES,
    **CHANGE_ADVICE,
    **_INTERVALS,
    **_VISITS,
    **_OVERHAULS,
    **_MODELS,
}
