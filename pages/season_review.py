from fleetready.dashboard.views import season_review

season_review.show()
