"""What should be serviced, how often, and when?"""

from fleetready.dashboard import intervals, service
from fleetready.dashboard.display import sections
from fleetready.dashboard.frame import open_page

SECTIONS = {
    "Calendar": service.calendar,
    "Changes to accept": service.changes,
    "Find an interval": intervals.find_interval,
    "Tasks": service.tasks,
}

view = open_page("Service plan", filters="farm")
SECTIONS[sections(*SECTIONS)](view)
