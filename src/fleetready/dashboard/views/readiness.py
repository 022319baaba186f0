"""The blocks of the Readiness and Machines pages."""

import numpy as np
import streamlit as st

from fleetready.analysis.availability.machines import time_step
from fleetready.analysis.availability.repair_times import down_now, machine_records
from fleetready.analysis.study import Study
from fleetready.dashboard.shell.page import View, link
from fleetready.dashboard.widgets.display import show_chart
from fleetready.dashboard.widgets.inputs import choose
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import aside, cards, heading, notice, say, tiles
from fleetready.domain.names import machine_name
from fleetready.domain.wording import chance, count, hours, listing, percent
from fleetready.planning.service.visits import SOON_DAYS, service_plan
from fleetready.reporting.charts import fleet_charts
from fleetready.reporting.charts.chart import machine_names
from fleetready.reporting.text import fleet_sentences
from fleetready.reporting.text.fleet_sentences import Figure

_RISK_DAYS = 7
_MOST_LISTED = 3
_MOST_CHOICES = 300


def service_due(study: Study) -> None:
    if study.data.tables["tasks"].empty:
        return
    visits = service_plan(study, SOON_DAYS).visits
    overdue, due = (visits[visits.status == status] for status in ("Overdue", "Due"))
    if len(overdue) or len(due):
        with st.container(horizontal=True, vertical_alignment="center"):
            said = [
                f"Service is {words} on "
                f"{listing(machine_names(rows.drop_duplicates(['farm', 'machine'])), _MOST_LISTED)}."
                for rows, words in ((overdue, "overdue"), (due, f"due within {SOON_DAYS} days"))
                if len(rows)
            ]
            notice(" ".join(said), "warning" if len(overdue) else "info")
            link("service_plan", "Open the service plan", "event")


def fix_first(study: Study) -> None:
    flags = study.flags.head(_MOST_LISTED)
    if flags.flagged.any():
        heading("Fix first")
        cards(
            (fleet_sentences.flag_title(flag), fleet_sentences.flag_advice(flag))
            for flag in flags[flags.flagged].itertuples()
        )


def right_now(view: View) -> None:
    study = view.study
    down, risky = st.columns(2, gap="medium")
    with down:
        heading("Down now")
        stops = down_now(study.seen)
        for stop in stops.head(_MOST_LISTED).itertuples():
            say(fleet_sentences.down_since(stop))
        if len(stops) > _MOST_LISTED:
            aside(f"And {len(stops) - _MOST_LISTED:,} more.")
        if stops.empty:
            say("The log shows no open repair.")
        link("records", "Report a breakdown or close a repair", "build")
    with risky:
        heading(f"Likeliest to fail within {_RISK_DAYS} days of work")
        risks = study.life.risks(_RISK_DAYS)
        for part in risks.parts.head(_MOST_LISTED).itertuples():
            say(
                f"{fleet_sentences.flag_title(part)}: {chance(part.failure_chance)}, at "
                f"{hours(part.age_hours)} old."
            )
        if risks.parts.empty:
            for machine in risks.machines.head(_MOST_LISTED).itertuples():
                say(
                    f"{machine_name(machine.farm, machine.machine)}: "
                    f"{chance(1 - machine.through_chance)}, by its record."
                )
        link("survival", "See what fails next", "monitor_heart", view="What fails next")


def availability_trend(study: Study, machine: int | None = None) -> None:
    series = study.over_time(machine, None if machine is None else "month")
    if series.availability.count() > 1:
        show_chart(
            fleet_charts.over_time(
                series, time_step(study.seen) if machine is None else "month", study.target
            )
        )


def machine_chart(study: Study) -> None:
    if np.isnan(study.totals.availability):
        show_chart(fleet_charts.failures_by_machine(study.machines))
    else:
        show_chart(fleet_charts.ranked_machines(study.machines, study.target))


def one_machine(study: Study) -> None:
    machines = study.machines[study.machines.up_hours.notna()].sort_values(
        ["availability", "failures"], ascending=[True, False]
    )
    if len(machines) > _MOST_CHOICES:
        for word in st.text_input(
            "Find a machine", placeholder="Its name, or its farm and name", width=340
        ).split():
            machines = machines[
                (machines.farm + " " + machines.machine).str.contains(word, case=False, regex=False)
            ]
        if machines.empty:
            say("No machine has such a name.")
            return
    listed = machines.head(_MOST_CHOICES)
    names = dict(zip(listed.index, machine_names(listed), strict=True))
    index = choose("Machine, worst first", list(names), "machine", names.__getitem__)
    machine = machines.loc[index]
    tiles(
        Figure(
            "Availability" + (", at most" if machine.at_most else ""),
            percent(machine.availability),
            f"likely {percent(machine.availability_low)} to {percent(machine.availability_high)}"
            if machine.availability_low >= 0
            else "",
        ),
        Figure("Hours lost", hours(machine.down_hours), f"to {count(machine.failures, 'failure')}"),
        Figure(
            "Mean repair",
            hours(machine.mttr_hours),
            f"the target allows {hours(machine.allowed_hours)}" if machine.repairs else "",
        ),
    )
    if study.is_observed:
        if len(records := machine_records(study.seen, index)):
            show_chart(fleet_charts.timeline(records))
        availability_trend(study, index)
    if len(parts := study.flags[study.flags.machine_index == index]):
        columns = (
            "component availability repairs down_hours mean_repair_hours allowed_hours excess_hours flagged"
        )
        show_table(parts, "components", columns, "Its components")
