"""The Water settings: each machine's water supply and crop field, the weather, the crops and the units."""

import streamlit as st

from fleetready.analysis.water import ladder
from fleetready.analysis.water.crops import crop_table
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.views.settings.registers import edit_register
from fleetready.dashboard.widgets.editors import edit_table
from fleetready.dashboard.widgets.inputs import choose, in_current_language, number_input
from fleetready.dashboard.widgets.saving import save_button, saving
from fleetready.dashboard.widgets.text import aside, heading, notice, say
from fleetready.domain.kinds import KINDS
from fleetready.domain.kinds.water import IRRIGATION_FIELDS, PLANTING_FIELDS
from fleetready.domain.text.messages import Message, Plural, Text, tr
from fleetready.domain.text.phrases import day, paragraph
from fleetready.domain.units.measures import METRIC, SYSTEM_TITLES
from fleetready.reporting.text.fleet import caveat_sentences, water_sentences
from fleetready.store.entries import settings

_COLUMNS = {
    Message("Supply and soil"): [field for field in IRRIGATION_FIELDS if field not in PLANTING_FIELDS],
    Message("Crop"): list(PLANTING_FIELDS),
}


def edit_water(page: Page) -> None:
    study = page.study.over()
    say(paragraph(Message("Fill in what you know. Each step shows more."), water_sentences.next_step(study)))
    notice([*caveat_sentences.faults_of_supply(study), *water_sentences.caveats(study)], "warning")
    step, titles = ladder.next_input(study), list(_COLUMNS)
    is_of_crop = bool(step and step.what in ("crop", "planted", "price"))
    shown = st.radio(
        tr("Columns"),
        range(len(titles)),
        int(is_of_crop),
        in_current_language(titles.__getitem__),
        horizontal=True,
    )
    edit_register(page, ["farm", "machine", *(field.name for field in _COLUMNS[titles[shown]])])
    heading(Message("Weather"))
    say(_weather_given(page))
    link("upload", Message("Upload a station's daily export, or twelve monthly means"), "upload")
    _site(page)
    with st.expander(str(KINDS["plantings"].label)):
        aside(Message("List the years whose crop or date differs from the one above."))
        edit_table(page.workspace, page.study, KINDS["plantings"])
    with st.expander(str(KINDS["crops"].label)):
        aside(
            Message("The figures are from FAO Irrigation and Drainage Paper 56. Change them, or add a crop.")
        )
        edit_table(page.workspace, page.study, KINDS["crops"], crop_table(study.data))


def _weather_given(page: Page) -> Text:
    weather = page.study.data.tables["weather"]
    days, months = weather.date.dropna(), weather.month.nunique()
    if weather.empty:
        return Message("There is no weather yet.")
    return paragraph(
        Plural(
            "There is {count} day of weather, from {first} to {last}.",
            "There are {count} days of weather, from {first} to {last}.",
            days.nunique(),
            first=day(days.min()),
            last=day(days.max()),
        )
        if len(days)
        else None,
        Plural("There is a mean for {count} month.", "There are means for {count} months.", months)
        if months
        else None,
    )


def _site(page: Page) -> None:
    stored, systems = page.study.data.settings, list(SYSTEM_TITLES)
    known = stored.get("units", METRIC)
    with st.form("site", width=380):
        units = choose(
            Message("Units"), systems, f"units {known}", SYSTEM_TITLES.__getitem__, index=systems.index(known)
        )
        latitude = number_input(
            Message("Latitude"),
            stored.get("latitude"),
            "latitude",
            -90,
            90,
            help=str(KINDS["weather"]["latitude"].help),
        )
        if save_button(tr("Save"), "site", in_form=True, disabled=not page.workspace.access.edits_everything):
            with saving():
                settings.set_site(page.workspace, latitude, units)
