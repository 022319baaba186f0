"""The Service plan page: what should be serviced, how often, and when?"""

from fleetready.dashboard.shell.page import MACHINE_FILTERS, Page, open_page
from fleetready.dashboard.views.service_plan.calendar import show_calendar
from fleetready.dashboard.views.service_plan.changes import show_accepted, show_suggested_intervals
from fleetready.dashboard.views.service_plan.interval import find_interval
from fleetready.dashboard.widgets.editors import edit_table
from fleetready.dashboard.widgets.sections import choose_section
from fleetready.dashboard.widgets.text import say
from fleetready.domain.kinds import KINDS
from fleetready.domain.text.messages import Message


def show() -> None:
    page = open_page(MACHINE_FILTERS)
    sections = {
        Message("Calendar"): show_calendar,
        Message("Changes to accept"): show_suggested_intervals,
        Message("Find an interval"): find_interval,
        Message("Tasks"): _tasks,
    }
    choose_section(sections)(page)


def _tasks(page: Page) -> None:
    say(Message("Start from the manual. A task with no model, farm or machine is for every machine."))
    edit_table(page.workspace, page.study, KINDS["tasks"])
    show_accepted(page)
