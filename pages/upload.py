"""Bring in the files that the farm already keeps."""

from fleetready.dashboard.shell.page import open_own_page
from fleetready.dashboard.views.upload.files import upload_files
from fleetready.dashboard.views.upload.templates import offer_templates
from fleetready.dashboard.widgets.changes import change_list
from fleetready.dashboard.widgets.display import sections
from fleetready.dashboard.widgets.text import lead

workspace = open_own_page("Upload")
workspace.access.require_editor()

match sections("Upload files", "Earlier imports", "Templates"):
    case "Upload files":
        lead("Drop your breakdown log as you keep it. Nothing is stored until you confirm.")
        upload_files(workspace)
    case "Earlier imports":
        change_list(workspace, imports_only=True)
    case "Templates":
        offer_templates()
