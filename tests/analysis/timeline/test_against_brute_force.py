"""The interval arithmetic against a count hour by hour."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from in_memory import ORIGIN, study_of

from fleetready.domain.units.time import to_seconds

FIRST, LAST = date(2024, 1, 3), date(2024, 1, 16)  # hours 48 to 384
HOURS = np.arange(500)
record = st.tuples(
    st.integers(0, 2), st.integers(0, 2), st.booleans(), st.integers(0, 420), st.integers(1, 60)
)


@settings(max_examples=80)
@given(st.lists(record, min_size=1, max_size=25), st.booleans(), st.booleans())
def test_figures_agree_with_a_brute_force_count(drawn, has_seasons, has_hours):
    records = [
        (m, c, failure, start, start + length)
        for m, c, failure, start, length in [*drawn, (0, 0, True, 82, 2)]
    ]
    in_season, tables = (HOURS >= 48) & (HOURS < 384), {}
    if has_seasons:
        days = {
            "first_day": pd.to_datetime(["2023-12-01", "2024-01-12"]),
            "last_day": pd.to_datetime(["2024-01-08", "2024-03-01"]),
        }
        tables["seasons"] = pd.DataFrame(
            {
                "season": ["a", "b"],
                **dict.fromkeys(("farm", "type"), pd.array([None, None], dtype="str")),
                **days,
            }
        )
        in_season &= (HOURS < 8 * 24) | (HOURS >= 11 * 24)
    required = in_season.copy()
    if has_hours:
        tables["working_hours"] = pd.DataFrame(
            {"farm": "F", "weekday": range(5), "from_minute": 480, "to_minute": 1020}
        )
        required &= (HOURS // 24 % 7 < 5) & (HOURS % 24 >= 8) & (HOURS % 24 < 17)
    study = study_of(records, 3, 3, FIRST, LAST, tables)

    def covered(rows):
        return required & np.any(
            [(row[3] <= HOURS) & (row[4] > HOURS) for row in rows] or [HOURS < 0], axis=0
        )

    all_down = np.zeros(500)
    for machine, found in study.machines.iterrows():
        own = [row for row in records if row[0] == machine]
        failures = [row for row in own if row[2]]
        up = required & ~covered(own)
        all_down += covered(failures)
        assert (found.up_hours, found.down_hours) == (up.sum(), covered(failures).sum())
        assert found.failures == sum(in_season[row[3]] for row in failures)
        repairs = [row for row in failures if in_season[row[3]] or covered([row]).any()]
        flags = study.flags[study.flags.machine_index == machine].set_index("component")
        assert set(flags.index) == {f"C{row[1]}" for row in repairs}
        for name, flag in flags.iterrows():
            mine = [row for row in repairs if f"C{row[1]}" == name]
            assert flag.mean_repair_hours == pytest.approx(covered(mine).sum() / len(mine))
            assert flag.allowed_hours == pytest.approx(up.sum() / len(mine) * 0.02 / (0.98 * len(flags)))
        timeline = study.timeline
        starts = (
            (timeline.stops.start - timeline.stops.start.min()) / 3600
            + min(row[3] for row in records if row[3] < 384 and row[4] > 48)
        )[timeline.stops.machine == machine]
        assert list(timeline.ages[timeline.stops.machine == machine]) == [
            up[: int(start)].sum() for start in starts
        ]
    assert list(study.over_time().down_hours) == [
        all_down[week * 168 : (week + 1) * 168].sum() for week in range(3)
    ]


# Each zone's offsets in half hours, before and after the half hour of UTC at which they change.
SPRING, AUTUMN = (date(2024, 3, 25), date(2024, 4, 7)), (date(2024, 10, 21), date(2024, 11, 3))
OFFSETS = {
    (SPRING, "Europe/Berlin"): (2, datetime(2024, 3, 31, 1), 4),
    (AUTUMN, "Europe/Berlin"): (4, datetime(2024, 10, 27, 1), 2),
    (SPRING, "Australia/Adelaide"): (21, datetime(2024, 4, 6, 16, 30), 19),
    (AUTUMN, "Australia/Adelaide"): (21, datetime(2024, 10, 5, 16, 30), 21),
}


def wall_clock(period, zone):
    """Return what the clock shows, in hours from ORIGIN, at each half hour that truly passes."""
    before, change, after = OFFSETS.get((period, zone), (0, ORIGIN, 0))
    ticks = np.arange(-96, 800) + (period[0] - ORIGIN.date()).days * 48
    return (ticks + np.where(ticks < (change - ORIGIN).total_seconds() / 1800, before, after)) / 2


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(st.integers(0, 1), st.booleans(), st.integers(0, 335), st.integers(1, 80)), max_size=12
    ),
    st.lists(st.integers(1, 13), max_size=3, unique=True),
    st.sampled_from([SPRING, AUTUMN]),
    st.lists(st.sampled_from([None, "Europe/Berlin", "Australia/Adelaide"]), min_size=2, max_size=2),
    st.booleans(),
)
def test_moves_and_time_zones_agree_with_a_brute_force_count(drawn, move_days, period, zones, has_hours):
    """The machine in rows 0 and 2 goes to and fro between two farms. Rows 1 and 3 stay where they are."""
    first = (period[0] - ORIGIN.date()).days * 24
    edges = [-np.inf, *(first + 24 * np.sort(move_days)), np.inf]
    latest, own = len(move_days) % 2 * 2, np.arange(len(move_days) + 1) % 2 * 2
    since, until = (to_seconds(ORIGIN) + 3600 * np.array(part) for part in (edges[:-1], edges[1:]))
    stays = pd.DataFrame({"machine_index": own, "latest_index": latest, "since": since, "until": until})
    records = [
        ([latest, 1][machine], 0, failure, first + start, first + start + length)
        for machine, failure, start, length in drawn
    ] + [(machine, 0, True, first + 8, first + 9) for machine in (1, 3)]
    tables = {"zones": pd.DataFrame({"farm": ["F", "G"], "zone": zones}).dropna()}
    if has_hours:  # a night shift on one farm, across the hour at which clocks change
        tables["working_hours"] = pd.DataFrame(
            {"farm": "F", "weekday": range(7), "from_minute": 1200, "to_minute": 1800}
        )
    study = study_of(records, 4, 1, *period, tables, stays=stays)

    def count(row):
        clock, machine = wall_clock(period, zones[row // 2]), latest if row % 2 == 0 else row
        reached = np.maximum.accumulate(clock)  # a moment that comes twice is meant the first time

        def is_there(moments):
            return (row % 2 == 1) | (own[np.searchsorted(edges, moments, side="right") - 1] == row)

        required = (clock >= first) & (clock < first + 336) & is_there(clock)
        if has_hours and row < 2:
            required &= (clock % 24 >= 20) | (clock % 24 < 6)
        mine = [record for record in records if record[0] == machine]
        stopped, down = (
            np.any(
                [
                    clock < -1e9,
                    *((reached >= each[3]) & (reached < each[4]) for each in mine if each[2] or any_kind),
                ],
                axis=0,
            )
            for any_kind in (True, False)
        )
        failures = sum(each[2] and is_there(each[3]) for each in mine)
        return np.array([(required & ~stopped).sum() / 2, (required & down).sum() / 2, failures])

    def found(machines, row):
        return list(machines[["up_hours", "down_hours", "failures"]].reindex([row]).fillna(0).loc[row])

    rows = [0, 1, 3] + [2] * bool(move_days)
    for row in rows:
        assert found(study.machines, row) == list(count(row))
    assert found(study.joined.machines, latest) == list(count(0) + count(2))
    assert study.over_time().down_hours.sum() == pytest.approx(sum(count(row)[1] for row in rows))


@given(st.lists(st.integers(1, 5), min_size=1, max_size=4), st.sampled_from([0.9, 0.95, 0.975]))
def test_repairs_of_exactly_the_allowed_time_give_exactly_the_target(repairs, target):
    days = 100
    parts = [part for part, number in enumerate(repairs) for _ in range(number)]
    lengths = [24 * days * (1 - target) / len(repairs) / repairs[part] for part in parts]
    starts = np.cumsum([0, *lengths[:-1]]) + np.arange(len(parts))
    records = [
        (0, part, True, start, start + length)
        for part, start, length in zip(parts, starts, lengths, strict=True)
    ]
    records = [(*row[:3], round(row[3] * 3600) / 3600, round(row[4] * 3600) / 3600) for row in records]
    study = study_of(records, 1, len(repairs), date(2024, 1, 1), date(2024, 4, 9), target=target)
    assert list(study.flags.mean_repair_hours) == pytest.approx(list(study.flags.allowed_hours), rel=1e-6)
    assert study.machines.availability[0] == pytest.approx(target, abs=1e-7)
    assert not study.flags.flagged.any()


def test_the_size_of_a_block_changes_no_figure(monkeypatch):
    records = [(machine, 0, True, start, start + 30) for machine in range(2) for start in (50, 60, 70, 200)]
    monkeypatch.setattr("fleetready.domain.arrays._BLOCK_ROWS", 3)
    study = study_of(records, 2, 1, FIRST, LAST)
    assert list(study.machines.down_hours) == [80, 80]  # hours 50 to 100, and 200 to 230
    assert study.over_time().down_hours.sum() == 160
