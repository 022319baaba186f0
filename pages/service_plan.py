"""What should be serviced, how often, and when?"""

from fleetready.dashboard.shell.page import open_page
from fleetready.dashboard.views import service_plan as service
from fleetready.dashboard.views.service_plan import interval as intervals
from fleetready.dashboard.widgets.display import sections

SECTIONS = {
    "Calendar": service.calendar,
    "Changes to accept": service.changes,
    "Find an interval": intervals.find_interval,
    "Tasks": service.tasks,
}

view = open_page("Service plan", filters="farm")
SECTIONS[sections(*SECTIONS)](view)
