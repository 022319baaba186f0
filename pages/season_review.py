"""How did the season go, and what should be done before the next?"""

from fleetready.dashboard import review as parts
from fleetready.dashboard.display import sections
from fleetready.dashboard.frame import open_page
from fleetready.dashboard.text import aside, lead
from fleetready.reporting.review.content import build_review, reviewed

view = open_page("Season review")
view.require_records()
study = reviewed(view.study)
review = build_review(study, view.source)

lead(review.summary[0])
if study is not view.study:
    aside(f"No season is chosen, so this reviews the latest: {study.period_label}.")
parts.offer_documents(review)
if sections("The review", "What if") == "The review":
    parts.show_review(review)
    view.link_to_doubts()
else:
    parts.show_what_if(study)
