"""Splits machines or repairs into groups by any column of the log or register, such as supplier."""

import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from fleetready.analysis.study import Study, cached_across_settings
from fleetready.analysis.texts.stockable import speaks_of_a_fault
from fleetready.domain.arrays import Floats, Ints, ratio, sum_by
from fleetready.domain.data.kept_columns import MOST_VALUES, KeptColumn, Role
from fleetready.domain.text.names import name_key, natural_order
from fleetready.domain.typed.inputs import find_name

MOST_GROUPS = 40
_BANDS, _MOST_NUMBERS_APART = 3, 6
_MOSTLY = 0.9
_FEWEST_PAIRS = 10
# The chance that a job of one group is longer or dearer than one of the others.
_SORTS_THE_JOBS, _SORTS_ALL_JOBS = 0.985, 0.999
_OWN_FIELDS = ("farm", "type", "model", "in_service", "soil", "crop", "hectares", "hours_per_day")
_SCANNED_FIELDS = (None, "shift", *_OWN_FIELDS, "capacity_mm_day", "flow_m3_h", "soil_water_mm")
_TEXT_FIELDS = ("note", "remedy", "cause", "position")  # a column of names is sometimes read as one of these
_NUMBER = re.compile(r"-?\d+([.,]\d+)?")
_GROUPED_NUMBER = re.compile(r"-?\d{1,3}([., \xa0]\d{3})+")
_DATE = re.compile(r"(\d{4})-\d\d-\d\d.*|\d\d?[./-]\d\d?[./-](\d{4}).*")


@dataclass(frozen=True, eq=False)
class Grouping:
    """A split of the machines, or of the repairs, into named groups by one column, such as supplier.

    `codes` has an index into `names`, or -1, for each row of `data.machines` or each of the timeline's stops.
    """

    header: str
    describes: Literal["machine", "repair"]
    names: list[str]
    codes: Ints
    read_as: str | None = None
    role: Role = "other"
    is_banded: bool = False

    def of_stops(self, study: Study) -> Ints:
        return self.codes if self.describes == "repair" else self.codes[study.timeline.stops.machine]


@cached_across_settings
def headers(study: Study) -> list[str]:
    """Return the headers that machines or repairs can be grouped by, first those searched for differences."""
    known = [
        *(each.header for each in groupings_to_scan(study)),
        *(column.header for column in _columns(study)),
    ]
    return list(dict.fromkeys(known))


@cached_across_settings
def grouping(study: Study, header: str) -> Grouping:
    """Group the machines or repairs by the column with this header. Raise `FleetError` if there is none."""
    columns = _columns(study)
    by_field = {column.read_as: column.header for column in columns if column.read_as in _OWN_FIELDS}
    known = [column.header for column in columns]
    if name_key(header) not in map(name_key, known):
        header = by_field.get(name_key(header), header)
    column = columns[known.index(find_name(header, known, "column"))]
    if not (column.is_of_register or column.values):
        column = next((own for own in study.data.kept_columns(column.header) if own.values), column)
    return _grouped(study, column)


@cached_across_settings
def groupings_to_scan(study: Study) -> list[Grouping]:
    """Return machines or repairs grouped by each column, such as supplier, worth testing for differences.

    Columns of suppliers and people come first.
    """
    found = [
        _grouped(study, column)
        for column in _columns(study)
        if column.read_as in _SCANNED_FIELDS
        or (column.read_as in _TEXT_FIELDS and column.role in ("supplier", "person"))
        if column.is_of_register or 1 < len(column.values) <= MOST_VALUES
    ]
    found = [
        each for each in found if len(each.names) > 1 and each.read_as != "type" and _explains(study, each)
    ]
    return sorted(found, key=lambda each: each.role not in ("supplier", "person"))


