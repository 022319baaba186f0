"""The settings for when the farms work: their seasons, working hours and time zones."""

from datetime import date, time

import streamlit as st

from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.views.settings.farms import ALL_FARMS, farm_choice
from fleetready.dashboard.widgets.doubts import doubt_on_hours, doubt_on_season
from fleetready.dashboard.widgets.inputs import choose
from fleetready.dashboard.widgets.saving import draft_key, save_button, saving
from fleetready.dashboard.widgets.tables import show_grid
from fleetready.dashboard.widgets.text import aside, heading, say
from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import EARLIEST_YEAR
from fleetready.domain.text.messages import Message, tr
from fleetready.domain.text.phrases import moment, paragraph, weekday_name
from fleetready.domain.units.zones import zone_names
from fleetready.importing.farm_clocks import set_time_zone
from fleetready.reporting.tables.cells import filled_columns, plain_rows
from fleetready.store.entries import settings

_USUAL_DAY_MINUTES = (8 * 60, 17 * 60)


def edit_seasons(page: Page) -> None:
    say(
        Message(
            "Once a farm has seasons, only the time inside them counts. A farm's own season replaces the "
            "shared one of that name."
        )
    )
    stored = page.study.data.tables["seasons"].sort_values("first_day")
    if len(stored):
        show_grid(filled_columns(stored.assign(farm=stored.farm.fillna(str(ALL_FARMS)))))
    heading(Message("Add a season, or change its dates"))
    limits = date(EARLIEST_YEAR, 1, 1), date(date.today().year + 10, 12, 31)
    with st.form(key := draft_key("season")):
        with st.container(horizontal=True):
            name = st.text_input(
                tr("Name"), placeholder=tr("such as {year}", year=date.today().year), width=200
            )
            first, last = (
                st.date_input(str(text), None, *limits, format="YYYY-MM-DD", width=150)
                for text in (Message("First day"), Message("Last day"))
            )
            farm = farm_choice(page, f"{key} farm")
            types, type_ = [None, *page.study.data.types], None
            if len(types) > 1:
                type_ = choose(
                    Message("Type"),
                    types,
                    f"{key} type",
                    lambda name: name or Message("All types"),
                    width=200,
                )
        alike = [row for row in plain_rows(stored) if row["type"] == type_]
        doubt = doubt_on_season(alike, name, first, last, farm) if first and last else None
        if save_button(
            tr("Save the season"),
            "season",
            doubt=doubt,
            in_form=True,
            type="primary",
            disabled=not page.can_edit,
        ):
            with saving():
                if not (first and last):
                    raise FleetError(Message("A season needs a first day and a last day."))
                settings.add_season(page.workspace, name, first, last, farm, type_)
    if len(stored) and page.can_edit:
        keys = [(row["season"], row["farm"], row["type"]) for row in plain_rows(stored)]
        with st.container(horizontal=True, vertical_alignment="bottom"):
            chosen = choose(
                Message("Remove a season"),
                keys,
                draft_key("remove season"),
                lambda key: Message(
                    "{season} ({farm})",
                    season=key[0],
                    farm=paragraph(key[1] or ALL_FARMS, key[2], separator=", "),
                ),
                index=None,
            )
            is_asked = save_button(tr("Remove"), "remove season", chosen, disabled=chosen is None)
        if is_asked:
            with saving():
                settings.remove_season(page.workspace, *chosen)


def edit_working_hours(page: Page) -> None:
    say(
        Message(
            "Outside working hours a machine counts neither as up nor as down. With no day ticked, "
            "machines work round the clock."
        )
    )
    farm = farm_choice(page, "switch hours")
    stored = page.study.data.tables["working_hours"]
    own = stored[stored.farm == farm] if farm else stored[stored.farm.isna()]
    if farm and own.empty:
        aside(Message("This farm has no hours of its own, and follows those of all farms."))
    minutes = {row.weekday: (row.from_minute, row.to_minute % (24 * 60)) for row in own.itertuples()}
    week = {}
    with st.form(f"hours {farm} {minutes}", width=420):
        for weekday in range(7):
            name = str(weekday_name(weekday))
            start, end = (time(*divmod(minute, 60)) for minute in minutes.get(weekday, _USUAL_DAY_MINUTES))
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                is_worked = st.checkbox(name, weekday in minutes, width=70)
                times = [
                    st.time_input(text, value, label_visibility="collapsed", width=105)
                    for text, value in ((tr("{day} from", day=name), start), (tr("{day} to", day=name), end))
                ]
            if is_worked:
                week[weekday] = (times[0], times[1])
        if save_button(
            tr("Save the hours"),
            "hours",
            farm,
            doubt=doubt_on_hours(week),
            in_form=True,
            type="primary",
            disabled=not page.can_edit,
        ):
            with saving():
                settings.set_working_hours(page.workspace, week, farm)


def edit_time_zone(page: Page) -> None:
    say(
        Message(
            "With a time zone, “now” is the farm's own, and a repair across a change to or from summer time"
            " has its true length. Times that a file gives in UTC follow the zone. With none,"
            " this computer's clock counts."
        )
    )
    farm = farm_choice(page, "switch zone")
    own = page.study.data.zone_of(farm)
    names = list(dict.fromkeys([None, *zone_names(), own]))
    with st.form(f"zone {farm} {own}", width=420):
        zone = choose(
            Message("Time zone"),
            names,
            f"zone of {farm} {own}",
            lambda name: name or Message("None"),
            index=names.index(own),
        )
        if save_button(tr("Save"), "zone", farm, in_form=True, type="primary", disabled=not page.can_edit):
            with saving():
                set_time_zone(page.workspace, zone, farm)
    aside(Message("The time there is {now}.", now=moment(page.now(farm))))
