"""The detail page of one component: its repair times on all machines or on one, and its log records."""

import streamlit as st

from fleetready.api.records import records_behind
from fleetready.dashboard.shell.details import asked_subject
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import ALL_FILTERS, open_page
from fleetready.dashboard.views.records.listing import show_records
from fleetready.dashboard.widgets.charts import show_chart
from fleetready.dashboard.widgets.text import heading, how_computed, lead
from fleetready.domain.data.subjects import rows_about
from fleetready.domain.text.messages import Message
from fleetready.domain.text.phrases import paragraph
from fleetready.reporting.charts import repair_charts
from fleetready.reporting.text import explanations
from fleetready.reporting.text.fleet import machine_sentences, repair_sentences


def show_component() -> None:
    page = open_page(["period"] if st.query_params.get("machine") else ALL_FILTERS, names_itself=True)
    study, subject = page.study, asked_subject(page, Message("Repair times"))
    flags = rows_about(study.flags, subject)
    lead(paragraph(machine_sentences.part_repairs(flags), repair_sentences.waiting(flags)))
    with st.container(horizontal=True):
        if subject.machine:
            link(
                "machines",
                Message("Open the machine"),
                "agriculture",
                machine=subject.machine,
                on=subject.farm,
            )
            link(
                "repair_times",
                Message("This component on all machines"),
                "timer",
                component=subject.component,
            )
        link("survival", Message("How long it lasts"), "monitor_heart", component=subject.component)
    if len(flags) > 1:
        show_chart(repair_charts.against_allowed(flags))
    if study.is_observed:
        heading(Message("Its records"))
        without = ("component", *(("farm", "machine") if subject.machine else ()))
        show_records(page, records_behind(study, subject), without)
    page.show_caveats()
    how_computed(explanations.REPAIR_TIMES)
