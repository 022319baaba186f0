from fleetready.dashboard.views import records

records.show()
