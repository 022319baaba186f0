"""How long do my parts last, and what fails next?"""

from fleetready.dashboard.shell.page import nothing_to_show, open_page
from fleetready.dashboard.views import survival as lives
from fleetready.dashboard.widgets.display import sections

view = open_page("Survival")
study = view.study

if study.life.tabled_components:
    lives.from_table(study)
elif not study.life.components:
    nothing_to_show(
        "There are no failures in this selection.",
        "Upload a breakdown log that names components, a list of lives, or a component table.",
    )
if study.life.components:
    with_log = ("Getting worse?", "What fails next") if study.is_observed and study.has_data else ()
    match sections("How long it lasts", "Compare", *with_log):
        case "How long it lasts":
            lives.how_long(view)
        case "Compare":
            lives.compare(study)
        case "Getting worse?":
            lives.trend(study)
        case "What fails next":
            lives.what_fails_next(study)
    view.link_to_doubts()
