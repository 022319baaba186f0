"""The Repair times page: which repairs take too long, and is the time spent working or waiting?"""

import streamlit as st

from fleetready.analysis.availability import repair_times
from fleetready.analysis.lives.repair_lengths import repairs_done
from fleetready.analysis.lives.survival import time_when
from fleetready.analysis.study import Study
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import open_page
from fleetready.dashboard.views.repair_times.one_component import show_component
from fleetready.dashboard.widgets.charts import show_chart, show_heat_map
from fleetready.dashboard.widgets.sections import choose_section
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import how_computed, lead, say
from fleetready.domain.text.messages import Message, Plural
from fleetready.domain.text.phrases import fixed, hours, paragraph
from fleetready.reporting.charts import repair_charts
from fleetready.reporting.text import explanations
from fleetready.reporting.text.fleet import repair_sentences

_MOST_OVERRUNS = 5000


def show() -> None:
    if st.query_params.get("component"):
        show_component()
        return
    page = open_page()
    page.require_figures()
    study = page.study
    lead(paragraph(repair_sentences.slow_repairs(study), repair_sentences.waiting(study.flags)))
    page.show_caveats()
    if study.flags.empty:
        say(
            Message(
                "With an end or a duration on each row of the log, this page shows which repairs take too "
                "long, and whether it is the waiting or the work."
            )
        )
        link("upload", Message("Upload a file"), "upload_file")
        if study.totals.failures:
            _where_hours_go(study)
        return
    sections = {
        Message("Too slow"): _flags,
        Message("Waiting or work"): _waiting,
        Message("Where the hours go"): _where_hours_go,
    }
    choose_section(sections | ({Message("Single repairs"): _single_repairs} if study.is_observed else {}))(
        study
    )
    how_computed(explanations.REPAIR_TIMES)


def _flags(study: Study) -> None:
    if not (study.flags.allowed_hours > 0).any():
        return
    show_heat_map(repair_charts.repair_heat_map(study.flags, study.components))
    columns = [
        "farm",
        "machine",
        "component",
        "repairs",
        "mean_repair_hours",
        "allowed_hours",
        "excess_hours",
    ]
    columns += ["waiting_hours", "hands_on_hours", "needed_life_hours", "flagged"]
    columns += ["still_open"] if study.open_repairs else []
    show_table(
        study.flags,
        "flags",
        columns,
        Message("Components, most hours over first"),
        {"flagged": Message("Slow")},
        statistics=["needed_life_hours"],
    )
    link("settings", Message("Set a component's own allowed time"), "tune", view="Parts")


def _waiting(study: Study) -> None:
    if not repair_sentences.waiting(study.flags):
        say(
            Message(
                "Nothing tells waiting from work yet. Add hands-on hours, or when work began, to the "
                "log; or each component's usual hands-on time to the parts list."
            )
        )
        link("settings", Message("Open the parts list"), "tune", view="Parts")
        return
    left, right = st.columns(2)
    with left:
        show_chart(repair_charts.waiting_and_work(repair_times.by_machine(study.flags), "machine"))
    with right:
        show_chart(repair_charts.waiting_and_work(study.components, "component"))
    if len(slow := study.flags[study.flags.work_too_slow]):
        columns = [
            "farm",
            "machine",
            "component",
            "hands_on_hours",
            "allowed_hours",
            "life_hours",
            "needed_life_hours",
        ]
        show_table(
            slow,
            "work too slow",
            columns,
            Message("Where the work alone is too slow, and no spare will be enough"),
        )


def _where_hours_go(study: Study) -> None:
    table = study.pareto("component")
    left, right = st.columns(2)
    with left:
        show_chart(repair_charts.pareto(table, "component"))
    if (table.mean_repair_hours > 0).any():
        with right:
            show_chart(repair_charts.frequent_or_slow(table))
    show_table(
        table,
        "hours by component",
        ["component", "failures", "down_hours", "share", "running_share", "mean_repair_hours", "cost"],
    )
    if study.is_observed and study.data.systems:
        show_chart(repair_charts.pareto(study.pareto("system"), "system"))
    if study.is_observed and len(study.data.causes) > 1:
        show_chart(repair_charts.pareto(study.pareto("cause"), "cause"))
        show_table(
            study.pareto("cause"),
            "hours by cause",
            ["cause", "failures", "down_hours", "share", "running_share", "mean_repair_hours", "cost"],
        )


def _single_repairs(study: Study) -> None:
    curve = repairs_done(study)
    half, most = time_when(curve, 0.5), time_when(curve, 0.1)
    if half > 0 and most > 0:
        say(
            Message(
                "Half of the repairs are done within {half}, and nine in ten within {most}.",
                half=hours(half),
                most=hours(most),
            )
        )
    elif half > 0:
        say(Message("Half of the repairs are done within {half}.", half=hours(half)))
    show_chart(repair_charts.repairs_done(curve))
    worst, total = study.remember(
        "overruns", lambda: repair_times.overruns(study.timeline, study.flags, _MOST_OVERRUNS)
    )
    if total > len(worst):
        title = Plural(
            "{count} repair overran the allowed time (the worst {listed} are listed)",
            "{count} repairs overran the allowed time (the worst {listed} are listed)",
            total,
            listed=fixed(len(worst)),
        )
    else:
        title = Plural(
            "{count} repair overran the allowed time", "{count} repairs overran the allowed time", total
        )
    show_table(worst, "overruns", title=title)
