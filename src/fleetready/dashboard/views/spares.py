"""What should be in stock next season?"""

from typing import Any

import streamlit as st

from fleetready.dashboard.shell.page import Page, nothing_to_show, open_page
from fleetready.dashboard.widgets.charts import show_chart
from fleetready.dashboard.widgets.downloads import download
from fleetready.dashboard.widgets.editors import edit_table, parts_list
from fleetready.dashboard.widgets.inputs import number_input, percent_input
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import heading, how_computed, lead, notice, say
from fleetready.domain.ages import UNIT_SIGNS
from fleetready.domain.kinds import KINDS
from fleetready.domain.messages import Message, tr
from fleetready.domain.money import in_currency
from fleetready.domain.phrases import paragraph
from fleetready.planning.spares import Kit, hours_to_drive, plan_spares
from fleetready.reporting.charts import plan_charts
from fleetready.reporting.files.plan_files import purchase_bytes
from fleetready.reporting.text import explanations, fleet_sentences, spares_sentences
from fleetready.reporting.text.findings import tell

# These outlast a save, and a visit to another page.
_KEPT: dict[str, Any] = {"persist_state": "session", "width": 200}


def show() -> None:
    page = open_page()
    page.require_figures()
    if not page.study.machines.up_hours.any():
        nothing_to_show(
            Message("No machine worked in this period."),
            Message("Choose a period with working hours to plan from."),
        )

    if (usual := plan_spares(page.study)).parts.empty:
        nothing_to_show(
            spares_sentences.kit_summary(usual),
            Message(
                "Once the log names the parts that failed, this page says how many of each to stock. Accept "
                "the components that Readiness suggests, or upload a log that names them."
            ),
        )

    answer = st.container()
    with st.container(horizontal=True):
        level = percent_input(Message("Service level (%)"), 0.95, "level", 50, **_KEPT)
        distance = page.study.distance
        title = (
            tr("Coming distance ({unit})", unit=UNIT_SIGNS[distance.unit])
            if distance
            else tr("Coming hours of work")
        )
        coming = number_input(title, None, f"coming {title}", 1, placeholder=tr("Next season's"), **_KEPT)
        hours = hours_to_drive(page.study, coming) if coming and distance else coming
        budget = number_input(
            in_currency(Message("Budget")), None, "budget", 0, placeholder=tr("No limit"), **_KEPT
        )
    kit = plan_spares(page.study, hours, level, budget)
    with answer:
        lead(spares_sentences.kit_summary(kit))
        show_chart(plan_charts.kit_stock(kit))
        say(paragraph(spares_sentences.shared_store(kit), *spares_sentences.kit_notes(kit)))
        notice([tell(kit.caveat), fleet_sentences.waiting_proposals(page.study, with_jobs=True)], "warning")

    _show_kit(page, kit)
    _ask_for_gaps(page, kit)
    page.link_to_doubts()
    how_computed(explanations.SPARES)


def _show_kit(page: Page, kit: Kit) -> None:
    download(Message("Purchase list"), "purchase list.xlsx", lambda: purchase_bytes(kit, page.source))
    if len(kit.curve.dropna()) > 1:
        show_chart(plan_charts.money_curve(kit, page.study.target))
    columns = [
        "component",
        "stock",
        *(("on_hand", "to_buy") if kit.parts.on_hand.notna().any() else ()),
        "reorder_at",
        "cost",
        "saved_hours",
        "cover",
        "expected",
        "failures",
        "price",
        "waiting_hours",
        "part_number",
    ]
    columns += ["farm_stock"] if kit.farms > 1 else []
    show_table(
        kit.parts,
        "spares",
        columns,
        Message("The kit"),
        {"expected": Message("Demand")},
        statistics=["cover", "expected", "waiting_hours"],
    )


def _ask_for_gaps(page: Page, kit: Kit) -> None:
    notice(spares_sentences.kit_gaps(kit), "warning")
    if page.workspace.access.edits_everything:
        heading(Message("Prices, stock on hand and lead times"))
        asked = kit.parts[["component"]].merge(parts_list(page.study))
        columns = ("component", "part_number", "price", "on_hand", "lead_days", "waiting_hours")
        edit_table(page.workspace, page.study, KINDS["components"], asked, columns)
