from fleetready.dashboard.views import what_changed

what_changed.show()
