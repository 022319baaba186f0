from fleetready.dashboard.views import overhauls

overhauls.show()
