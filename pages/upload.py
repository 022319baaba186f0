from fleetready.dashboard.views import upload

upload.show()
