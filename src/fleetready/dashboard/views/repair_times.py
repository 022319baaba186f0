"""The sections of the Repair times page."""

import streamlit as st

from fleetready.analysis.availability import losses, repair_times
from fleetready.analysis.lives.survival import time_when
from fleetready.analysis.study import Study
from fleetready.dashboard.shell.page import link
from fleetready.dashboard.widgets.display import show_chart
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import say
from fleetready.domain.wording import count, hours
from fleetready.reporting.charts import fleet_charts
from fleetready.reporting.text import fleet_sentences

_MOST_OVERRUNS = 5000


def flags(study: Study) -> None:
    if not (study.flags.allowed_hours > 0).any():
        return
    show_chart(fleet_charts.repair_heat_map(study.flags, study.components))
    columns = (
        "farm machine component repairs mean_repair_hours allowed_hours excess_hours waiting_hours "
        "hands_on_hours needed_life_hours flagged"
    )
    show_table(study.flags, "flags", columns, "Components, most hours over first", {"flagged": "Slow"})
    link("settings", "Set a component's own allowed time", "tune", view="Parts")


def waiting(study: Study) -> None:
    if not fleet_sentences.waiting(study):
        say(
            "Nothing tells waiting from work yet. Add hands-on hours, or when work began, to the log; "
            "or each component's usual hands-on time to the parts list."
        )
        link("settings", "Open the parts list", "tune", view="Parts")
        return
    left, right = st.columns(2)
    with left:
        show_chart(fleet_charts.waiting_and_work(repair_times.by_machine(study.flags), "machine"))
    with right:
        show_chart(fleet_charts.waiting_and_work(study.components, "component"))
    if len(slow := study.flags[study.flags.work_too_slow]):
        columns = "farm machine component hands_on_hours allowed_hours life_hours needed_life_hours"
        show_table(
            slow, "work too slow", columns, "Where the work alone is too slow, and no spare will be enough"
        )


def where_hours_go(study: Study) -> None:
    table = study.pareto("component")
    left, right = st.columns(2)
    with left:
        show_chart(fleet_charts.pareto(table, "component"))
    if (table.mean_repair_hours > 0).any():
        with right:
            show_chart(fleet_charts.frequent_or_slow(table))
    show_table(
        table,
        "hours by component",
        "component failures down_hours share running_share mean_repair_hours cost",
    )
    if study.is_observed and len(study.data.causes) > 1:
        show_chart(fleet_charts.pareto(study.pareto("cause"), "cause"))
        show_table(
            study.pareto("cause"),
            "hours by cause",
            "cause failures down_hours share running_share mean_repair_hours cost",
        )


def single_repairs(study: Study) -> None:
    if not study.is_observed or study.flags.empty:
        say("Single repairs come from a log with ends or durations.")
        return
    curve = study.keep("repairs done", lambda: losses.repairs_done(study.seen))
    if (half := time_when(curve, 0.5)) > 0:
        most = time_when(curve, 0.1)
        say(
            f"Half of the repairs are done within {hours(half)}"
            + (f", and nine in ten within {hours(most)}." if most > 0 else ".")
        )
    show_chart(fleet_charts.repairs_done(curve))
    worst, total = study.keep(
        "overruns", lambda: repair_times.overruns(study.seen, study.flags, _MOST_OVERRUNS)
    )
    listed = f" (the worst {len(worst):,} are listed)" if total > len(worst) else ""
    show_table(worst, "overruns", title=f"{count(total, 'repair')} overran the allowed time{listed}")
