"""The dashboard's entry. Start it with `fleetready`."""

from fleetready.dashboard.navigation import run_app

run_app()
