"""The target, the calendar, and what is known of machines and parts."""

from fleetready.dashboard.shell.page import open_page
from fleetready.dashboard.views import settings
from fleetready.dashboard.widgets.display import sections

SECTIONS = {
    "Target": settings.target,
    "Seasons": settings.seasons,
    "Working hours": settings.working_hours,
    "Machines": settings.machines,
    "Parts": settings.parts,
    "Backup": settings.backup,
}

view = open_page("Settings", filters="farm")
view.note_if_read_only()
SECTIONS[sections(*SECTIONS)](view)
