from fleetready.dashboard.views import settings

settings.show()
