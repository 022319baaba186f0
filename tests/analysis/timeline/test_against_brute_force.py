"""The interval arithmetic against a count hour by hour."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from in_memory import study_of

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
            {"season": ["a", "b"], "farm": pd.array([None, None], dtype="str"), **days}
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
