"""The purchase list, and the service plan as a workbook or a calendar."""

import hashlib
import time
from datetime import UTC, datetime, timedelta

import pandas as pd

from fleetready.domain.errors import FleetError
from fleetready.domain.messages import Message, Text, tr, words
from fleetready.domain.names import machine_name, name_key
from fleetready.domain.phrases import labelled, paragraph
from fleetready.domain.units import to_day
from fleetready.planning.service.visits import Status
from fleetready.planning.spares import Kit
from fleetready.reporting.files.spreadsheets import xlsx_bytes
from fleetready.reporting.tables.cells import titled, worded

PLAN_FORMATS = ("xlsx", "ics")


def purchase_bytes(kit: Kit, source: Text = "") -> bytes:
    wanted = kit.parts[kit.parts.to_buy > 0][
        ["component", "part_number", "to_buy", "price", "cost", "reorder_at"]
    ]
    return _workbook(Message("Purchase list"), wanted, source)


def _workbook(title: Text, table: pd.DataFrame, source: Text) -> bytes:
    return xlsx_bytes(
        {str(title): titled(table)} | ({tr("About"): pd.DataFrame({"note": [source]})} if source else {})
    )


def plan_bytes(visits: pd.DataFrame, ending: str, now: float, source: Text = "") -> bytes:
    """`source` labels a plan that is not of the user's own data."""
    if ending == "xlsx":
        return _workbook(Message("Service plan"), visits, source)
    if visits.empty:
        raise FleetError(
            Message("No visit is planned, and a calendar file cannot be empty. Nothing was written.")
        )
    from icalendar import Calendar, Event

    calendar = Calendar(version="2.0", prodid="-//FleetReady//Service plan//EN")
    # An event is "this machine's nth visit from now", which it stays whatever its day and its tasks.
    # A calendar that imports the plan again then moves the event, instead of showing it twice.
    numbered = visits.assign(nth=visits.groupby(["farm", "machine"]).cumcount())
    for visit in worded(numbered).itertuples():
        event, day = Event(), max(visit.date.date(), to_day(now))
        identity = repr((name_key(visit.farm), name_key(visit.machine), visit.nth))
        event.add("uid", f"{hashlib.sha256(identity.encode()).hexdigest()[:32]}@fleetready")
        event.add("sequence", int(time.time() // 60))  # calendars take over only a higher one
        event.add("dtstamp", datetime.now(UTC))
        event.add("dtstart", day)
        event.add("dtend", day + timedelta(days=1))
        summary = labelled(machine_name(visit.farm, visit.machine), visit.tasks)
        event.add(
            "summary",
            tr("Overdue: {summary}", summary=summary) if visit.status == Status.OVERDUE else str(summary),
        )
        event.add("location", words(visit.farm))
        if description := str(paragraph(visit.note, source, separator="\n")):
            event.add("description", description)
        calendar.add_component(event)
    return calendar.to_ical()
