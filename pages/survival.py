from fleetready.dashboard.views import survival

survival.show()
