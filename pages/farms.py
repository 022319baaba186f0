"""Which farm is worst?"""

from fleetready.dashboard import explanations
from fleetready.dashboard.display import show_chart
from fleetready.dashboard.frame import open_page
from fleetready.dashboard.tables import show_table
from fleetready.dashboard.text import how_computed, lead, say
from fleetready.reporting import fleet_charts, sentences

view = open_page("Farms")
view.require_figures()
study = view.study

lead(sentences.ranking(study))
say(sentences.ranking_reason(study.farms))
view.show_caveats()
if study.farms.arithmetic.notna().any():
    show_chart(fleet_charts.farm_means(study.farms, study.target))
    show_chart(fleet_charts.farm_budgets(study.farms))
show_table(
    study.farms,
    "farms",
    "rank farm machines arithmetic geometric pooled failures down_hours budget_hours note",
)
how_computed(explanations.FARMS)
