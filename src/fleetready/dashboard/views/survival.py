"""The sections of the Survival page."""

import pandas as pd
import streamlit as st

from fleetready.analysis.lives.fitting import LAW_TITLES, Fits
from fleetready.analysis.lives.life_study import MOST_GROUPS, TABLE_SPREAD
from fleetready.analysis.lives.spells import Lives
from fleetready.analysis.study import Study
from fleetready.dashboard.shell.page import View, saving
from fleetready.dashboard.widgets.display import show_chart
from fleetready.dashboard.widgets.editors import set_part_fact
from fleetready.dashboard.widgets.inputs import choose
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import aside, how_computed, lead, notice, say
from fleetready.domain.names import UNSPECIFIED, machine_name
from fleetready.domain.records import to_moments
from fleetready.domain.wording import chance, count, hours
from fleetready.reporting.charts import life_charts
from fleetready.reporting.tables import life_tables
from fleetready.reporting.text import explanations, fleet_sentences, life_sentences

_MOST_SUMMARISED = 40


def how_long(view: View) -> None:
    life = view.study.life
    with st.container(horizontal=True, vertical_alignment="bottom"):
        component = choose("Component", life.components, "component")
        new_at_start = view.study.data.components != [] and st.checkbox(
            "All parts were new when the period began"
        )
    lives, curve, fits = (
        life.lives(component, new_at_start),
        life.curve(component, new_at_start),
        life.fits(component, new_at_start),
    )
    lead(life_sentences.lasts(lives, curve))
    if lives.failures:
        say(life_sentences.ageing(lives, fits))
        say(life_sentences.best_fit(lives, fits))
        shown = (
            st.pills(
                "Laws to draw",
                [fit.law.name for fit in fits.ranked],
                selection_mode="multi",
                default=[fit.law.name for fit in fits.ranked[:1]],
                format_func=_law_title,
                key=f"laws {component}",
            )
            if fits.ranked
            else []
        )
        drawn = [fit for fit in fits.ranked if fit.law.name in shown]
        show_chart(life_charts.survival(curve, drawn, lives.between_failures))
        aside(life_sentences.numbers_at_risk(curve))
    notice(lives.notes)
    is_logged_part = component in view.study.data.components and component != UNSPECIFIED
    if view.workspace.access.edits_everything and is_logged_part:
        _quantity_form(view, component)
    if fits.best and st.toggle("Show the fits in detail"):
        _fit_details(curve, fits)
    if len(lives.rows) and st.toggle("Show the lives behind the curve"):
        _lives_table(lives)
    how_computed(explanations.SURVIVAL)


def _law_title(name: str) -> str:
    return LAW_TITLES[name].capitalize()


def _quantity_form(view: View, component: str) -> None:
    known = view.study.data.part_facts("quantity", [component])[0]
    with st.popover("Change how many a machine has"), st.form("quantity", border=False):
        quantity = st.number_input(
            "How many of these does one machine have?", 1, value=int(known) if known >= 1 else 1
        )
        if st.form_submit_button("Save"):
            with saving("The quantity is saved."):
                set_part_fact(view, "quantity", {component: quantity})


def _fit_details(curve: pd.DataFrame, fits: Fits) -> None:
    by_name = {fit.law.name: fit for fit in fits.ranked}
    fit = by_name[choose("Law", list(by_name), "law", _law_title)]
    oldest = curve.hours.max()
    left, right = st.columns(2)
    with left:
        show_chart(life_charts.probability_plot(curve, fit))
    with right:
        show_chart(life_charts.failure_rate(fit, oldest))
    show_chart(life_charts.fitted_band(fit, oldest))
    table = fits.table()
    columns = (
        "law aicc mean_hours mean_low mean_high b10_hours b10_low b10_high shape shape_low shape_high "
        "scale scale_low scale_high mu mu_low mu_high sigma sigma_low sigma_high"
    )
    show_table(
        table.assign(law=table.law.map(_law_title)),
        "fits",
        columns,
        "The fits, best first, with 90% intervals",
    )


def _lives_table(lives: Lives) -> None:
    show_table(
        lives.rows.assign(began=to_moments(lives.rows.began.to_numpy(float))),
        "lives",
        "farm machine position began hours failed count",
    )


def compare(study: Study) -> None:
    life = study.life
    by = choose(
        "Compare",
        ["component", "farm", "model", "season"],
        "compare by",
        lambda name: f"{name.capitalize()}s",
    )
    if by == "component":
        components = st.multiselect(
            "Components", life.components, life.components[:4], max_selections=MOST_GROUPS
        )
    else:
        components = [choose("Component", life.components, "component")]
    comparison = life.compare(by, components)
    lead(life_sentences.difference(comparison, f"{by}s"))
    if comparison.curves:
        show_chart(life_charts.compared(comparison.curves, f"Share still working, by {by}"))
    if by == "component":
        show_table(
            life_sentences.life_summary(life, life.components[:_MOST_SUMMARISED]),
            "component lives",
            title="The components that fail most",
        )
    how_computed(explanations.SURVIVAL)


def trend(study: Study) -> None:
    component = choose(
        "Component", [None, *study.life.components], "trend component", lambda name: name or "All components"
    )
    trends, curve = study.life.trends(component), study.life.mean_cumulative(component)
    lead(life_sentences.worsening(trends))
    if len(curve):
        show_chart(life_charts.mean_cumulative(curve))
    if len(trends):
        show_table(
            trends,
            "trends",
            "farm machine getting_worse failures crow_shape current_mtbf_hours laplace p_value",
            "Each machine, most suspect first",
        )
    how_computed(explanations.TREND)


def what_fails_next(study: Study) -> None:
    days = st.number_input("Days of work ahead", 1, 365, 7, width=200)
    risks = study.life.risks(days)
    if risks.machines.empty:
        lead("No machine in service has records to go by.")
        return
    worst = risks.machines.iloc[0]
    text = (
        f"{machine_name(worst.farm, worst.machine)} is the least likely to get through the next "
        f"{count(days, 'day')} of work: {chance(worst.through_chance)}."
    )
    for part in risks.parts.head(1).itertuples():
        text += (
            f" The riskiest part is {fleet_sentences.flag_title(part)}: {chance(part.failure_chance)} to fail, "
            f"at {hours(part.age_hours)} old."
        )
    lead(text)
    if len(risks.parts):
        show_table(
            risks.parts,
            "part risks",
            "farm machine component position age_hours failure_chance",
            "Parts of known age, riskiest first",
        )
    show_table(risks.machines, "machine risks", title="Machines, least likely to get through first")
    how_computed(explanations.RISK)


def from_table(study: Study) -> None:
    laws, refusals = study.life.table_laws(study.life.tabled_components)
    if laws:
        table = life_tables.law_summary(laws)
        first, last = table.iloc[0], table.iloc[-1]
        lead(
            f"{first.component} has the shortest mean life, {hours(first.mean_hours)}"
            + (f", and {last.component} the longest, {hours(last.mean_hours)}." if len(table) > 1 else ".")
        )
        notice(f"{TABLE_SPREAD} Fits, trends and risks take a log.", "warning")
        show_chart(life_charts.table_laws(laws))
        show_table(table, "component lives")
    notice(refusals)
