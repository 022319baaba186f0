"""Listing and finding log records, with the component and kind (such as failure) that the analyses use."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fleetready.analysis.study import Study
from fleetready.api.exports import search_of
from fleetready.domain.arrays import Bools, Floats
from fleetready.domain.data.subjects import Subject, rows_about
from fleetready.domain.frames import Columns
from fleetready.domain.text.names import UNSPECIFIED, name_key
from fleetready.domain.typed.inputs import find_name
from fleetready.domain.units.time import HOUR, column_seconds
from fleetready.store.file.workspace import Workspace
from fleetready.store.records import Search, find_records, kept_cells

RECORD_COLUMNS = Columns(
    *("farm", "machine", "start", "end", "kind", "component", "position", "system", "from_text", "replaced"),
    *("down_hours", "cost", "cause", "remedy", "note", "record"),
    "job",  # the record that counts as the failure, where a job has several
)


def as_analysed(records: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Return log records with their downtime, and with the values that the analyses use for them.

    Those are the component, its position (such as "left") and the kind: failure, planned or outside stop.
    """
    data, log = study.data, study.data.log
    rows = pd.Index(log.id).get_indexer(records.id)
    records, rows = records[rows >= 0], rows[rows >= 0]  # others were added since the study was read
    is_from_text = log.is_from_text[rows]
    position = pd.Series(np.array(data.positions, object)[log.position[rows]], records.index, dtype="str")
    return records.assign(
        component=pd.array(np.array(data.components, object)[log.component[rows]], dtype="str"),
        position=records.position.fillna(position.where(position != "")),
        kind=log.take(rows).kinds,
        replaced=records.replaced.astype("boolean").mask(log.replaced[rows], True),
        from_text=is_from_text,
        down_hours=_true_hours(records, study, log.ends_by_duration[rows]),
    )


def _true_hours(records: pd.DataFrame, study: Study, by_duration: Bools) -> Floats:
    true_time, farm = study.settled.true_time, pd.Index(study.data.farms).get_indexer(records.farm)
    start, end = true_time.settle(
        farm, column_seconds(records.start), column_seconds(records.logged_end), by_duration
    )
    return true_time.between(farm, start, end).clip(0) / HOUR


def list_records(
    workspace: Workspace,
    study: Study,
    machine: str | None,
    text: str = "",
    where: Mapping[str, str] | None = None,
    with_cells: bool = False,
) -> pd.DataFrame:
    """Return the log records of the selected machines and period, in the order stored.

    A record must have every word of `text`, and the value that `where` gives for each uploaded column.
    """
    search = replace(search_of(study), text=text, cells=tuple((where or {}).items()))
    in_view = study.data.machines[study.scope.machines]
    if machine:
        wanted = name_key(find_name(machine, list(in_view.machine.unique()), "machine"))
        own = in_view[in_view.machine.map(name_key) == wanted]
        search = replace(search, machines=frozenset(zip(own.farm, own.machine, strict=True)))
    found = as_analysed(find_records(workspace, search)[0].sort_values("id"), study)
    stops = study.settled.whole_stops
    jobs = pd.Series(stops.sequel_of, stops.id)[stops.sequel_of > 0]
    twice = study.settled.counted_as.drop(jobs.index, errors="ignore")
    jobs = pd.concat([jobs, twice.map(jobs).fillna(twice).astype(int)])
    jobs = pd.concat([jobs, pd.Series(jobs.unique(), jobs.unique())])
    found = found.assign(
        end=found.logged_end,
        system=found.component.map(study.data.systems).astype("str"),
        component=found.component.where(found.component != UNSPECIFIED),
        record=found.id,
        job=found.id.map(jobs).astype("Int64"),
    )
    records = RECORD_COLUMNS.pick(found, *RECORD_COLUMNS.names)
    return (
        records.join(kept_cells(workspace, search).add_prefix("cell:"), on="record")
        if with_cells
        else records
    )


def records_behind(study: Study, subject: Subject, failures_only: bool = False) -> Search:
    """Return a search filter for the log records that the selected period's figures are computed from.

    `subject` may limit them to one machine or component.
    """
    timeline, data = study.timeline, study.data
    stops = timeline.stops
    is_wanted = (
        stops.failure & (timeline.starts_inside | timeline.is_repair)
        if failures_only
        else np.ones(len(stops), bool)
    )
    if subject.machine:
        is_wanted &= np.isin(stops.machine, rows_about(data.machines, subject._replace(component=None)).index)
    if subject.component:
        is_wanted &= stops.component == pd.Index(data.components).get_indexer([subject.component])[0]
    return search_of_stops(study, is_wanted)


def search_of_stops(study: Study, is_wanted: Bools) -> Search:
    """Return a search filter for the log records behind the machine stops that `is_wanted` marks."""
    ids, twice = study.timeline.stops.id[is_wanted], study.settled.counted_as
    ids = pieces = np.union1d(ids, twice.index[twice.isin(ids)])
    later, earlier = study.data.continuations.T
    while len(
        pieces := earlier[np.isin(later, pieces)]
    ):  # a repair that was cut into rows has its last one's id
        ids = np.concatenate([ids, pieces])
    return Search(ids=tuple(ids.tolist()))
