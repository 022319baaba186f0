"""Which machine is worst, and why?"""

from fleetready.dashboard.shell.page import open_page
from fleetready.dashboard.views import readiness as overview
from fleetready.dashboard.widgets.display import sections
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import how_computed, lead
from fleetready.reporting.text import explanations, fleet_sentences

view = open_page("Machines")
view.require_figures()
study = view.study

lead(fleet_sentences.worst_machine(study))
view.show_caveats()
if sections("All machines", "One machine") == "All machines":
    overview.machine_chart(study)
    show_table(
        study.machines.sort_values("availability"),
        "machines",
        "farm machine availability availability_low availability_high series_availability failures "
        "down_hours up_hours planned_hours mtbf_hours mttr_hours utilisation note",
    )
else:
    overview.one_machine(study)
how_computed(explanations.AVAILABILITY)
