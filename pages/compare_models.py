"""Will this model take less labour to keep running than the one we have?"""

from fleetready.dashboard.shell.page import open_page
from fleetready.dashboard.views import compare_models as models
from fleetready.dashboard.widgets.display import sections

SECTIONS = {"Compare": models.compare, "Design check": models.design, "Inputs": models.inputs}

view = open_page("Compare models", filters="workspace")
SECTIONS[sections(*SECTIONS)](view)
