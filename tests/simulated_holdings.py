"""Simulated holdings of 36 pivots and 9 pumps over four seasons, with known effects planted in them.

Machines differ, as a whole and part by part. In July failures are twice as frequent and repairs half as long
again. The crane goes with the heavy parts, so its column follows the part.
"""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd
from in_memory import ORIGIN, study_of

from fleetready.analysis.changes.scan import scan
from fleetready.analysis.changes.verdicts import verdicts
from fleetready.domain.data.kept_columns import KeptColumn
from fleetready.importing.vocabulary.roles import role_of

YEARS, PIVOTS, PUMPS, SEASON_HOURS = (2022, 2023, 2024, 2025), 36, 9, 153 * 24
# Failures of one machine in a season, typical hours of a repair, and price.
PARTS = pd.DataFrame(
    [
        ("Bearing", "Pump", 0.9, 12, 150),
        ("Contactor", "Pivot", 0.7, 3, 60),
        ("Drive", "Pump", 0.3, 40, 3000),
        ("Gearbox", "Pivot", 1.0, 20, 780),
        ("Micro switch", "Pivot", 0.7, 3, 25),
        ("Seal", "Pump", 1.0, 8, 90),
        ("Sprinkler", "Pivot", 0.8, 2, 20),
        ("Tyre", "Pivot", 0.6, 8, 420),
    ],
    columns=["component", "type", "rate", "hours", "price"],
)
STEP, REBUILD = date(2024, 7, 1), date(2024, 3, 10)


@dataclass(frozen=True)
class Planted:
    """How many times more each thing fails or takes. With a `rebuild`, the 12 worst pivots get a campaign."""

    supplier: float = 1
    dealer: float = 1
    soil: float = 1
    step: float = 1
    rebuild: float | None = None
    switches: bool = False  # the bad supplier is not one of two all along, but the only one from the step on
    spread: float = 0.1  # the variance of the machines' rates; each part adds half as much of its own


def hour_of(day):
    return (pd.Timestamp(day) - ORIGIN).total_seconds() / 3600


def simulate(seed, planted):
    """Return the register and the log."""
    draws, size = np.random.default_rng(seed), PIVOTS + PUMPS
    is_pivot = np.arange(size) < PIVOTS
    register = pd.DataFrame(
        {
            "Farm": np.array(["Home", "North", "River"])[np.arange(size) % 3],
            "Machine": [f"Pivot {n + 1}" if n < PIVOTS else f"Pump {n - PIVOTS + 1}" for n in range(size)],
            "Type": np.where(is_pivot, "Pivot", "Pump"),
            **{
                header: pd.Series(draws.permutation(np.resize(values, PIVOTS))).reindex(range(size))
                for header, values in {
                    "Soil": ["Clay", "Loam", "Sand"],
                    "Crop": ["Maize", "Potato", "Soybean"],
                    "Tower colour": ["Blue", "Green"],
                    "Year built": list(map(str, range(2005, 2023))),
                }.items()
            },
        }
    )
    own = draws.gamma(2 / planted.spread, planted.spread / 2, (len(PARTS), size))
    proneness = own * draws.gamma(1 / planted.spread, planted.spread, size)
    rows = []
    for code, part in enumerate(PARTS.itertuples()):
        factor = np.where(register.Soil == "Clay", planted.soil, 1) if part.component == "Tyre" else 1
        rates = (register.Type == part.type).to_numpy() * part.rate * proneness[code] * factor
        rows += [
            row
            for machine in np.flatnonzero(rates)
            for row in _failures(draws, machine, part, rates[machine], planted)
        ]
    log = pd.DataFrame(rows, columns=["machine", "Part", "start", "hours", "Supplier"]).assign(
        Job="Breakdown"
    )
    if planted.rebuild is not None:
        is_gearbox, is_later = log.Part == "Gearbox", log.start > hour_of(REBUILD)
        counts = np.bincount(log.machine[is_gearbox & ~is_later], minlength=size)
        worst = np.argsort(-(counts + draws.random(size))[:PIVOTS])[:12]
        log = log[
            ~(is_gearbox & is_later & log.machine.isin(worst) & (draws.random(len(log)) > planted.rebuild))
        ]
        work = {
            "machine": worst,
            "Part": "Gearbox",
            "start": hour_of(REBUILD) + 24 * np.arange(12),
            "hours": 8.0,
        }
        log = pd.concat([log, pd.DataFrame(work).assign(Job="Planned")], ignore_index=True)
    log["Fixed by"] = draws.choice(["Own crew", "Dealer"], len(log), p=[0.7, 0.3])
    log["hours"] *= np.where(log["Fixed by"] == "Dealer", planted.dealer, 1)
    is_heavy = log.Part.isin(["Gearbox", "Drive"]) & (draws.random(len(log)) < 0.9)
    log["Van"] = np.where(is_heavy, "Crane", draws.choice(["Blue van", "White van"], len(log)))
    price = log.Part.map(PARTS.set_index("component").price) * np.where(log.Job == "Planned", 3, 1)
    log["Cost"] = (price * draws.lognormal(0, 0.2, len(log))).round(2)
    return register, log.sort_values(["machine", "start"], ignore_index=True)


