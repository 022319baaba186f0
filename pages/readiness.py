"""Is my fleet ready, and what is down right now?"""

from fleetready.dashboard.shell.page import open_page
from fleetready.dashboard.views import readiness as overview
from fleetready.dashboard.widgets.text import how_computed, lead, say, tiles
from fleetready.reporting.text import explanations, fleet_sentences

view = open_page("Readiness")
view.require_figures()
study = view.study

lead(fleet_sentences.readiness(study))
tiles(*fleet_sentences.headline_figures(study))
say(study.comparison and fleet_sentences.change(*study.comparison))
view.show_caveats()
overview.service_due(study)
overview.fix_first(study)
if study.is_observed:
    overview.right_now(view)
    overview.availability_trend(study)
else:
    overview.machine_chart(study)
how_computed(explanations.AVAILABILITY)
