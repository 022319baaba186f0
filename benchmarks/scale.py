"""Import and report at scale, on a seeded log of 5,000 machines (Linux or macOS).

python benchmarks/scale.py FOLDER [RECORDS ...]    (default: 100000 1000000 10000000)
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from fleetready.analysis.proposals.accepted import settle
from fleetready.analysis.study import Study
from fleetready.analysis.timeline.settled_log import SettledLog
from fleetready.domain.data.selection import Selection
from fleetready.domain.units.time import to_seconds
from fleetready.store.file.workspace import Workspace
from fleetready.store.loading.contents import load

FIRST, END = pd.Timestamp("2015-01-01"), pd.Timestamp("2025-01-01")
BARE_LOAD = "import duckdb; duckdb.connect({database!r}).execute(\"CREATE TABLE t AS FROM '{log}'\").close()"


def write_log(path: Path, records: int) -> None:
    """Ten years on 100 farms, with 12 components, a tenth planned work, and overlaps by chance."""
    minutes = (END - FIRST) // pd.Timedelta(minutes=1) - 2000
    duckdb.sql(
        f"""COPY (
            SELECT 'Farm ' || m // 50 AS farm, 'Pivot ' || m % 50 AS machine,
                   'Part ' || hash(hash(i) // 7) % 12 AS component,
                   if(hash(hash(i) // 11) % 10 = 0, 'planned', 'failure') AS kind,
                   strftime(t, '%Y-%m-%d %H:%M') AS start,
                   strftime(t + to_minutes((hash(hash(i) // 13) % 900 + 5)::INT), '%Y-%m-%d %H:%M') AS "end"
            FROM (SELECT i, hash(i) % 5000 AS m,
                         TIMESTAMP '{FIRST}' + to_minutes(i * {minutes} // {records}) AS t
                  FROM range({records}) AS r(i))
        ) TO '{path}'"""
    )


def process(*words: object, fresh: Path | None = None) -> tuple[float, float]:
    """Return a whole process's time, and its peak memory in GB."""
    if fresh:
        fresh.unlink(missing_ok=True)
    began = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, *map(str, words)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, words
    return time.perf_counter() - began, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)


def our_records(path: Path) -> SettledLog:
    workspace = Workspace(path)
    with workspace.reading() as db:
        data = load(db, workspace.access)
    return settle(data)


def our_figures(settled: SettledLog) -> tuple[pd.DataFrame, pd.DataFrame]:
    selection = Selection(first_day=FIRST.date(), last_day=(END - pd.Timedelta(days=1)).date())
    figures: dict = {}

    def keep(key: object, compute: Callable) -> object:
        return figures[key] if key in figures else figures.setdefault(key, compute())

    study = Study(settled, selection, to_seconds(datetime.now()), keep)
    return study.machines, study.flags


def pandas_records(path: Path) -> tuple:
    """Like ours, this does all that does not depend on the period: it sorts, and finds the cut repairs."""
    with duckdb.connect(path, read_only=True) as db:
        log = db.sql('SELECT machine_id AS m, component_id AS c, failure, start, "end" FROM records').df()
        machines = db.sql("SELECT id AS m, farm, name AS machine FROM machine_names").df().set_index("m")
        parts = db.sql("SELECT id AS c, name AS component FROM component_names").df().set_index("c")
    ends = log[["m", "c", "failure", "end"]].drop_duplicates().rename(columns={"end": "start"})
    log = log.merge(ends.assign(continues=1.0), how="left")
    return log.assign(is_new=log.continues.isna()).sort_values(["m", "start"]), machines, parts


def pandas_figures(records: tuple) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Availability and flags on integer ids, with no intervals, seasons or open repairs to allow for."""
    log, machines, parts = records
    log = log.assign(start=log.start.clip(FIRST, END), end=log.end.clip(FIRST, END))

    def union(rows: pd.DataFrame, keys: list[str]) -> pd.Series:
        by = [rows[key] for key in keys]
        reach = rows.groupby(keys).end.cummax().groupby(by).shift()
        lengths = (rows.end - rows.start.mask(reach > rows.start, reach)).dt.total_seconds()
        return lengths.clip(lower=0).groupby(by).sum() / 3600

    failures = log[log.failure]
    repairs = failures.groupby(["m", "c"]).is_new.sum()
    up = (END - FIRST) / pd.Timedelta(hours=1) - union(log, ["m"])
    down = union(failures, ["m"]).reindex(up.index, fill_value=0)
    flags = pd.DataFrame({"repairs": repairs, "mean": union(failures, ["m", "c"]) / repairs}).reset_index()
    allowed = flags.m.map(up) / flags.repairs * 0.02 / (0.98 * flags.groupby("m").c.transform("size"))
    flags = flags.assign(excess_hours=flags.repairs * (flags["mean"] - allowed)).sort_values(
        "excess_hours", ascending=False
    )
    return machines.assign(availability=up / (up + down)), flags.join(machines, on="m").join(parts, on="c")


def best_time(step: Callable, given: object, runs: int) -> tuple[float, object]:
    times = []
    for _ in range(runs):
        began = time.perf_counter()
        result = step(given)
        times.append(time.perf_counter() - began)
    return min(times), result


def compare(path: Path, runs: int) -> None:
    sides = []
    for read, compute in ((our_records, our_figures), (pandas_records, pandas_figures)):
        reading, records = best_time(read, path, runs)
        computing, figures = best_time(compute, records, runs)
        sides.append((reading + computing, computing, figures))
    for mine, theirs, figure in zip(sides[0][2], sides[1][2], ("availability", "excess_hours"), strict=True):
        both = mine.merge(theirs, on=[key for key in ("farm", "machine", "component") if key in mine])
        assert len(both) == len(mine) == len(theirs)
        np.testing.assert_allclose(both[f"{figure}_x"], both[f"{figure}_y"], atol=1e-6)
    for place, what in enumerate(("from the file", "from memory")):
        mine, theirs = sides[0][place], sides[1][place]
        print(
            f"  availability and flags {what} {mine:.2f} s; pandas {theirs:.2f} s, "
            f"×{theirs / mine:.1f}; they agree"
        )


def main(folder: Path, sizes: list[int]) -> None:
    folder.mkdir(exist_ok=True)
    for records in sizes:
        log, path, bare = (folder / name for name in (f"{records}.csv", f"{records}.duckdb", "bare.duckdb"))
        if not log.exists():
            write_log(log, records)
        # In turns, so that a slow spell of the machine falls on both.
        turns = [
            (
                process("-c", BARE_LOAD.format(database=str(bare), log=log), fresh=bare),
                process("-m", "fleetready", "import", log, "--db", path, fresh=path),
            )
            for _ in range(9 if records < 10_000_000 else 1)
        ]
        (plain, _), (seconds, memory) = np.median(turns, axis=0)
        print(
            f"{records:,} records\n  import {seconds:.2f} s, {memory:.2f} GB; bare load {plain:.2f} s, "
            f"×{seconds / plain:.1f}",
            flush=True,
        )
        for words in (["availability"], ["flags"], ["review", "--out", folder / "review.pdf"]):
            seconds, memory = process("-m", "fleetready", *words, "--db", path, "--format", "csv")
            print(f"  {words[0]} {seconds:.2f} s, {memory:.2f} GB", flush=True)
    # Last, since a child's peak memory starts from its parent's.
    for records in (size for size in sizes if size >= 1_000_000):
        print(f"{records:,} records, within one process")
        compare(folder / f"{records}.duckdb", 3 if records < 10_000_000 else 1)


if __name__ == "__main__":
    main(Path(sys.argv[1]), [int(size) for size in sys.argv[2:]] or [100_000, 1_000_000, 10_000_000])
