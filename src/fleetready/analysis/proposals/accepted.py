"""Applies the suggested settings that the user accepted, such as in-service dates, to the stored data.

A suggested date is ignored once a later upload has records beyond it, so it never hides new data.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from fleetready.analysis.texts.labels import LogTexts, with_texts_read
from fleetready.analysis.timeline.meters import with_meter_units
from fleetready.analysis.timeline.no_water import feeders_stops
from fleetready.analysis.timeline.settled_log import SettledLog
from fleetready.analysis.timeline.settling import settle_stops
from fleetready.analysis.timeline.stays import by_farm_of_the_time
from fleetready.analysis.timeline.supply import Supply
from fleetready.analysis.timeline.true_time import TrueTime
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.text.names import name_key
from fleetready.domain.units.time import DAY, column_seconds

# Beside the records, the stops depend on these tables.
TABLES = (
    "answers",
    "text_rules",
    "service_dates",
    "open_repairs",
    "working_hours",
    "odometers",
    "meter_falls",
    "zones",
)


def settle(stored: FleetData, texts: LogTexts | None = None) -> SettledLog:
    """Apply the suggested settings that the user accepted, and turn the log's records into machine stops.

    Pass `texts` if the same records' repair notes have already been analysed.
    """
    texts = texts or LogTexts(stored)
    data = _with_period(_with_service_dates(_with_open_repairs_settled(with_texts_read(stored, texts))))
    data, true_time = _alike_on_every_farm(with_meter_units(data)), TrueTime(data)
    stops = settle_stops(data, true_time)
    if data.terms("supply") is not None and len(rows := feeders_stops(data, Supply(data, stops, true_time))):
        failure, outside = data.log.failure.copy(), data.log.outside.copy()
        failure[rows], outside[rows] = False, True
        data = replace(data, log=replace(data.log, failure=failure, outside=outside))
        stops = settle_stops(data, true_time)
    return with_tables_of(
        SettledLog(data, by_farm_of_the_time(stops, data), stored, texts, stops, true_time), stored
    )


def _alike_on_every_farm(data: FleetData) -> FleetData:
    """Copy a moved machine's details from its row on its latest farm to its rows on earlier farms."""
    if data.stays.empty:
        return data
    machines = data.machines.take(data.latest_rows).reset_index(drop=True)
    return replace(data, machines=machines.assign(**data.machines[["farm", "machine", "farm_index"]]))


def with_tables_of(settled: SettledLog, stored: FleetData) -> SettledLog:
    """Return the processed log `settled` with the settings and database tables of the newer data `stored`.

    Its stops are not recomputed, so the tables that they depend on (`TABLES`) must be unchanged. Component
    names in tables such as the parts list are respelled to match those found in the repair notes.
    """
    data, tables = settled.data, dict(stored.tables)
    if data.components != stored.components:
        spelled = {name_key(name): name for name in data.components}
        for name, table in stored.tables.items():
            if "component" in table:
                shown = {own: spelled.get(name_key(own), own) for own in table.component.dropna().unique()}
                tables[name] = table.assign(component=table.component.map(shown).astype("str"))
    return replace(
        settled,
        stored=stored,
        data=replace(
            data,
            tables=tables,
            settings=stored.settings,
            is_confirmed=stored.is_confirmed,
            kept_columns=stored.kept_columns,
            used_by_all=stored.used_by_all,
        ),
    )


def _with_period(data: FleetData) -> FleetData:
    terms = data.terms("period")
    if terms is None:
        return data
    since, until, start = terms["since"], terms["until"], data.log.start
    holds_since = since is not None and np.count_nonzero(start < since) <= terms["records_before"]
    holds_until = until is not None and np.count_nonzero(start >= until) <= terms["records_after"]
    return replace(data, complete=(since if holds_since else -np.inf, until if holds_until else np.inf))


def _with_service_dates(data: FleetData) -> FleetData:
    """Fill in the machines' accepted in-service and retirement dates, where the register gives none."""
    if data.tables["service_dates"].empty:
        return data
    machines = data.machines
    dates = machines[["farm", "machine"]].merge(data.tables["service_dates"], how="left")
    moves = data.stays[
        np.isfinite(data.stays.since)
    ]  # a move shows that the machine was there, as a record does
    seen = pd.Series(np.append(data.log.start, moves.since), np.append(data.log.machine, moves.latest_index))
    starts = seen.groupby(level=0).agg(["min", "max"]).reindex(machines.index)
    first_seen = machines.in_service.isna() & (column_seconds(dates.in_service) <= starts["min"])
    has_left = machines.retired.isna() & (column_seconds(dates.retired) + DAY > starts["max"])
    return replace(
        data,
        machines=machines.assign(
            in_service=machines.in_service.mask(first_seen, dates.in_service),
            retired=machines.retired.mask(has_left, dates.retired),
            first_seen=first_seen,
        ),
    )


def _with_open_repairs_settled(data: FleetData) -> FleetData:
    answered = data.tables["open_repairs"]
    if answered.empty:
        return data
    own = answered.merge(data.machines[["farm", "machine"]].reset_index())
    still_down = dict(
        zip(zip(own["index"], column_seconds(own.start), strict=True), own.still_down, strict=True)
    )
    log, may_be_open, confirmed = data.log, data.log.may_be_open.copy(), []
    for row in np.flatnonzero(np.isnan(log.logged_end) & np.isin(log.machine, own["index"])):
        if (answer := still_down.get((log.machine[row], log.start[row]))) is None:
            continue
        if answer:
            confirmed.append(row)
        elif log.id[row] not in data.held_open:
            may_be_open[row] = False
    held_open = np.union1d(data.held_open, log.id[confirmed])
    return replace(data, log=replace(log, may_be_open=may_be_open), held_open=held_open)
