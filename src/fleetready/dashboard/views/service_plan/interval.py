"""The "Find an interval" tab: the best service interval from wear readings, lives or a Weibull model."""

from typing import Any

import numpy as np
import streamlit as st

from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.study import Study
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.widgets.charts import show_chart
from fleetready.dashboard.widgets.editors import offer_age_unit
from fleetready.dashboard.widgets.inputs import HALF_PHONE, choose, number_input, required_number
from fleetready.dashboard.widgets.saving import save_button, saving
from fleetready.dashboard.widgets.tables import show_grid, show_table
from fleetready.dashboard.widgets.text import cards, heading, how_computed, lead, notice, say
from fleetready.domain.text.messages import Message, Text, tr
from fleetready.domain.text.phrases import capitalised, paragraph, percent
from fleetready.domain.units.ages import UNIT_SIGNS, UNIT_TITLES, UNITS
from fleetready.domain.units.money import in_currency
from fleetready.planning.next_season import next_season
from fleetready.planning.service.assignments import in_force, tasks_in_force
from fleetready.planning.service.drift import FORMS, Drift, Limit, fit_drift
from fleetready.planning.service.intervals import (
    Basis,
    Decision,
    drift_basis,
    lives_basis,
    reading_groups,
    typed_basis,
    usual_pace,
)
from fleetready.planning.service.policy import NEEDS, Terms
from fleetready.reporting.charts import service_charts
from fleetready.reporting.tables.cells import plain_rows
from fleetready.reporting.text import explanations
from fleetready.reporting.text.findings import tell
from fleetready.reporting.text.fleet.headlines import cost_per
from fleetready.reporting.text.plans import plan_sentences
from fleetready.reporting.text.titles import CRITERION_TITLES, FORM_TITLES
from fleetready.store.entries.settings import set_money

_DRIFT, _LIVES, _TYPED = "drift", "lives", "typed"
_SOURCE_TITLES: dict[str, Text] = {
    _DRIFT: Message("Wear readings"),
    _LIVES: Message("A component's lives"),
    _TYPED: Message("A Weibull law"),
}
_USUAL_SEASON_HOURS = 2000
Task = dict[str, Any]


def find_interval(page: Page) -> None:
    study = page.study
    sources = [
        *([_DRIFT] if len(study.data.tables["readings"]) else []),
        *([_LIVES] if LifeStudy(study).components else []),
        _TYPED,
    ]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        source = choose(
            Message("Base it on"), sources, "interval source", _SOURCE_TITLES.__getitem__, width=220
        )
        basis, task, drift = {_DRIFT: _from_drift, _LIVES: _from_lives, _TYPED: _from_law}[source](study)
    if _DRIFT not in sources:
        link(
            "upload",
            Message("Upload wear readings, to find an interval before anything fails"),
            "upload_file",
        )
    if basis is None:
        say(Message("Give the limit at which the part must be serviced."))
        return
    answer = st.container()
    if (in_its_unit := in_force(task, basis.unit)) is not None:
        task["interval_now"] = round(in_its_unit / basis.running_share, 0 if basis.running_share != 1 else 6)
    terms, today, season_hours = _ask_terms(page, task, basis.unit)
    decision = Decision(basis, terms)
    answers = [decision.advise(criterion) for criterion in NEEDS]
    chosen = next(advice for advice in answers if advice.criterion == decision.recommended)
    with answer:
        lead(plan_sentences.recommendation(decision, chosen, today, season_hours))
        say(plan_sentences.uncertainty(decision, chosen))
        notice(map(tell, basis.notes))
    if decision.policy:
        heading(Message("The five criteria"))
        cards(
            (
                Message("{criterion} (recommended)", criterion=CRITERION_TITLES[advice.criterion])
                if advice is chosen
                else CRITERION_TITLES[advice.criterion],
                paragraph(tell(advice.advice), _figures(advice.figures, basis.unit)),
            )
            for advice in answers
        )
        for chart in service_charts.policy_charts(decision.policy, answers, today, basis.unit):
            show_chart(chart)
    if drift:
        _show_drift(drift)
        stored = study.data.tables["readings"]
        offer_age_unit(page.workspace, "readings", stored[stored.parameter == task["about"]])
    how_computed(explanations.INTERVAL)


def _figures(figures: dict[str, float], unit: str) -> Text:
    availability, cost = (figures.get(name, np.nan) for name in ("availability", "cost_per_unit"))
    return paragraph(
        Message("Availability {availability}.", availability=percent(availability))
        if availability >= 0
        else None,
        Message("Cost: {cost}.", cost=cost_per(cost, unit)) if cost >= 0 else None,
    )


def _task_for(study: Study, column: str, name: str) -> Task:
    """Return the first service task that checks a wear parameter or replaces a component, to prefill a form.

    `column` is "parameter" or "component", and `name` is its value.
    """
    tasks = tasks_in_force(study.data)
    tasks = tasks[(tasks[column] == name) & (tasks.replaces | (column == "parameter"))]
    return {**next(iter(plain_rows(tasks.head(1))), {}), "about": name}


