"""The service plan as a calendar file, which also cancels visits sent earlier that are no longer planned."""

import time
from contextlib import suppress
from datetime import timedelta
from typing import Any

from fleetready.analysis.study import Study
from fleetready.api.cache import open_study
from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import name_key
from fleetready.domain.units.time import to_datetime, to_day
from fleetready.planning.service.visits import PLAN_DAYS, service_plan
from fleetready.reporting.files.plan_files import calendar_bytes, calendar_events
from fleetready.store.bookkeeping.sent_visits import note_sent, sent_visits
from fleetready.store.file.workspace import Workspace

_REMEMBERED = timedelta(days=365)  # after its day, since a calendar may skip some files


def plan_calendar(workspace: Workspace, study: Study, days: int = PLAN_DAYS, source: Text = "") -> bytes:
    """Return the service plan as an iCalendar file, and remember its visits so they can be cancelled later.

    `source` labels a plan that is not of the user's own data. Such a plan is not remembered.
    """
    planned = calendar_events(service_plan(study, days).visits, study.now, source)
    sent = [] if source else sent_visits(workspace)
    gone = gone_visits(workspace, study, sent, days)
    if not (planned or gone):
        raise FleetError(
            Message("No visit is planned, and a calendar file cannot be empty. Nothing was written.")
        )
    sequence = max([int(time.time() // 60), *(visit["sequence"] + 1 for visit in sent)])
    planned, gone = ([visit | {"sequence": sequence} for visit in visits] for visits in (planned, gone))
    if not source:
        with suppress(FleetError):  # a workspace on a read-only disk cannot change, so nothing will be gone
            note_sent(workspace, [*planned, *gone], to_day(study.now) - _REMEMBERED)
    return calendar_bytes(planned, gone)


def gone_visits(
    workspace: Workspace, study: Study, sent: list[dict[str, Any]], days: int = PLAN_DAYS
) -> list[dict[str, Any]]:
    """Return the service visits that were exported to calendars earlier and are no longer planned.

    Of the user's filters only the farm applies, so a visit hidden by another is not taken as cancelled.
    """
    farm = study.selection.farm
    if not (sent := [visit for visit in sent if not farm or name_key(visit["farm"]) == name_key(farm)]):
        return []
    whole = open_study(workspace, now=to_datetime(study.now))
    days = max(days, PLAN_DAYS, *((visit["day"] - to_day(study.now)).days for visit in sent))
    planned = {event["uid"] for event in calendar_events(service_plan(whole, days).visits, study.now)}
    return [visit for visit in sent if visit["uid"] not in planned]
