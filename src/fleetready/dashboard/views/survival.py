"""The Survival page: how long do my parts last, and what fails next?"""

from dataclasses import replace

import pandas as pd
import streamlit as st

from fleetready.analysis.forecast.risks import MOST_DAYS, RISK_DAYS, coming_risks
from fleetready.analysis.lives.fitting import Fits
from fleetready.analysis.lives.laws import LAW_TITLES
from fleetready.analysis.lives.life_study import MOST_GROUPS, LifeStudy
from fleetready.analysis.lives.repeats import repeats
from fleetready.analysis.lives.spells import Lives
from fleetready.dashboard.shell.page import Page, nothing_to_show, open_page
from fleetready.dashboard.widgets.charts import show_chart
from fleetready.dashboard.widgets.editors import offer_age_unit, set_component_field
from fleetready.dashboard.widgets.inputs import choose, choose_several
from fleetready.dashboard.widgets.saving import save_button, saving
from fleetready.dashboard.widgets.sections import choose_section
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import aside, how_computed, lead, notice, say
from fleetready.domain.text.messages import Message, tr
from fleetready.domain.text.names import UNSPECIFIED, name_key
from fleetready.domain.text.phrases import capitalised, hours, paragraph
from fleetready.domain.units.ages import UNIT_TITLES
from fleetready.domain.units.time import to_moments
from fleetready.reporting.charts import life_charts
from fleetready.reporting.tables import life_tables
from fleetready.reporting.tables.cells import filled_columns
from fleetready.reporting.text import explanations
from fleetready.reporting.text.findings import tell
from fleetready.reporting.text.fleet import advice_sentences, life_sentences
from fleetready.reporting.text.fleet.life_sentences import TABLE_SPREAD

_MOST_SUMMARISED = 40
_COMPARED_BY = {
    "component": Message("Share still working, by component"),
    "farm": Message("Share still working, by farm"),
    "model": Message("Share still working, by model"),
    "season": Message("Share still working, by season"),
}


def show() -> None:
    page = open_page()
    study, life = page.study, LifeStudy(page.study)
    if life.tabled_components:
        _from_table(life)
    elif not life.components:
        nothing_to_show(
            Message("There are no failures in this selection."),
            Message("Upload a breakdown log that names components, a list of lives, or a component table."),
        )
    if life.components:
        sections = {Message("How long it lasts"): _how_long, Message("Compare"): _compare}
        if study.is_observed and study.has_data:
            sections |= {
                Message("Getting worse?"): _trend,
                Message("Repeat repairs"): _repeats,
                Message("What fails next"): _what_fails_next,
            }
        choose_section(sections)(page, life)
        page.link_to_data_quality()


def _how_long(page: Page, life: LifeStudy) -> None:
    asked = name_key(st.query_params.get("component", ""))
    opening = min(life.components, key=lambda name: (name_key(name) != asked, name == UNSPECIFIED))
    first = life.components.index(opening)
    component = choose(
        Message("Component"), life.components, f"component {asked}", index=first, label_visibility="collapsed"
    )
    types, key = life.types_with(component), f"type with {component}"
    life = life.of_one_type(component, choose(Message("Type"), types, key) if len(types) > 1 else None)
    answer = st.container()
    new_at_start = page.study.data.components != [] and st.checkbox(
        tr("All parts were new when the period began")
    )
    if len(in_units := life.in_each_unit(component, new_at_start)) > 1:
        units = {each.lives(component, new_at_start).unit: each for each in in_units}
        with answer:
            life = units[
                choose(Message("Lives in"), list(units), f"unit {component}", UNIT_TITLES.__getitem__)
            ]
    lives, curve, fits = (
        life.lives(component, new_at_start),
        life.curve(component, new_at_start),
        life.fits(component, new_at_start),
    )
    wear = life.wear(component, new_at_start)
    with answer:
        lead(life_sentences.lasts(lives, curve))
        if lives.failures:
            show_chart(life_charts.survival(curve, [], lives.between_failures, lives.unit))
            say(life_sentences.ageing(lives, fits, wear, with_shape=False))
    notice(map(tell, lives.notes))
    is_logged_part = component in page.study.data.components and component != UNSPECIFIED
    if page.workspace.access.edits_everything and is_logged_part:
        _quantity_form(page, component)
    listed = page.study.data.tables["lives"]
    offer_age_unit(page.workspace, "lives", listed[listed.component == component])
    if lives.failures and st.toggle(tr("Show the statistics")):
        say(paragraph(life_sentences.ageing(lives, fits, wear), life_sentences.best_fit(lives, fits)))
        aside(life_sentences.numbers_at_risk(lives.sample, lives.unit))
        if fits.best:
            _fit_details(curve, fits, lives)
    if len(lives.rows) and st.toggle(tr("Show the lives behind the curve")):
        _lives_table(lives)
    how_computed(explanations.SURVIVAL)


def _law_title(name: str) -> str:
    return str(capitalised(LAW_TITLES[name]))


def _quantity_form(page: Page, component: str) -> None:
    known = page.study.data.part_facts("quantity", [component])[0]
    with st.popover(tr("Change how many a machine has")), st.form(f"quantity {component}", border=False):
        quantity = st.number_input(
            tr("How many of these does one machine have?"), 1, value=int(known) if known >= 1 else 1
        )
        if save_button(tr("Save"), "quantity", component, in_form=True):
            with saving():
                set_component_field(page.workspace, component, "quantity", quantity)


