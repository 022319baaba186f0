"""The Farms page, which ranks the farms by the availability of their machines."""

from fleetready.dashboard.shell.page import open_page
from fleetready.dashboard.widgets.charts import show_chart, show_machine_ranking
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import aside, how_computed, lead, say
from fleetready.domain.text.names import farm_name
from fleetready.domain.text.phrases import labelled, listing
from fleetready.reporting.charts import fleet_charts
from fleetready.reporting.tables.cells import for_display
from fleetready.reporting.text import explanations
from fleetready.reporting.text.fleet import farm_sentences


def show() -> None:
    page = open_page()
    page.require_figures()
    study = page.study

    lead(farm_sentences.ranking(study))
    page.show_caveats()
    if study.farms.arithmetic.notna().any():
        show_chart(fleet_charts.farm_means(study.farms, study.machines, study.target))
        say(farm_sentences.ranking_reason(study.farms))
        show_chart(fleet_charts.farm_budgets(study.farms))
    else:
        show_machine_ranking(study)
    show_table(
        study.farms,
        "farms",
        [
            "rank",
            "farm",
            "machines",
            "arithmetic",
            "geometric",
            "pooled",
            "failures",
            "down_hours",
            "budget_hours",
            "note",
        ],
        downloads_only=["note"],
    )
    for note, farms in for_display(study.farms).groupby("note").farm:  # too long for a cell
        aside(labelled(listing(map(farm_name, farms), 10), note) if note else None)
    how_computed(explanations.FARMS)
