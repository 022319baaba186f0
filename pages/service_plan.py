from fleetready.dashboard.views import service_plan

service_plan.show()
