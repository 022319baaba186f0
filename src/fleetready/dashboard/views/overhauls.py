"""The inputs and checks of the Overhauls page."""

import streamlit as st

from fleetready.analysis.study import Study
from fleetready.dashboard.widgets.inputs import choose
from fleetready.dashboard.widgets.text import heading, notice, say
from fleetready.planning import overhauls
from fleetready.reporting.text import plan_sentences

_WIDTH = 190
_WAYS = ("Its overhauls a year", "Its labour hours", "An overhaul's duration")


def ask_cycle() -> overhauls.Cycle:
    with st.container(border=True, horizontal=True):
        life = st.number_input("Service life (years)", value=12.0, step=1.0, format="%g", width=_WIDTH)
        utilisation = (
            st.number_input("Required utilisation (%)", value=95.0, step=1.0, format="%g", width=_WIDTH) / 100
        )
        way = choose("The shop is known by", _WAYS, "shop", width=220)
        if way == _WAYS[2]:
            days = st.number_input("Days, with transport", value=60.0, step=5.0, format="%g", width=_WIDTH)
            return overhauls.overhaul_cycle(life, utilisation, overhaul_years=days / 365.25)
        if way == _WAYS[0]:
            capacity = st.number_input("Overhauls a year", value=10.0, step=1.0, format="%g", width=_WIDTH)
        else:
            yearly = st.number_input(
                "Labour hours a year", value=6000.0, step=100.0, format="%g", width=_WIDTH
            )
            capacity = overhauls.shop_capacity(
                yearly,
                st.number_input("Hours for one overhaul", value=600.0, step=10.0, format="%g", width=_WIDTH),
            )
    return overhauls.overhaul_cycle(life, utilisation, capacity)


def show_checks(cycle: overhauls.Cycle, study: Study) -> None:
    heading("Checks")
    with st.container(horizontal=True):
        known = overhauls.machines_in_service(study)
        machines = st.number_input("Machines that the shop serves", 0, value=known, width=220)
        component = choose(
            "Component whose wear calls for an overhaul",
            study.life.components,
            "overhauled",
            index=None,
            placeholder="None chosen",
        )
        level = (
            st.number_input("Share that must last (%)", 1.0, 99.9, 90.0, 1.0, format="%g", width=_WIDTH) / 100
        )
    for passes, text in (
        overhauls.check_shop(cycle, machines),
        overhauls.check_reliability(cycle, study, component, level),
    ):
        notice(text, "info" if passes is None else "success" if passes else "warning")
    say(plan_sentences.measured_utilisation(study, cycle))
