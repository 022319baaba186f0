"""Validating and storing settings: availability targets, seasons, working hours and merged names."""

import json
import re
from collections.abc import Mapping, Sequence
from datetime import date, time
from typing import Any

from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import EARLIEST_YEAR, LATEST_YEAR
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import clean_name
from fleetready.domain.text.phrases import (
    day,
    exact,
    labelled,
    listing,
    paragraph,
    round_percent,
    weekday_name,
)
from fleetready.domain.typed.inputs import require_not_negative, require_target
from fleetready.domain.units.ages import UNIT_TITLES, age, factor
from fleetready.domain.units.measures import SYSTEM_TITLES
from fleetready.domain.units.zones import zones_by_farm
from fleetready.store.changes import Change, changing
from fleetready.store.file.schema import TABLE_KEYS
from fleetready.store.file.sql import Connection, dicts
from fleetready.store.file.workspace import Workspace
from fleetready.store.names.identities import Identities, What
from fleetready.store.tables import Row, put_rows, remove_rows

_LONGEST_CURRENCY = 6


def set_value(workspace: Workspace, name: str, value: float | str, description: Text) -> None:
    with changing(workspace, description) as change:
        put_rows(change, "settings", [{"name": name, "value": json.dumps(value)}])


def set_target(
    workspace: Workspace, target: float, farm: str | None = None, model: str | None = None
) -> None:
    require_target(target)
    if not (farm or model):
        set_value(
            workspace, "target", target, Message("Set the target to {target}", target=round_percent(target))
        )
        return
    whose = listing(filter(None, (farm, model)))
    with changing(
        workspace, Message("Set the target of {whose} to {target}", whose=whose, target=round_percent(target))
    ) as change:
        put_rows(change, "targets", [{"farm": farm, "model": model, "target": target}])


def remove_target(workspace: Workspace, farm: str | None, model: str | None) -> None:
    whose = listing(filter(None, (farm, model)))
    with changing(workspace, Message("Removed the target of {whose}", whose=whose)) as change:
        remove_rows(change, "targets", [{"farm": farm, "model": model}])


def set_money(workspace: Workspace, currency: str | None, hour_value: float | None) -> None:
    """Set the currency and the cost of an hour of downtime. None leaves a setting; "" or 0 removes it."""
    require_not_negative(Message("value of an hour"), hour_value)
    if currency and len(currency := clean_name(currency)) > _LONGEST_CURRENCY:
        raise FleetError(
            Message(
                "“{currency}” is no currency. Give a code or a sign, such as EUR or $.", currency=currency
            )
        )
    if currency and re.fullmatch("[a-z]{3}", currency):
        currency = currency.upper()
    given = {"currency": currency, "hour_value": hour_value}
    said = [
        labelled(
            label, (exact(value) if isinstance(value, int | float) else value) if value else Message("none")
        )
        for label, value in ((Message("currency"), currency), (Message("value of an hour"), hour_value))
        if value is not None
    ]
    with changing(workspace, Message("Set {settings}", settings=paragraph(*said, separator="; "))) as change:
        put_rows(
            change,
            "settings",
            [{"name": name, "value": json.dumps(value)} for name, value in given.items() if value],
        )
        remove_rows(change, "settings", [{"name": name} for name, value in given.items() if value in ("", 0)])


def set_site(workspace: Workspace, latitude: float | None, units: str | None) -> None:
    """Set the latitude to use with weather data that has none, and the system of units to display.

    None leaves a setting as it is.
    """
    if latitude is not None and not -90 <= latitude <= 90:
        raise FleetError(Message("A latitude lies between -90 (south) and 90 (north)."))
    if units not in (None, *SYSTEM_TITLES):
        raise FleetError(
            Message(
                "“{answer}” is not one of {answers}.", answer=units, answers=listing(SYSTEM_TITLES, last="or")
            )
        )
    given = {name: value for name, value in (("latitude", latitude), ("units", units)) if value is not None}
    said = [
        None if latitude is None else labelled(Message("Latitude"), exact(latitude)),
        units and SYSTEM_TITLES[units],
    ]
    with changing(workspace, Message("Set {settings}", settings=paragraph(*said, separator="; "))) as change:
        put_rows(
            change, "settings", [{"name": name, "value": json.dumps(value)} for name, value in given.items()]
        )


def adopt_currency(change: Change, currency: str) -> str:
    """Return the workspace's currency, or if it has none, the `currency` of an uploaded file.

    The file's currency is then stored as the workspace's, if the user may edit all farms.
    """
    for row in dicts(change.db, "SELECT value FROM settings WHERE name = 'currency'"):
        return str(json.loads(row["value"]))
    if change.access.edits_everything:
        put_rows(change, "settings", [{"name": "currency", "value": json.dumps(currency)}])
    return currency


def accept_interval(workspace: Workspace, task: Row, interval: float | None, unit: str = "hours") -> None:
    """Make a computed interval the one used for a service task. None restores the task's own interval."""
    key = {name: task[name] for name in TABLE_KEYS["accepted_intervals"]}
    description = (
        Message("Put {task} back to the manual's interval", task=task["task"])
        if interval is None
        else Message(
            "Accepted {interval} as the interval of {task}", interval=age(interval, unit), task=task["task"]
        )
    )
    with changing(workspace, description) as change:
        if interval is None:
            remove_rows(change, "accepted_intervals", [key])
        else:
            value = (
                {"interval_hours": interval}
                if unit == "hours"
                else {"interval_km": interval * factor(unit, "km")}
            )
            put_rows(change, "accepted_intervals", [key | value])


