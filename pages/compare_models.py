"""Will this model take less labour to keep running than the one we have?"""

from fleetready.dashboard import models
from fleetready.dashboard.display import sections
from fleetready.dashboard.frame import open_page

SECTIONS = {"Compare": models.compare, "Design check": models.design, "Inputs": models.inputs}

view = open_page("Compare models", filters="workspace")
SECTIONS[sections(*SECTIONS)](view)
