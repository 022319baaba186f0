"""Report, find, correct and tidy records."""

from fleetready.dashboard.shell.page import open_page
from fleetready.dashboard.views.records import reports
from fleetready.dashboard.views.records import search as records
from fleetready.dashboard.views.records.spellings import merge_spellings
from fleetready.dashboard.widgets.changes import change_list
from fleetready.dashboard.widgets.display import sections

view = open_page("Records")
view.note_if_read_only()

match sections("Report and close", "Find and correct", "Data quality", "Spellings", "History"):
    case "Report and close":
        reports.report_and_close(view)
    case "Find and correct":
        records.search_records(view)
    case "Data quality":
        records.data_quality(view)
    case "Spellings":
        merge_spellings(view)
    case "History":
        change_list(view.workspace)
