"""The Records page: report, find, correct and tidy records."""

from collections.abc import Callable

from fleetready.dashboard.shell.page import Page, open_page
from fleetready.dashboard.views.records.components import show_components
from fleetready.dashboard.views.records.reports import report_and_close
from fleetready.dashboard.views.records.search import data_quality, search_records
from fleetready.dashboard.views.records.spellings import merge_spellings
from fleetready.dashboard.widgets.changes import change_list
from fleetready.dashboard.widgets.sections import choose_section
from fleetready.domain.text.messages import Message


def show() -> None:
    page = open_page()
    page.note_if_read_only()
    sections: dict[Message, Callable[[Page], None]] = {
        Message("Report and close"): report_and_close,
        Message("Find and correct"): search_records,
        Message("Components"): show_components,
        Message("Data quality"): data_quality,
        Message("Spellings"): merge_spellings,
        Message("History"): lambda page: change_list(page.workspace),
    }
    choose_section(sections)(page)
