"""What should be in stock next season?"""

import streamlit as st

from fleetready.dashboard.shell.page import link, nothing_to_show, open_page
from fleetready.dashboard.widgets.display import download, show_chart
from fleetready.dashboard.widgets.editors import edit_table, parts_list
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import how_computed, lead, notice, say
from fleetready.domain.kinds import KINDS
from fleetready.planning.spares import plan_spares
from fleetready.reporting.charts import plan_charts
from fleetready.reporting.files.plan_files import purchase_bytes
from fleetready.reporting.text import explanations, plan_sentences

view = open_page("Spares")
view.require_figures()
if not view.study.machines.up_hours.any():
    nothing_to_show("No machine worked in this period.", "Choose a period with working hours to plan from.")

answer = st.container()
with st.container(horizontal=True):
    level = st.number_input("Service level (%)", 50.0, 99.9, 95.0, 1.0, format="%g", width=165)
    hours = st.number_input("Coming hours of work", 1, value=None, placeholder="Next season's", width=165)
    budget = st.number_input("Budget", 0, value=None, step=100, placeholder="No limit", width=165)
kit = plan_spares(view.study, hours, level / 100, budget)
with answer:
    lead(plan_sentences.kit_summary(kit))
    say(plan_sentences.shared_store(kit))
    notice(kit.caveat, "warning")

if len(kit.parts):
    download("Purchase list", "purchase list.xlsx", lambda: purchase_bytes(kit, view.source))
    if len(kit.curve.dropna()) > 1:
        show_chart(plan_charts.money_curve(kit, view.study.target))
    columns = "component stock cost saved_hours cover expected failures price waiting_hours part_number"
    columns += " farm_stock" if kit.farms > 1 else ""
    show_table(kit.parts, "spares", columns, "The kit", {"expected": "Demand"})
else:
    link("upload", "Upload a log that names components, or a parts list", "upload_file")
if len(kit.lacking):
    notice([*plan_sentences.kit_gaps(kit), "Add what is missing to the parts list."], "warning")
    if view.workspace.access.edits_everything:
        asked = parts_list(view).merge(kit.lacking.component)
        edit_table(view, KINDS["components"], asked, ("component", "part_number", "price", "waiting_hours"))
view.link_to_doubts()
how_computed(explanations.SPARES)
