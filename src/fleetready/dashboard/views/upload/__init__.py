"""The Upload page, for importing the logs and other files that the farm already keeps."""

from collections.abc import Callable
from functools import partial

from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import open_own_page
from fleetready.dashboard.views.upload.earlier import earlier_imports, kept_columns
from fleetready.dashboard.views.upload.files import upload_files
from fleetready.dashboard.views.upload.templates import offer_templates
from fleetready.dashboard.views.upload.watched import watched_folder, what_waits
from fleetready.dashboard.widgets.sections import choose_section
from fleetready.domain.text.messages import Message


def show() -> None:
    workspace = open_own_page()
    workspace.access.require_editor()
    watched = Message("Watched folder")
    sections: dict[Message, Callable[[], None]] = {
        Message("Upload files"): partial(upload_files, workspace),
        watched: partial(watched_folder, workspace),
        Message("Earlier imports"): partial(earlier_imports, workspace),
        Message("Kept columns"): partial(kept_columns, workspace),
        Message("Templates"): offer_templates,
    }
    section = choose_section(sections)
    if section is not sections[watched] and (waiting := what_waits(workspace)):
        link("upload", waiting, "pending_actions", view=watched.english)
    section()
