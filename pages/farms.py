from fleetready.dashboard.views import farms

farms.show()
