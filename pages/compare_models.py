from fleetready.dashboard.views import compare_models

compare_models.show()