def _failures(draws, machine, part, rate, planted):
    """Draw failures at the highest rate that there can be, and keep each by the rate of its moment."""
    most = 2 * max(
        planted.supplier if part.component == "Contactor" else 1,
        planted.step if part.component == "Micro switch" else 1,
    )

    def bought(start):
        is_cheap = start >= hour_of(STEP) if planted.switches else draws.integers(2)
        return "Valuepart" if is_cheap else "Northline"

    supplier = bought(-np.inf)
    for year in YEARS:
        opens, july, free = hour_of(date(year, 5, 1)), hour_of(date(year, 7, 1)), -np.inf
        for start in opens + np.sort(draws.random(draws.poisson(rate * most / 1.2))) * SEASON_HOURS:
            is_july = july <= start < july + 31 * 24
            now = 1 + is_july
            now *= planted.supplier if (part.component, supplier) == ("Contactor", "Valuepart") else 1
            now *= planted.step if part.component == "Micro switch" and start >= hour_of(STEP) else 1
            if draws.random() < now / most and start > free:
                supplier = bought(start)
                hours = part.hours * draws.lognormal(0, 0.7) * (1.5 if is_july else 1)
                free = start + hours
                yield machine, part.component, start, hours, supplier


def as_files(register, log):
    """Return the two as the texts of CSV files."""
    start = ORIGIN + pd.to_timedelta(log.start, unit="h")
    named = register[["Farm", "Machine"]].take(log.machine).reset_index(drop=True)
    times = {"Stopped": start, "Back on": start + pd.to_timedelta(log.hours.clip(0.1), unit="h")}
    rows = named.assign(**times).join(log.drop(columns=["machine", "start", "hours"]))
    return register.to_csv(index=False), rows.to_csv(index=False, date_format="%Y-%m-%d %H:%M")


def as_study(register, log, parts=None, now=None):
    """Return their study, with the seasons declared, without going through files."""
    names = list(PARTS.component)
    records = zip(
        log.machine,
        log.Part.map(names.index),
        log.Job != "Planned",
        log.start,
        log.start + log.hours,
        strict=True,
    )
    machines = register[["Farm", "Machine", "Type"]].rename(columns=str.lower)
    cells = (
        register.drop(columns="Type").melt(["Farm", "Machine"], var_name="header").rename(columns=str.lower)
    )
    kept = [KeptColumn(header, None, is_of_register=True) for header in cells.header.unique()]
    for header in log.columns.drop(["machine", "Part", "start", "hours", "Job", "Cost"]):
        codes, values = pd.factorize(log[header].dropna())
        kept.append(
            KeptColumn(
                header,
                None,
                False,
                role_of(header, values),
                list(values),
                log[header].dropna().index.to_numpy(),
                codes,
            )
        )
    seasons = pd.DataFrame(
        [(str(year), None, pd.Timestamp(year, 5, 1), pd.Timestamp(year, 9, 30), None) for year in YEARS],
        columns=["season", "farm", "first_day", "last_day", "type"],
    ).astype({"farm": "str", "type": "str"})

    def as_a_holding(data):
        farm_index, farms = pd.factorize(machines.farm)
        return replace(
            data,
            log=replace(data.log, cost=log.Cost.to_numpy(), replaced=~data.log.failure),
            machines=data.machines.assign(**machines, model=machines.type, farm_index=farm_index),
            farms=list(farms),
            components=names,
            tables=data.tables
            if parts is None
            else data.tables | {"components": parts.reindex(columns=data.tables["components"].columns)},
            kept_columns=lambda header: kept,
        )

    tables = {"register_cells": cells, "seasons": seasons}
    return study_of(records, len(register), len(names), None, None, tables, change=as_a_holding, now=now)


KINDS = {
    "nothing planted": Planted(),
    "threefold effects": Planted(supplier=3, dealer=3, soil=3, step=3, rebuild=1 / 3),
    "a campaign that does nothing": Planted(rebuild=1),
}
# Each effect as the scan should tell it: the measure, the part and the group, and then its true ratio.
_EFFECTS = {
    ("life-after", "Contactor", "Valuepart"): ("supplier", 1 / 3),
    ("repair-hours", None, "Dealer"): ("dealer", 3),
    ("failure-rate", "Tyre", "Clay"): ("soil", 3),
    ("failure-rate", "Micro switch", None): ("step", 3),
}


def outcome(kind, seed, spread=0.1):
    """Return what became of one holding, as yes or no by name."""
    planted = replace(KINDS[kind], spread=spread)
    study = as_study(*simulate([list(KINDS).index(kind), seed], planted))
    if planted.rebuild == 1:
        return {"called better or worse": verdicts(study)[0].word != "unclear"}
    told = {
        (
            each.measure,
            None if each.part is None else study.data.components[each.part],
            each.by and each.by.names[each.group],
        ): each
        for each in scan(study).changes
        if not each.verdict
    }
    if planted.rebuild is None:
        return {"any finding": bool(told)}
    found = {"another finding": bool(told.keys() - _EFFECTS.keys())}
    for key, (name, size) in _EFFECTS.items():
        found[f"{name} found"] = key in told
        found[f"{name} within its interval"] = (
            told[key].low <= size <= told[key].high if key in told else None
        )
    (verdict,) = verdicts(study)
    low, high = verdict.interval
    return found | {
        "campaign found": verdict.word == "better",
        "campaign within its interval": low <= planted.rebuild <= high,
    }
