"""The Machines page: which machine has the worst availability, and why?"""

import streamlit as st

from fleetready.analysis.availability.machines import MACHINE_COLUMNS
from fleetready.analysis.peers import compare_with_peers
from fleetready.analysis.study import Study
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import open_page
from fleetready.dashboard.views.machines.one_machine import show_machine
from fleetready.dashboard.widgets.charts import show_chart, show_machine_ranking
from fleetready.dashboard.widgets.sections import choose_section
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import how_computed, lead, say
from fleetready.domain.text.messages import Message
from fleetready.reporting.charts import fleet_charts
from fleetready.reporting.tables.cells import filled_columns
from fleetready.reporting.text import explanations
from fleetready.reporting.text.fleet import advice_sentences, fleet_sentences, water_sentences

_STATISTICS = ("availability_low", "availability_high", "series_availability", "up_hours", "utilisation")


def show() -> None:
    if st.query_params.get("machine"):
        show_machine()
        return
    page = open_page()
    page.require_figures()
    lead(fleet_sentences.worst_machine(page.study))
    if page.study.is_observed and page.study.data.feeds.of:
        say(water_sentences.worst_feeder(page.study))
    page.show_caveats()
    if page.study.machines.cost.notna().any():
        choose_section({Message("Availability"): _all_machines, Message("Costs"): _costs})(page.study)
    else:
        _all_machines(page.study)
    how_computed(explanations.AVAILABILITY)


def _all_machines(study: Study) -> None:
    show_machine_ranking(study)
    shown = MACHINE_COLUMNS.pick(
        study.machines.sort_values("availability"),
        *(
            "farm",
            "machine",
            "model",
            "availability",
            "availability_low",
            "availability_high",
            "series_availability",
        ),
        *(
            "failures",
            "down_hours",
            "up_hours",
            "planned_hours",
            "outside_hours",
            *(("starved_hours", "caused_hours") if study.data.feeds.of else ()),
            *(("stops", "mean_stop_hours") if study.totals.has_overlaps else ("mtbf_hours", "mttr_hours")),
            *("driven", "between_failures", "age_unit"),
            "utilisation",
            "note",
        ),
    )
    has_outside_stops = study.settled.stops.outside.any()
    show_table(
        filled_columns(shown.drop(columns=[] if has_outside_stops else "outside_hours")),
        "machines",
        statistics=_STATISTICS,
    )


def _costs(study: Study) -> None:
    say(advice_sentences.cost_of_an_hour(study))
    link("season_review", Message("See the whole year's costs, and a budget"), "payments", view="Money")
    machines = compare_with_peers(study).dropna(subset="cost").sort_values("cost_per_hour", ascending=False)
    by_distance = MACHINE_COLUMNS.pick(study.machines, "cost_per_unit", "age_unit")
    machines = machines.join(by_distance)
    show_chart(fleet_charts.cost_by_machine(machines, study.distance.unit if study.distance else None))
    columns = [
        "farm",
        "machine",
        "model",
        "cost",
        *by_distance,
        "cost_per_hour",
        "like_cost_per_hour",
        "costs_more",
    ]
    show_table(machines, "cost by machine", columns, Message("By machine, dearest hour first"))
    parts = study.pareto("component").dropna(subset="cost").sort_values("cost", ascending=False)
    show_table(parts, "cost by component", ["component", "cost", "failures"], Message("By component"))