def restates_outcome(study: Study, groups: Grouping) -> bool:
    """Whether a column of the log only restates how long or how costly its repairs were."""
    if groups.describes == "machine":
        return False
    if groups.role == "outcome" or groups.read_as in (
        "downtime_hours",
        "hands_on_hours",
        "cost",
        "still_down",
    ):
        return True
    stops = study.timeline.stops
    least = _SORTS_ALL_JOBS if groups.role in ("supplier", "person") else _SORTS_THE_JOBS
    for outcome in (stops.end - stops.start, stops.cost):
        rows = np.flatnonzero(stops.failure & np.isfinite(outcome) & (outcome > 0) & (groups.codes >= 0))
        codes, logs = groups.codes[rows], np.log(outcome[rows])
        own = sum_by(codes, None, len(groups.names))
        ranks = sum_by(codes, pd.Series(logs).rank().to_numpy(), len(own))
        above = ratio(ranks - own * (own + 1) / 2, own * (len(rows) - own))
        is_sizeable = np.minimum(own, len(rows) - own) >= max(_FEWEST_PAIRS, 0.02 * len(rows))
        for group in np.flatnonzero(is_sizeable & (np.maximum(above, 1 - above) >= least)):
            # Groups defined by a threshold of hours or cost touch at it. Truly different ones leave a gap.
            lower, upper = sorted((logs[codes == group], logs[codes != group]), key=np.mean)
            if upper.min() - lower.max() < (lower.std() + upper.std()) / 4:
                return True
    return False


def _explains(study: Study, groups: Grouping) -> bool:
    """Whether a column could explain failures, as a supplier can, and is not the fault, outcome or date."""
    if groups.describes == "machine":  # among a machine's dates, only years say how old it is
        return groups.role != "calendar" or all(name[:4].isdigit() for name in groups.names)
    if groups.role in ("supplier", "person"):
        return not restates_outcome(study, groups)
    if groups.role != "other" or groups.is_banded or restates_outcome(study, groups):
        return False
    counts = sum_by(groups.codes[groups.codes >= 0], None, len(groups.names))
    return 2 * counts[[speaks_of_a_fault(name) for name in groups.names]].sum() < counts.sum()


@cached_across_settings
def _columns(study: Study) -> list[KeptColumn]:
    """Return the columns that machines or repairs can be grouped by: uploaded, or typed into the register.

    Where the register and the log have the same header, the register's column is used.
    """
    kept, machines = study.data.kept_columns(None), study.data.machines
    filled = {column.read_as for column in kept} | (
        {"model"} if machines.model.equals(machines.type) else set()
    )
    typed = [
        KeptColumn(name, name, is_of_register=True)
        for name in _OWN_FIELDS
        if name not in filled and machines[name][~machines.first_seen | (name != "in_service")].nunique() > 1
    ]
    first: dict[str, KeptColumn] = {}
    for column in (*kept, *typed):
        is_of_register = column.is_of_register or column.read_as in ("farm", "model", "machine")
        first.setdefault(name_key(column.header), replace(column, is_of_register=is_of_register))
    return list(first.values())


def _grouped(study: Study, column: KeptColumn) -> Grouping:
    if column.is_of_register:
        codes, values = pd.factorize(_of_machines(study, column).where(study.timeline.has_data))
        found = Grouping(column.header, "machine", list(values), codes, column.read_as, column.role)
    else:
        places = pd.Index(column.records).get_indexer(study.timeline.stops.id)
        codes = np.append(column.codes, -1)[places]
        found = Grouping(column.header, "repair", column.values, codes, column.read_as, column.role)
        found = _by_machine_if_constant(study, found)
    return _in_order(_in_bands(found))


def _of_machines(study: Study, column: KeptColumn) -> pd.Series:
    """Return each machine's value in one column of the machine register, as text.

    The stored value is preferred to the uploaded cell, as it has the corrections, but the cell gives the
    owner's spelling and units.
    """
    data = study.data
    machines, cells = data.machines, data.tables["register_cells"].dropna(subset="value")
    cells = cells[cells.header.map(name_key) == name_key(column.header)]
    cells = cells.drop_duplicates(["farm", "machine"], keep="last")
    texts = machines[["farm", "machine"]].merge(cells, how="left").value
    if column.read_as in machines and column.read_as != "fed_by":
        values = machines[column.read_as]
        if values.dtype.kind == "M":
            values = values.dt.year.mask(machines.first_seen & (column.read_as == "in_service"))
        elif values.dtype.kind == "f":  # the cells are in the owner's units
            values = values if texts.isna().all() else texts
        if values.dtype.kind in "fi":
            values = values.map("{:g}".format, na_action="ignore").astype("str")
        if column.read_as == "machine":
            values = values.mask(values.duplicated(keep=False), values + " (" + machines.farm + ")")
        # A machine that has moved belongs to no one farm.
        values = values.mask((column.read_as == "farm") & machines.index.isin(data.stays.latest_index))
        if column.read_as in ("soil", "crop"):
            spelled = texts.groupby(values).agg(lambda own: next(iter(own.mode()), None)).dropna()
            values = values.replace(spelled.drop_duplicates(keep=False).to_dict())
        texts = values
    first: dict[str, str] = {}
    return texts.map(lambda text: first.setdefault(name_key(text), text), na_action="ignore")


