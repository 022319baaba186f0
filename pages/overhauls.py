"""How often may a machine be overhauled, and can the shop cope?"""

import streamlit as st

from fleetready.dashboard.shell.page import link, open_page
from fleetready.dashboard.views.overhauls import ask_cycle, show_checks
from fleetready.dashboard.widgets.display import show_chart
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import how_computed, lead
from fleetready.planning.overhauls import next_overhauls, ranges
from fleetready.reporting.charts import plan_charts
from fleetready.reporting.text import explanations, plan_sentences

view = open_page("Overhauls", filters="farm")

answer = st.container()
cycle = ask_cycle()
with answer:
    lead(plan_sentences.cycle_summary(cycle))
show_chart(plan_charts.life_cycle(cycle))
show_checks(cycle, view.study)
if len(machines := next_overhauls(cycle, view.study)):
    show_table(machines, "next overhauls", " ".join(machines), "Each registered machine")
else:
    link("settings", "Register the machines, to see each one's earliest overhaul", "add", view="Machines")
columns = "life_years utilisation capacity overhaul_years interval_years overhauls"
show_table(ranges(cycle), "overhaul ranges", columns, "If the inputs were different")
how_computed(explanations.OVERHAULS)
