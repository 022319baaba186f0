from fleetready.dashboard.views import readiness

readiness.show()