def _from_drift(study: Study) -> tuple[Basis | None, Task, Drift | None]:
    parameter = choose(
        Message("Parameter"), list(study.data.tables["readings"].parameter.unique()), "parameter", width=240
    )
    groups, task = reading_groups(study.data, parameter), _task_for(study, "parameter", parameter)
    group = (
        choose(
            Message("Conditions"),
            list(groups),
            "group",
            lambda name: name or Message("Not stated"),
            width=HALF_PHONE,
        )
        if len(groups) > 1
        else next(iter(groups))
    )
    side = choose(
        Message("Limit is"),
        ["upper", "lower"],
        f"side {parameter}",
        lambda name: Message("An upper one") if name == "upper" else Message("A lower one"),
        index=int(task.get("lower_limit") is not None),
        width=150,
    )
    value = _number(Message("Limit"), task, f"{side}_limit", least=-np.inf)
    form = choose(Message("Path"), FORMS, "form", lambda name: capitalised(FORM_TITLES[name]), width=150)
    if value is None:
        return None, task, None
    limit = Limit(value, side == "upper")
    return drift_basis(study, groups[group], limit, form), task, fit_drift(groups[group], limit, form)


def _from_lives(study: Study) -> tuple[Basis | None, Task, Drift | None]:
    component = choose(Message("Component"), LifeStudy(study).components, "component")
    task = _task_for(study, "component", component)
    repairs = study.components.set_index("component").mean_repair_hours
    if task.get("repair_hours") is None and component in repairs:
        task["repair_hours"] = round(float(repairs[component]), 1)
    return lives_basis(study, component), task, None


def _from_law(study: Study) -> tuple[Basis | None, Task, Drift | None]:
    shape = required_number(Message("Shape"), 2.5, "shape")
    scale = required_number(Message("Scale"), 1000, "scale")
    unit = choose(Message("Ages in"), UNITS, "typed unit", UNIT_TITLES.__getitem__, width=HALF_PHONE)
    return typed_basis(shape, scale, unit, usual_pace(study, unit)), {"about": "typed"}, None


def _number(text: Text, task: Task, name: str, least: float = 0, hint: Text | None = None) -> float | None:
    known = task.get(name)
    value = float(known) if isinstance(known, int | float) else None
    return number_input(text, value, f"{task['about']} {name}", least, help=str(hint) if hint else None)


def _ask_terms(page: Page, task: Task, unit: str) -> tuple[Terms, float | None, float]:
    study = page.study
    season = round(next_season(study).machine_hours, -1) if study.is_observed and study.has_data else None
    task = {
        **task,
        "hour_value": study.data.settings.get("hour_value"),
        "season_hours": season or _USUAL_SEASON_HOURS,
    }
    with st.container(border=True):
        with st.container(horizontal=True):
            costs = [
                _number(text, task, name)
                for name, text in (
                    ("service_cost", in_currency(Message("Service cost"))),
                    ("repair_cost", in_currency(Message("Repair cost"))),
                )
            ]
            times = [
                _number(text, task, name)
                for name, text in (
                    ("service_hours", Message("Service time (h)")),
                    ("repair_hours", Message("Repair time (h)")),
                )
            ]
            hour_value = _number(
                in_currency(Message("Hour value")),
                task,
                "hour_value",
                hint=Message("What a working hour is worth, for the ideal point."),
            )
            today = _number(
                Message("Interval now ({unit})", unit=UNIT_SIGNS[unit]),
                task,
                "interval_now",
                hint=Message("Leave it empty if the part runs to failure."),
            )
            season_hours = _number(
                Message("Hours a season"), task, "season_hours", hint=Message("Of one machine.")
            )
            max_cost = _number(
                in_currency(Message("Max cost an hour")),
                task,
                "max_cost",
                hint=Message("For the most availability within a cost."),
            )
            target = _number(
                Message("Target (%)"),
                task,
                "target",
                hint=Message("The least availability, for the lowest cost at a target."),
            )
        is_safety = st.checkbox(
            tr("It is a safety part"), bool(task.get("safety")), key=f"{task['about']} safety"
        )
        level = st.slider(
            tr("Share that must last until the service (%)"),
            80,
            99,
            95 if is_safety else 90,
            help=tr("90 to 98 for safety parts, 85 to 90 for others."),
        )
        if (
            hour_value
            and hour_value != task["hour_value"]
            and page.workspace.access.edits_everything
            and save_button(tr("Use this value of an hour in the plan"), "hour value")
        ):
            with saving():
                set_money(page.workspace, None, hour_value)
    terms = Terms(
        costs[0],
        costs[1],
        times[0],
        times[1],
        hour_value,
        max_cost,
        None if target is None else target / 100,
        level / 100,
        is_safety,
    )
    return terms, today, _USUAL_SEASON_HOURS if season_hours is None else season_hours


def _show_drift(drift: Drift) -> None:
    show_chart(service_charts.drift_paths(drift, drift.readings.parameter.iloc[0]))
    if np.isfinite(drift.median_hours):
        for column, chart in zip(st.columns(2), service_charts.time_to_limit(drift), strict=True):
            with column:
                show_chart(chart)
    heading(
        Message("The paths' coefficients, of the value's logarithm")
        if drift.form == "exponential"
        else Message("The paths' coefficients")
    )
    show_grid(drift.coefficient_table(), {"p_value": Message("Shapiro-Wilk p (normal above 0.05)")})
    show_table(
        drift.unit_table(),
        "units",
        title=Message("Each unit's remaining life"),
        labels={"value": Message("Last reading")},
    )
