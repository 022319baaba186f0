"""The dashboard's entry. Start it with `fleetready`."""

from fleetready.dashboard.shell.navigation import run_app

run_app()
