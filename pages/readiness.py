"""Is my fleet ready, and what is down right now?"""

from fleetready.dashboard import explanations, overview
from fleetready.dashboard.frame import open_page
from fleetready.dashboard.text import how_computed, lead, say, tiles
from fleetready.reporting import sentences

view = open_page("Readiness")
view.require_figures()
study = view.study

lead(sentences.readiness(study))
tiles(*sentences.headline_figures(study))
say(study.comparison and sentences.change(*study.comparison))
view.show_caveats()
overview.service_due(study)
overview.fix_first(study)
if study.is_observed:
    overview.right_now(view)
    overview.availability_trend(study)
else:
    overview.machine_chart(study)
how_computed(explanations.AVAILABILITY)
