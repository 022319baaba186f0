"""How did the season go, and what should be done before the next?"""

from fleetready.dashboard.shell.page import open_page
from fleetready.dashboard.views import season_review as parts
from fleetready.dashboard.widgets.display import sections
from fleetready.dashboard.widgets.text import lead
from fleetready.reporting.review.content import build_review

view = open_page("Season review", filters="season")
view.require_records()
study = view.study
review = build_review(study, view.source)

lead(review.summary[0])
parts.offer_documents(review)
if sections("The review", "What if") == "The review":
    parts.show_review(review)
    view.link_to_doubts()
else:
    parts.show_what_if(study)
