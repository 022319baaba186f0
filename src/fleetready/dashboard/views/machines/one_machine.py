"""The page of one machine. Its only filter is the period, as the machine is compared with the whole fleet."""

import streamlit as st

from fleetready.analysis.availability.losses import part_costs
from fleetready.analysis.availability.repair_times import down_now, machine_stops
from fleetready.analysis.forecast.risks import RISK_DAYS, coming_risks
from fleetready.analysis.study import Study
from fleetready.api.records import records_behind
from fleetready.dashboard.shell.details import asked_subject
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import Page, open_page
from fleetready.dashboard.views.machines.field_form import edit_crop_field
from fleetready.dashboard.views.machines.forms import enter_reading, move_to_another_farm
from fleetready.dashboard.views.records.listing import show_records
from fleetready.dashboard.views.records.reports import close_repair, report_breakdown
from fleetready.dashboard.views.water import show_water_of
from fleetready.dashboard.widgets.actions import show_actions
from fleetready.dashboard.widgets.board import show_state
from fleetready.dashboard.widgets.charts import show_availability_over_time, show_chart
from fleetready.dashboard.widgets.links import detail_address
from fleetready.dashboard.widgets.saving import draft_key
from fleetready.dashboard.widgets.supply import show_supply
from fleetready.dashboard.widgets.tables import show_grid, show_table
from fleetready.dashboard.widgets.text import aside, heading, how_computed, lead, say, tiles
from fleetready.domain.data.subjects import Subject, rows_about, subjects_of
from fleetready.domain.text.messages import Message, tr
from fleetready.planning.service.visits import service_plan
from fleetready.planning.status import fleet_status
from fleetready.reporting.charts import repair_charts
from fleetready.reporting.charts.change_charts import with_campaigns
from fleetready.reporting.html import fragment
from fleetready.reporting.text import explanations
from fleetready.reporting.text.fleet import machine_sentences, repair_sentences, status_sentences
from fleetready.reporting.text.fleet.headlines import machine_figures

_MOST_VISITS = 5
_PART_COLUMNS = ("component", "repairs", "down_hours", "mean_repair_hours", "allowed_hours", "flagged")


def show_machine() -> None:
    page = open_page(["period"], names_itself=True)
    study, subject = page.study, asked_subject(page, Message("Machines"))._replace(component=None)
    if study.is_observed:
        _right_now(page, subject)
        _its_farms(study, subject)
    figures = rows_about(study.machines, subject).dropna(subset="up_hours")
    if figures.empty:
        say(Message("It has no figures for this period."))
    else:
        _figures(page, subject, figures.index[0])
    if study.is_observed:
        _show_risk_and_next_services(study, subject)
        heading(Message("Its records"))
        is_latest = rows_about(study.data.machines, subject).index.isin(study.data.stays.latest_index).any()
        records = records_behind(study.joined if is_latest else study, subject)
        show_records(page, records, without=("machine",) if is_latest else ("farm", "machine"))
    how_computed(explanations.AVAILABILITY)


def _right_now(page: Page, subject: Subject) -> None:
    study, status = page.study, fleet_status(page.study)
    if (own := rows_about(status.machines, subject)).empty:
        has_moved = study.data.has_moved_on[rows_about(study.data.machines, subject).index].any()
        lead(Message("It has moved to another farm.") if has_moved else Message("It is not in service."))
        return
    show_state(study, status, own)
    aside(status_sentences.ready_now(status) if status.is_stale else None)
    stops = rows_about(down_now(study.timeline), subject)
    for stop in stops.itertuples():
        if len(stops) > 1:
            say(repair_sentences.down_since(stop))
        close_repair(page, stop)
    if page.can_edit:
        with (
            st.container(key=f"draft {draft_key('report')}"),
            st.expander(
                tr("Report a breakdown"), key=f"{draft_key('report')} open", icon=":material/report:"
            ),
        ):
            report_breakdown(page, subject.farm or "", subject.machine)
        with st.expander(tr("Enter a meter reading"), icon=":material/speed:"):
            enter_reading(page, subject, own.index[0])
        if study.data.may_irrigate:
            with st.expander(tr("Its supply and its field"), icon=":material/water_drop:"):
                edit_crop_field(page, subject, own.index[0])
        with st.expander(tr("Move it to another farm"), icon=":material/local_shipping:"):
            move_to_another_farm(page, subject)
    page.note_if_read_only()
    show_supply(study, own.index[0])


def _its_farms(study: Study, subject: Subject) -> None:
    data, own = study.data, rows_about(study.data.machines, subject).index
    stays = data.stays[data.stays.latest_index.isin(data.latest_rows[own])].sort_values("since")
    if len(stays):
        stays = stays.join(data.machines[["farm", "machine"]], on="machine_index")
        aside(Message("The figures below are of its time on {farm}.", farm=subject.farm))
        addresses = map(detail_address, subjects_of(stays, "farm", "machine"))
        st.html(
            fragment(
                "links",
                "fr-links",
                zip(map(machine_sentences.time_on_farm, stays.itertuples()), addresses, strict=True),
            )
        )


def _figures(page: Page, subject: Subject, index: int) -> None:
    study = page.study
    tiles(*machine_figures(study, index), address=page.records_address(subject))
    if study.is_observed:
        if len(stops := machine_stops(study.timeline, index)):
            show_chart(with_campaigns(repair_charts.stops_over_time(stops), study, index))
        if study.data.irrigates:
            show_water_of(study, index)
        heading(Message("Against similar machines"))
        say(machine_sentences.against_similar_machines(study, index))
    page.show_caveats()
    show_actions(study, page.can_edit, index)
    if len(parts := rows_about(study.flags, subject).sort_values("down_hours", ascending=False)):
        if study.is_observed:
            parts = parts.assign(cost=parts.component.map(part_costs(study.timeline, index)))
        columns = [*_PART_COLUMNS, *(["cost"] if study.is_observed else [])]
        show_table(
            parts,
            "components",
            columns,
            Message("The parts that cost it most"),
            {"flagged": Message("Slow")},
            within=subject,
        )
    if study.is_observed:
        show_availability_over_time(study, index)


def _show_risk_and_next_services(study: Study, subject: Subject) -> None:
    if study.over().has_data and (
        risk := machine_sentences.its_risk(coming_risks(study, RISK_DAYS), subject)
    ):
        heading(Message("Its risk"))
        say(risk)
    if len(study.data.tables["tasks"]) and len(
        visits := rows_about(service_plan(study.over()).visits, subject)
    ):
        heading(Message("Its next services"))
        show_grid(visits.head(_MOST_VISITS)[["date", "status", "tasks"]])
        link("service_plan", Message("Mark a visit done"), "event")
