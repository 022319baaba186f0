"""Bring in the files that the farm already keeps."""

from collections.abc import Callable
from functools import partial

from fleetready.dashboard.shell.page import open_own_page
from fleetready.dashboard.views.upload.earlier import earlier_imports, kept_columns
from fleetready.dashboard.views.upload.files import upload_files
from fleetready.dashboard.views.upload.templates import offer_templates
from fleetready.dashboard.widgets.sections import choose_section
from fleetready.domain.messages import Message


def show() -> None:
    workspace = open_own_page()
    workspace.access.require_editor()
    sections: dict[Message, Callable[[], None]] = {
        Message("Upload files"): partial(upload_files, workspace),
        Message("Earlier imports"): partial(earlier_imports, workspace),
        Message("Kept columns"): partial(kept_columns, workspace),
        Message("Templates"): offer_templates,
    }
    choose_section(sections)()
