"""The Spares page: what should be on the shelf, and what should be bought now?"""

from datetime import date
from typing import Any

import streamlit as st

from fleetready.analysis.stock import stock_levels
from fleetready.api.stock_and_money import record_moves, stocked_names
from fleetready.dashboard.shell.page import Page, nothing_to_show, open_page
from fleetready.dashboard.widgets.charts import show_chart
from fleetready.dashboard.widgets.downloads import download
from fleetready.dashboard.widgets.editors import edit_table, parts_list
from fleetready.dashboard.widgets.inputs import HALF_PHONE, choose, number_input, percent_input
from fleetready.dashboard.widgets.saving import draft_key, save_button, saving
from fleetready.dashboard.widgets.sections import choose_section
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import heading, how_computed, lead, notice, say
from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import EARLIEST_YEAR, KINDS
from fleetready.domain.text.messages import Message, tr
from fleetready.domain.text.phrases import paragraph
from fleetready.domain.units.ages import UNIT_SIGNS
from fleetready.domain.units.money import in_currency
from fleetready.planning.spares import Kit, hours_to_drive, plan_spares
from fleetready.reporting.charts import money_charts, plan_charts
from fleetready.reporting.files.plan_files import purchase_bytes
from fleetready.reporting.text import explanations
from fleetready.reporting.text.findings import tell
from fleetready.reporting.text.fleet import caveat_sentences
from fleetready.reporting.text.plans import spares_sentences, stock_sentences
from fleetready.store.entries.stock import MOVE_TITLES

# Options for the inputs that keep their values after a save or a visit to another page.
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

    sections = {Message("The shelf"): _show_shelf, Message("A season's kit"): _show_season}
    choose_section(sections if page.study.is_observed else {Message("A season's kit"): _show_season})(page)
    page.link_to_data_quality()
    how_computed(explanations.SPARES)


def _show_shelf(page: Page) -> None:
    study, answer = page.study, st.container()
    level = percent_input(Message("Service level (%)"), 0.95, "level", 50, **_KEPT)
    kit = plan_spares(study, None, level)
    parts = kit.parts
    with answer:
        lead(stock_sentences.shelf_summary(kit))
        if (parts.buy_now > 0).any():
            download(
                Message("Purchase list"),
                "purchase list.xlsx",
                lambda: purchase_bytes(parts, "buy_now", study.now, page.source),
            )
        if (chart := money_charts.shelf(parts)).series:
            show_chart(chart)
        with st.container(gap="xsmall"):
            for note in (*stock_sentences.shelf_notes(kit), *spares_sentences.kit_notes(kit)):
                say(note)
        notice([tell(kit.caveat), caveat_sentences.waiting_proposals(study, with_jobs=True)], "warning")
    columns = [
        "component",
        "buy_now",
        "on_hand",
        "on_order",
        "keep",
        "cost_now",
        "expected",
        *(["planned"] if parts.planned.any() else []),
        "lead_days",
        "price",
        "part_number",
    ]
    show_table(
        parts.sort_values(["cost_now", "buy_now"], ascending=False),
        "shelf",
        columns,
        labels={"expected": Message("Demand in a season")},
    )
    if page.workspace.access.edits_everything:
        _record_move(page)
    _edit_prices_and_lead_times(page, kit)


def _record_move(page: Page) -> None:
    heading(Message("Record a count, an order or a delivery"))
    study, key = page.study, draft_key("stock")
    with st.container(border=True, key="draft stock"):
        with st.container(horizontal=True):
            what = choose(
                Message("What happened"),
                list(MOVE_TITLES),
                f"{key} what",
                MOVE_TITLES.__getitem__,
                width=HALF_PHONE,
            )
            today = page.now(None).date()
            day = st.date_input(
                tr("Day"),
                today,
                date(EARLIEST_YEAR, 1, 1),
                today,
                key=f"{key} day",
                format="YYYY-MM-DD",
                width=HALF_PHONE,
            )
            component = choose(
                Message("Component"), stocked_names(study), f"{key} part", index=None, width=240
            )
            count = number_input(Message("How many"), None, f"{key} count", least=0)
        counted = stock_levels(study.settled).counted_on.dropna().get(component, day)
        doubt = (
            Message("A later count stands, so this will not change what is on hand.")
            if what == "received" and counted > day
            else None
        )
        if save_button(tr("Record it"), "stock", disabled=not component, doubt=doubt):
            with saving():
                if count is None:
                    raise FleetError(Message("{field}: give a number.", field=Message("How many")))
                record_moves(page.workspace, study, {what: {component: count}}, day)


def _show_season(page: Page) -> None:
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
        notice([tell(kit.caveat), caveat_sentences.waiting_proposals(page.study, with_jobs=True)], "warning")

    _show_kit(page, kit)
    notice(spares_sentences.kit_gaps(kit), "warning")
    _edit_prices_and_lead_times(page, kit)


def _show_kit(page: Page, kit: Kit) -> None:
    download(
        Message("Purchase list"),
        "purchase list.xlsx",
        lambda: purchase_bytes(kit.parts, "to_buy", page.study.now, page.source),
    )
    if len(kit.curve.dropna()) > 1:
        show_chart(plan_charts.money_curve(kit, page.study.target))
    columns = [
        "component",
        "stock",
        *(
            ("on_hand", "on_order", "to_buy")
            if kit.parts[["on_hand", "on_order"]].notna().any(axis=None)
            else ()
        ),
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


def _edit_prices_and_lead_times(page: Page, kit: Kit) -> None:
    if page.workspace.access.edits_everything:
        heading(Message("Prices and lead times"))
        asked = kit.parts[["component"]].merge(parts_list(page.study))
        columns = ("component", "price", "lead_days", "part_number", "waiting_hours")
        edit_table(page.workspace, page.study, KINDS["components"], asked, columns)
