"""Finding the machine and the component that the page's URL names."""

from typing import NoReturn

import pandas as pd
import streamlit as st

from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.widgets.links import detail_address
from fleetready.dashboard.widgets.text import lead, title
from fleetready.domain.data.subjects import Subject, subjects_of
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import name_key
from fleetready.reporting.html import fragment
from fleetready.reporting.text.titles import machine_names, subject_name


def asked_subject(page: Page, section: Text | None = None) -> Subject:
    """Return the machine or component that the URL names, spelt as stored. Stop the page if it is unknown.

    A machine on a farm that the user may not see counts as unknown. If `section` is given, the page's title
    becomes the name of the machine or component, or the text `section` when that is unknown.
    """
    query, data, subject = st.query_params, page.study.data, Subject()
    tabled = data.tables["component_table"]
    if machine := query.get("machine"):
        known = pd.concat([data.machines[["farm", "machine"]], tabled[["farm", "machine"]]]).drop_duplicates()
        found = known[known.machine.map(name_key) == name_key(machine)]
        if farm := query.get("on") or query.get("farm"):
            found = found[found.farm.map(name_key) == name_key(farm)]
        if len(found) != 1:
            _not_found(page, section, found)
        subject = Subject.of(found.iloc[0])
    if component := query.get("component"):
        names = [
            name for name in (*data.components, *tabled.component) if name_key(name) == name_key(component)
        ]
        if not names:
            _name(page, section)
            lead(Message("The log has no record of that component."))
            link("survival", Message("See how long parts last"), "monitor_heart", component=component)
            st.stop()
        subject = subject._replace(component=names[0])
    _name(page, section and subject_name(subject))
    return subject


def _not_found(page: Page, section: Text | None, namesakes: pd.DataFrame) -> NoReturn:
    _name(page, section)
    if namesakes.empty:
        lead(Message("There is no such machine here."))
    else:
        lead(Message("Several farms have a machine of that name."))
        addresses = map(detail_address, subjects_of(namesakes, "farm", "machine"))
        st.html(fragment("links", "fr-links", zip(machine_names(namesakes), addresses, strict=True)))
    link("machines", Message("See all machines"), "agriculture")
    st.stop()


def _name(page: Page, name: Text | None) -> None:
    if name:
        with page.title_place:
            title(name)
        st.set_page_config(f"{name} · FleetReady")
