"""The Overhauls page: how often may a machine be overhauled, and can the workshop cope?"""

import streamlit as st

from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.study import Study
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import MACHINE_FILTERS, open_page
from fleetready.dashboard.widgets.charts import show_chart
from fleetready.dashboard.widgets.inputs import choose, percent_input, required_number
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import heading, how_computed, lead, notice, say
from fleetready.domain.text.messages import Message, tr
from fleetready.domain.units.time import DAYS_IN_YEAR
from fleetready.planning import overhauls
from fleetready.reporting.charts import plan_charts
from fleetready.reporting.text import explanations
from fleetready.reporting.text.findings import tell
from fleetready.reporting.text.plans import plan_sentences

_WIDTH = 190
_LIFE_YEARS, _UTILISATION_PERCENT, _OVERHAULS_A_YEAR = 12.0, 95.0, 10.0
_WAYS = {
    "capacity": Message("Its overhauls a year"),
    "labour": Message("Its labour hours"),
    "duration": Message("An overhaul's duration"),
}


def show() -> None:
    page = open_page(MACHINE_FILTERS)

    answer = st.container()
    cycle = _ask_cycle()
    with answer:
        if cycle == overhauls.overhaul_cycle(_LIFE_YEARS, _UTILISATION_PERCENT / 100, _OVERHAULS_A_YEAR):
            notice(Message("These are sample inputs, not figures from your log. Put in your own."), "info")
        lead(plan_sentences.cycle_summary(cycle))
    show_chart(plan_charts.life_cycle(cycle))
    _show_checks(cycle, page.study)
    if len(machines := overhauls.next_overhauls(cycle, page.study)):
        show_table(machines, "next overhauls", list(machines), Message("Each registered machine"))
    else:
        link(
            "settings",
            Message("Register the machines, to see each one's earliest overhaul"),
            "add",
            view="Machines",
        )
    show_table(
        overhauls.ranges(cycle),
        "overhaul ranges",
        overhauls.RANGE_COLUMNS.names,
        Message("If the inputs were different"),
    )
    how_computed(explanations.OVERHAULS)


def _ask_cycle() -> overhauls.Cycle:
    with st.container(border=True, horizontal=True):
        life = _number(Message("Service life (years)"), _LIFE_YEARS)
        utilisation = percent_input(
            Message("Required utilisation (%)"), _UTILISATION_PERCENT / 100, "utilisation", width=_WIDTH
        )
        way = choose(Message("The shop is known by"), list(_WAYS), "shop", _WAYS.__getitem__, width=220)
        if way == "duration":
            days = _number(Message("Days, with transport"), 60)
            return overhauls.overhaul_cycle(life, utilisation, overhaul_years=days / DAYS_IN_YEAR)
        if way == "capacity":
            capacity = _number(Message("Overhauls a year"), _OVERHAULS_A_YEAR)
        else:
            capacity = overhauls.shop_capacity(
                _number(Message("Labour hours a year"), 6000), _number(Message("Hours for one overhaul"), 600)
            )
    return overhauls.overhaul_cycle(life, utilisation, capacity)


def _number(text: Message, value: float) -> float:
    return required_number(text, value, text.english, width=_WIDTH)


def _show_checks(cycle: overhauls.Cycle, study: Study) -> None:
    heading(Message("Checks"))
    with st.container(horizontal=True):
        known = overhauls.machines_in_service(study)
        machines = st.number_input(tr("Machines that the shop serves"), 0, value=known, width=220)
        component = choose(
            Message("Component whose wear calls for an overhaul"),
            LifeStudy(study).components,
            "overhauled",
            index=None,
            placeholder=tr("None chosen"),
        )
        level = percent_input(Message("Share that must last (%)"), 0.9, "must last", width=_WIDTH)
    for passes, finding in (
        overhauls.check_shop(cycle, machines),
        overhauls.check_reliability(cycle, study, component, level),
    ):
        notice(tell(finding), "info" if passes is None else "success" if passes else "warning")
    say(plan_sentences.measured_utilisation(study, cycle))
