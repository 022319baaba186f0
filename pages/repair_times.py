"""Which repairs take too long, and is it the work or the waiting?"""

from fleetready.dashboard.shell.page import open_page
from fleetready.dashboard.views import repair_times as repairs
from fleetready.dashboard.widgets.display import sections
from fleetready.dashboard.widgets.text import how_computed, lead
from fleetready.reporting.text import explanations, fleet_sentences

SECTIONS = {
    "Too slow": repairs.flags,
    "Waiting or work": repairs.waiting,
    "Where the hours go": repairs.where_hours_go,
    "Single repairs": repairs.single_repairs,
}

view = open_page("Repair times")
view.require_figures()

lead(fleet_sentences.slow_repairs(view.study))
view.show_caveats()
SECTIONS[sections(*SECTIONS)](view.study)
how_computed(explanations.REPAIR_TIMES)
