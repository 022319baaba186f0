from fleetready.dashboard.views import repair_times

repair_times.show()