def _by_machine_if_constant(study: Study, groups: Grouping) -> Grouping:
    """Turn a grouping of repairs into one of machines, if each machine's repairs nearly all share a group."""
    rows = np.flatnonzero(groups.codes >= 0)
    machine, codes = study.timeline.stops.machine[rows], groups.codes[rows]
    is_pair = machine[1:] == machine[:-1]
    by_chance = 1 - np.square(np.bincount(codes) / max(len(rows), 1)).sum()
    if (
        is_pair.sum() < _FEWEST_PAIRS
        or np.mean((codes[1:] != codes[:-1])[is_pair]) >= (1 - _MOSTLY) * by_chance
    ):
        return groups
    cells = pd.DataFrame({"machine": machine, "code": codes}).value_counts()
    commonest = cells.reset_index().drop_duplicates("machine")
    if commonest["count"].sum() < (1 + _MOSTLY) / 2 * len(rows):  # it changed on many machines, if only once
        return groups
    of_machine = np.full(len(study.data.machines), -1)
    of_machine[commonest.machine] = commonest.code
    return replace(groups, describes="machine", codes=of_machine)


def _in_bands(groups: Grouping) -> Grouping:
    """Merge groups of machines or repairs named by many numbers or dates into bands, like "2010–2014".

    The bands are of about equal size.
    """
    counts = sum_by(groups.codes[groups.codes >= 0], None, len(groups.names))
    is_name = groups.role in ("supplier", "person") or groups.read_as in ("farm", "model", "machine", "type")
    if is_name or np.count_nonzero(counts) <= _MOST_NUMBERS_APART:
        return groups
    texts = [(found[1] or found[2]) if (found := _DATE.fullmatch(name)) else name for name in groups.names]
    numbers = _numbers(texts)
    is_number = ~np.isnan(numbers) & (counts > 0)
    if counts[is_number].sum() < _MOSTLY * counts.sum():
        return groups
    cuts = np.quantile(
        numbers[is_number], np.arange(1, _BANDS) / _BANDS, weights=counts[is_number], method="inverted_cdf"
    )
    bands = np.where(is_number, np.searchsorted(cuts, numbers), -1)
    ends = pd.Series(numbers)[is_number].groupby(bands[is_number]).agg(["idxmin", "idxmax"])
    names = ["–".join(dict.fromkeys([texts[least], texts[most]])) for least, most in ends.to_numpy()]
    places = np.append(ends.index.get_indexer(bands), -1)
    return replace(groups, names=names, codes=places[groups.codes], is_banded=True)


def _numbers(texts: list[str]) -> Floats:
    """Parse texts as numbers, with NaN for any other text.

    A comma, full stop or space before three digits separates thousands, unless another of the texts uses it
    as a decimal mark.
    """
    decimal_marks = {
        found[1][0]
        for text in texts
        if (found := _NUMBER.fullmatch(text)) and found[1] and not _GROUPED_NUMBER.fullmatch(text)
    }
    grouping_marks = "".join({".", ",", " ", "\xa0"} - decimal_marks)
    plain = (re.sub(rf"(?<=\d)[{grouping_marks}](?=\d{{3}}\b)", "", text) for text in texts)
    return np.array([float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else np.nan for text in plain])


def _in_order(groups: Grouping) -> Grouping:
    """Keep the `MOST_GROUPS` largest groups of machines or repairs, such as suppliers, sorted by name."""
    counts = sum_by(groups.codes[groups.codes >= 0], None, len(groups.names))
    kept = [place for place in np.argsort(-counts, kind="stable")[:MOST_GROUPS] if counts[place]]
    kept.sort(key=None if groups.is_banded else lambda place: natural_order(groups.names[place]))
    places = np.full(len(counts) + 1, -1)
    places[kept] = np.arange(len(kept))
    return replace(groups, names=[groups.names[place] for place in kept], codes=places[groups.codes])
