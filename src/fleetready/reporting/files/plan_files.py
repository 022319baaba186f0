"""Files to download: the purchase list of spares, and the service plan as a workbook or a calendar."""

import hashlib
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

import pandas as pd

from fleetready.domain.text.messages import Text, tr, words
from fleetready.domain.text.names import machine_name, name_key
from fleetready.domain.text.phrases import day, labelled, paragraph
from fleetready.domain.units.time import to_day
from fleetready.planning.service.visits import Status
from fleetready.reporting.files.spreadsheets import xlsx_bytes
from fleetready.reporting.tables.cells import for_display, worded

PLAN_FORMATS = ("xlsx", "ics")


def purchase_bytes(parts: pd.DataFrame, quantity: str, now: float, source: Text = "") -> bytes:
    """Return an XLSX list of spares to buy. `quantity` names the column of `parts` that says how many."""
    wanted = parts[parts[quantity] > 0].sort_values("component", key=lambda names: names.map(words))
    rows = wanted[["component", "part_number"]].assign(
        order_quantity=wanted[quantity], price=wanted.price, total=wanted[quantity] * wanted.price
    )
    sums = {
        "component": tr("Total") if rows.total.notna().all() else tr("Total of those with a price"),
        "total": rows.total.sum(min_count=1),
    }
    title = tr("Purchase list")
    above = [title, day(to_day(now)), *([source] if source else [])]
    return xlsx_bytes(
        {title: pd.concat([for_display(rows), pd.DataFrame([sums])], ignore_index=True)}, above=above
    )


def plan_workbook(visits: pd.DataFrame, source: Text = "") -> bytes:
    """Return the service plan as an XLSX file.

    `source` is a note to include if the plan is not made from the user's own data, as with an example.
    """
    about = {tr("About"): pd.DataFrame({"note": [source]})} if source else {}
    return xlsx_bytes({tr("Service plan"): for_display(visits)} | about)


def calendar_events(visits: pd.DataFrame, now: float, source: Text = "") -> list[dict[str, Any]]:
    """Return a calendar event for each planned service visit: its uid, farm, day, summary and description.

    The uid stands for "this machine's nth visit from now", whatever its day and its tasks. A calendar that
    imports the plan again then moves the event, instead of showing it twice.
    """
    events = []
    for visit in worded(visits.assign(nth=visits.groupby(["farm", "machine"]).cumcount())).itertuples():
        identity = repr((name_key(visit.farm), name_key(visit.machine), visit.nth))
        summary = labelled(machine_name(visit.farm, visit.machine), visit.tasks)
        is_overdue = visit.status == Status.OVERDUE
        events.append(
            {
                "uid": f"{hashlib.sha256(identity.encode()).hexdigest()[:32]}@fleetready",
                "farm": visit.farm,
                "day": max(visit.date.date(), to_day(now)),
                "summary": tr("Overdue: {summary}", summary=summary) if is_overdue else str(summary),
                "description": str(paragraph(visit.note, source, separator="\n")),
            }
        )
    return events


def calendar_bytes(planned: Sequence[dict[str, Any]], cancelled: Sequence[dict[str, Any]]) -> bytes:
    """Return an iCalendar file of planned and cancelled events.

    Each event needs a `sequence`, since a calendar updates an event only if that number has gone up.
    """
    from icalendar import Calendar, Event

    calendar = Calendar(version="2.0", prodid="-//FleetReady//Service plan//EN")
    for status, visits in (("CONFIRMED", planned), ("CANCELLED", cancelled)):
        for visit in visits:
            event = Event()
            for name in ("uid", "sequence", "summary", "description"):
                if visit.get(name):
                    event.add(name, visit[name])
            event.add("status", status)
            event.add("dtstamp", datetime.now(UTC))
            event.add("dtstart", visit["day"])
            event.add("dtend", visit["day"] + timedelta(days=1))
            event.add("location", words(visit["farm"]))
            calendar.add_component(event)
    return calendar.to_ical()