def _fit_details(curve: pd.DataFrame, fits: Fits, lives: Lives) -> None:
    by_name = {fit.law.name: fit for fit in fits.ranked}
    fit = by_name[choose(Message("Law"), list(by_name), "law", _law_title)]
    oldest = curve.hours.max()
    with_law = life_charts.survival(curve, [fit], lives.between_failures, lives.unit)
    show_chart(replace(with_law, title=Message("The law against the records")))
    left, right = st.columns(2)
    with left:
        show_chart(life_charts.probability_plot(curve, fit, lives.unit))
    with right:
        show_chart(life_charts.failure_rate(fit, oldest, lives.unit))
    show_chart(life_charts.fitted_band(fit, oldest, lives.unit))
    table = life_tables.within_reach(fits.table())
    columns = [
        "law",
        "aicc",
        "beyond_data",
        "mean_hours",
        "mean_low",
        "mean_high",
        "b10_hours",
        "b10_low",
        "b10_high",
    ]
    columns += [f"{name}{end}" for name in ("shape", "scale", "mu", "sigma") for end in ("", "_low", "_high")]
    show_table(
        table.assign(law=table.law.map(_law_title), age_unit=lives.unit),
        "fits",
        columns,
        Message("The fits, best first, with 90% intervals"),
    )


def _lives_table(lives: Lives) -> None:
    show_table(
        lives.rows.assign(began=to_moments(lives.rows.began.to_numpy(float))),
        "lives",
        ["farm", "machine", "position", "began", "entry_hours", "hours", "failed", "count"],
    )


def _compare(page: Page, life: LifeStudy) -> None:
    by = choose(
        Message("Compare"),
        list(_COMPARED_BY),
        "compare by",
        lambda name: capitalised(life_sentences.GROUP_NAMES[name]),
    )
    if by == "component":
        components = choose_several(
            Message("Components"), life.components, life.components[:4], max_selections=MOST_GROUPS
        )
    else:
        components = [choose(Message("Component"), life.components, "component")]
    comparison = life.compare(by, components)
    lead(life_sentences.difference(comparison, by))
    notice(life_sentences.machine_type_note(life, name) for name in components if by != "model")
    if comparison.curves:
        show_chart(life_charts.compared(comparison.curves, _COMPARED_BY[by], comparison.unit))
    if by == "component":
        show_table(
            filled_columns(life_tables.life_summary(life, life.components[:_MOST_SUMMARISED])),
            "component lives",
            title=Message("The components that fail most"),
            statistics=["law", "shape"],
        )
    how_computed(explanations.SURVIVAL)


def _trend(page: Page, life: LifeStudy) -> None:
    component = choose(
        Message("Component"),
        [None, *life.components],
        "trend component",
        lambda name: name or Message("All components"),
    )
    trends, curve = life.trends(component), life.mean_cumulative(component)
    lead(life_sentences.worsening(trends))
    if len(curve):
        show_chart(life_charts.mean_cumulative(curve))
    if len(trends):
        show_table(
            trends,
            "trends",
            [
                "farm",
                "machine",
                "getting_worse",
                "failures",
                "crow_shape",
                "current_mtbf_hours",
                "laplace",
                "p_value",
            ],
            Message("Each machine, most suspect first"),
            statistics=["crow_shape", "laplace", "p_value"],
        )
    how_computed(explanations.TREND)


def _repeats(page: Page, life: LifeStudy) -> None:
    lead(advice_sentences.repeat_repairs(page.study))
    figures = ["comes_back", "repairs", "repeats", "expected_repeats"]
    if len(parts := repeats(page.study, "component")):
        show_table(parts, "repeats by component", ["component", *figures], Message("By component"))
    if len(machines := repeats(page.study, "machine")):
        show_table(machines, "repeats by machine", ["farm", "machine", *figures], Message("By machine"))
    how_computed(explanations.REPEATS)


def _what_fails_next(page: Page, life: LifeStudy) -> None:
    risks = coming_risks(page.study, st.number_input(tr("Days ahead"), 1, MOST_DAYS, RISK_DAYS, width=200))
    lead(advice_sentences.riskiest(risks))
    say(advice_sentences.back_test(risks))
    if risks.back_test.has_skill and len(risks.machines):
        left, right = st.columns(2, gap="medium")
        with left:
            show_table(risks.machines, "machine risks", title=Message("Machines, riskiest first"))
        with right:
            show_table(
                risks.back_test.bands,
                "back-test",
                title=Message("How earlier forecasts did"),
                labels={"count": Message("Forecasts")},
            )
    if len(risks.parts):
        show_table(
            risks.parts, "part risks", list(risks.parts), Message("Parts that wear out, most worn first")
        )
    how_computed(explanations.RISK)


def _from_table(life: LifeStudy) -> None:
    laws, refusals = life.table_laws(life.tabled_components)
    if laws:
        table = life_tables.law_summary(laws)
        first, last = table.iloc[0], table.iloc[-1]
        lead(
            Message(
                "{first} has the shortest mean life, {shortest}, and {last} the longest, {longest}.",
                first=first.component,
                shortest=hours(first.mean_hours),
                last=last.component,
                longest=hours(last.mean_hours),
            )
            if len(table) > 1
            else Message(
                "{component} has the shortest mean life, {mean_hours}.",
                component=first.component,
                mean_hours=hours(first.mean_hours),
            )
        )
        notice(paragraph(TABLE_SPREAD, Message("Fits, trends and risks take a log.")), "warning")
        show_chart(life_charts.table_laws(laws))
        show_table(table, "component lives")
    notice(refusals)