def set_age_unit(workspace: Workspace, table: str, rows: Sequence[Row], unit: str) -> None:
    """Set the unit, such as hours or km, of the ages in these stored part lives or wear readings."""
    with changing(workspace, Message("Said that some ages are in {unit}", unit=UNIT_TITLES[unit])) as change:
        key = [name for name in TABLE_KEYS[table] if name != "nth"]
        put_rows(change, table, [{name: row[name] for name in key} | {"age_unit": unit} for row in rows])


def add_season(
    workspace: Workspace,
    name: str,
    first_day: date,
    last_day: date,
    farm: str | None = None,
    type_: str | None = None,
) -> None:
    """Add a season, or change its dates. A farm's own season replaces the shared one of that name.

    With `type_`, the season is for that type of machine, which then follows only its type's seasons.
    """
    name = clean_name(name)
    if not name:
        raise FleetError(Message("A season needs a name."))
    if last_day < first_day:
        raise FleetError(
            Message(
                "The season ends ({last_day}) before it starts ({first_day}).",
                last_day=day(last_day),
                first_day=day(first_day),
            )
        )
    if first_day.year < EARLIEST_YEAR or last_day.year > LATEST_YEAR:
        raise FleetError(
            Message(
                "A season must lie between the years {earliest_year} and {latest_year}.",
                earliest_year=EARLIEST_YEAR,
                latest_year=LATEST_YEAR,
            )
        )
    row = {
        "season": name,
        "farm": farm and clean_name(farm),
        "first_day": first_day,
        "last_day": last_day,
        "type": type_,
    }
    description = Message(
        "Set the season {name}: {first} to {last}", name=name, first=day(first_day), last=day(last_day)
    )
    with changing(workspace, labelled(type_, description) if type_ else description) as change:
        put_rows(change, "seasons", [row])


def list_seasons(workspace: Workspace) -> list[dict[str, Any]]:
    with workspace.reading() as db:
        return [
            row
            for row in dicts(db, "FROM seasons ORDER BY first_day, farm")
            if workspace.access.sees(row["farm"])
        ]


def remove_season(workspace: Workspace, name: str, farm: str | None = None, type_: str | None = None) -> None:
    with changing(workspace, Message("Removed the season {name}", name=name)) as change:
        if not remove_rows(change, "seasons", [{"season": name, "farm": farm, "type": type_}]):
            raise FleetError(
                Message("There is no season “{name}” for the farm {farm}.", name=name, farm=farm)
                if farm
                else Message("There is no season “{name}” for all farms.", name=name)
            )


def set_working_hours(
    workspace: Workspace, week: Mapping[int, tuple[time, time]], farm: str | None = None
) -> None:
    """Set the start and end time of each working weekday (Monday is 0). An empty `week` means 24/7.

    A day whose end is not after its start runs on past midnight.
    """
    if not set(week) <= set(range(7)):
        raise FleetError(Message("Weekdays are numbered from 0 (Monday) to 6 (Sunday)."))
    farm = farm and clean_name(farm)
    rows = []
    for weekday, times in week.items():
        start, end = (moment.hour * 60 + moment.minute for moment in times)
        rows.append(
            {
                "farm": farm,
                "weekday": weekday,
                "from_minute": start,
                "to_minute": end if end > start else end + 24 * 60,
            }
        )
    description = (
        Message("Set the working hours of {farm}", farm=farm)
        if farm
        else Message("Set the working hours of all farms")
    )
    with changing(workspace, labelled(description, _week_in_words(week))) as change:
        remove_rows(
            change, "working_hours", [{"farm": farm, "weekday": n} for n in range(7) if n not in week]
        )
        put_rows(change, "working_hours", rows)


def _week_in_words(week: Mapping[int, tuple[time, time]]) -> Text:
    days: dict[str, list[str]] = {}
    for weekday, (start, end) in sorted(week.items()):
        days.setdefault(f"{start:%H:%M}–{end:%H:%M}", []).append(str(weekday_name(weekday)))
    return "; ".join(f"{', '.join(names)} {span}" for span, names in days.items()) or Message(
        "round the clock"
    )


def merge_names(workspace: Workspace, what: What, spelling: str, name: str, farm: str | None = None) -> None:
    """Treat the machine or component called `spelling` as `name`, in stored records and in later files."""
    if what == "machine":
        description = Message("Merged the machine {spelling} into {name}", spelling=spelling, name=name)
        refusal = Message("“{spelling}” and “{name}” are already one machine.", spelling=spelling, name=name)
    else:
        description = Message("Merged the component {spelling} into {name}", spelling=spelling, name=name)
        refusal = Message(
            "“{spelling}” and “{name}” are already one component.", spelling=spelling, name=name
        )
    with changing(workspace, description) as change:
        identities = Identities(change.db, what)
        if identities.resolve((farm, name)) == identities.resolve((farm, spelling)):
            raise FleetError(refusal)
        put_rows(change, "merges", [{"what": what, "farm": farm, "spelling": spelling, "name": name}])


def stored_zones(db: Connection) -> dict[str | None, str]:
    return zones_by_farm(db.execute("SELECT farm, zone FROM zones").fetchall())
