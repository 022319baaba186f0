from fleetready.dashboard.views import spares

spares.show()
