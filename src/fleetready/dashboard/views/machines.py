"""Which machine is worst, and why?"""

import streamlit as st

from fleetready.analysis.availability.allowed_time import FLAG_COLUMNS
from fleetready.analysis.availability.machines import MACHINE_COLUMNS
from fleetready.analysis.availability.repair_times import machine_stops
from fleetready.analysis.peers import against_like
from fleetready.analysis.study import Study
from fleetready.dashboard.shell.page import open_page
from fleetready.dashboard.widgets.actions import show_actions
from fleetready.dashboard.widgets.charts import show_availability_over_time, show_chart, show_machine_ranking
from fleetready.dashboard.widgets.inputs import choose
from fleetready.dashboard.widgets.sections import choose_section
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import how_computed, lead, say, tiles
from fleetready.domain.messages import Message, Plural, tr
from fleetready.domain.phrases import hours, percent
from fleetready.reporting.charts import repair_charts
from fleetready.reporting.tables.cells import filled_columns
from fleetready.reporting.text import advice_sentences, explanations, fleet_sentences
from fleetready.reporting.text.headlines import Figure, availability_title
from fleetready.reporting.text.titles import machine_names

_MOST_CHOICES = 300


def show() -> None:
    page = open_page()
    page.require_figures()
    lead(fleet_sentences.worst_machine(page.study))
    page.show_caveats()
    sections = {Message("All machines"): _all_machines, Message("One machine"): _one_machine}
    choose_section(sections | ({Message("Costs"): _costs} if page.study.machines.cost.notna().any() else {}))(
        page.study
    )
    how_computed(explanations.AVAILABILITY)


def _all_machines(study: Study) -> None:
    show_machine_ranking(study)
    shown = MACHINE_COLUMNS.pick(
        study.machines.sort_values("availability"),
        *("farm", "machine", "availability", "availability_low", "availability_high", "series_availability"),
        *(
            "failures",
            "down_hours",
            "up_hours",
            "planned_hours",
            "outside_hours",
            *(("stops", "mean_stop_hours") if study.totals.has_overlaps else ("mtbf_hours", "mttr_hours")),
            "utilisation",
            "note",
        ),
    )
    has_outside_stops = study.settled.stops.outside.any()
    show_table(
        filled_columns(shown.drop(columns=[] if has_outside_stops else "outside_hours")),
        "machines",
    )


def _costs(study: Study) -> None:
    say(advice_sentences.costs(study))
    machines = against_like(study).dropna(subset="cost").sort_values("cost_per_hour", ascending=False)
    columns = ["farm", "machine", "model", "cost", "cost_per_hour", "like_cost_per_hour", "costs_more"]
    show_table(machines, "cost by machine", columns, Message("By machine, dearest hour first"))
    parts = study.pareto("component").dropna(subset="cost").sort_values("cost", ascending=False)
    show_table(parts, "cost by component", ["component", "cost", "failures"], Message("By component"))


def _one_machine(study: Study) -> None:
    machines = study.machines[study.machines.up_hours.notna()].sort_values(
        ["availability", "failures"], ascending=[True, False]
    )
    if len(machines) > _MOST_CHOICES:
        for word in st.text_input(
            tr("Find a machine"), placeholder=tr("Its name, or its farm and name"), width=340
        ).split():
            machines = machines[
                (machines.farm + " " + machines.machine).str.contains(word, case=False, regex=False)
            ]
        if machines.empty:
            say(Message("No machine has such a name."))
            return
    listed = machines.head(_MOST_CHOICES)
    names = dict(zip(listed.index, machine_names(listed), strict=True))
    index = choose(Message("Machine, worst first"), list(names), "machine", names.__getitem__)
    machine = machines.loc[index]
    tiles(
        Figure(
            availability_title(machine.at_most),
            percent(machine.availability),
            Message(
                "likely {low} to {high}",
                low=percent(machine.availability_low),
                high=percent(machine.availability_high),
            )
            if machine.availability_low >= 0
            else "",
        ),
        Figure(
            Message("Hours lost"),
            hours(machine.down_hours),
            Plural("to {count} failure", "to {count} failures", machine.failures),
        ),
        Figure(
            Message("Mean repair"),
            hours(machine.mttr_hours),
            Message("the target allows {allowed_hours}", allowed_hours=hours(machine.allowed_hours))
            if machine.repairs
            else "",
        ),
    )
    show_actions(study, index)
    if study.is_observed:
        if len(records := machine_stops(study.timeline, index)):
            show_chart(repair_charts.stops_over_time(records))
        show_availability_over_time(study, index)
    if len(parts := study.flags[study.flags.machine_index == index]):
        columns = [
            "component",
            "availability",
            "repairs",
            "down_hours",
            "mean_repair_hours",
            "allowed_hours",
            "excess_hours",
            "flagged",
        ]
        show_table(
            filled_columns(FLAG_COLUMNS.pick(parts, *columns)), "components", title=Message("Its components")
        )
