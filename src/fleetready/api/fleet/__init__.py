"""The Python API, `Fleet`, with one topic in each file. The command line is a thin wrapper of it."""

from fleetready.api.fleet.advice import Advice
from fleetready.api.fleet.changes import Changes
from fleetready.api.fleet.files import Files
from fleetready.api.fleet.reliability import Reliability
from fleetready.api.fleet.service import Service
from fleetready.api.fleet.settings import Settings
from fleetready.api.fleet.unattended import Unattended


class Fleet(Files, Settings, Reliability, Changes, Advice, Service, Unattended):
    """The Python API to a workspace: one file that holds a fleet's records and settings.

    Args:
        path: That file, which the first import creates. By default, it is the one that `FLEETREADY_DB`
            names, or else one in your data folder.

    Analyses return a pandas frame with the same columns as the command, and caveats in `attrs["notes"]`.
    Most take the filters `farm`, `model`, and either `season` or `first_day` and `last_day`. Shares run from
    0 to 1, and a column's name ends in its unit. A refused call raises `FleetError`.

    In the examples, `fleet` holds the worked log of docs/methods.md, and `june` is its month.

    >>> june
    {'first_day': '2024-06-01', 'last_day': '2024-06-30'}
    >>> len(fleet.records())
    8
    """
