"""The kinds of file that can be uploaded, such as a log, with their fields and the values allowed."""

from fleetready.domain.kinds.fields import EARLIEST_YEAR, LATEST_YEAR, Field, Kind
from fleetready.domain.kinds.fleet import FLEET_KINDS, LOG
from fleetready.domain.kinds.models import MODEL_KINDS
from fleetready.domain.kinds.water import WATER_KINDS

__all__ = ["EARLIEST_YEAR", "KINDS", "LATEST_YEAR", "LOG", "MODEL_KINDS", "Field", "Kind"]

KINDS = {kind.name: kind for kind in (*FLEET_KINDS, *WATER_KINDS, *MODEL_KINDS)}
