"""The "Templates" tab, which offers a blank spreadsheet for each kind of file that can be uploaded."""

from functools import partial

import pandas as pd
import streamlit as st

from fleetready.dashboard.widgets.downloads import download
from fleetready.dashboard.widgets.inputs import choose
from fleetready.dashboard.widgets.tables import show_grid
from fleetready.dashboard.widgets.text import say
from fleetready.domain.kinds import KINDS
from fleetready.domain.text.messages import Message, tr
from fleetready.reporting.files.templates import template_csv, template_fields, template_workbook


def offer_templates() -> None:
    say(
        Message(
            "You need no template: your own headers are recognised, or can be mapped. These are for "
            "starting afresh."
        )
    )
    kind = KINDS[choose(Message("Kind of file"), list(KINDS), "template", lambda name: KINDS[name].label)]
    with st.container(horizontal=True):
        download(Message("Template as XLSX"), f"{kind.name}.xlsx", partial(template_workbook, [kind]))
        download(Message("Template as CSV"), f"{kind.name}.csv", partial(template_csv, kind))
    rows = [
        (field.label, Message("required") if field.required else "", field.help)
        for field in template_fields(kind)
    ]
    show_grid(pd.DataFrame(rows, columns=[tr("Column"), tr("Needed"), tr("What it holds")]))
