from fleetready.dashboard.views import machines

machines.show()
