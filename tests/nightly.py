"""A simulated controller that exports its last few days each night, and a folder to drop files in."""

import os
from datetime import datetime, timedelta

import numpy as np

FIRST_DAY = datetime(2024, 1, 1)
COLUMNS = "Site,Pivot,Fault,Stopped,Restarted\n"
OPTIONS = {
    "columns": {
        "farm": "Site",
        "machine": "Pivot",
        "component": "Fault",
        "start": "Stopped",
        "end": "Restarted",
    },
    "confirm": True,
}


def simulated_stops(days, a_day, machines, seed):
    """Return stops as farm, machine, part, start and end. Those of one machine never overlap."""
    random, stops = np.random.default_rng(seed), []
    for machine in range(machines):
        now = FIRST_DAY
        while True:
            start = now + timedelta(minutes=1 + int(random.exponential(1440 * machines / a_day)))
            now = start + timedelta(minutes=5 + int(random.lognormal(5.5, 1.2)))
            if start >= FIRST_DAY + timedelta(days):
                break
            part = ("Gearbox", "Alignment", "Contactor")[random.integers(3)]
            stops.append((("East", "West")[machine % 2], f"P{machine}", part, start, now))
    return sorted(stops, key=lambda stop: stop[3])


def export(stops, night, days):
    """Return what is exported at midnight: each stop that was under way in the last days."""
    now = FIRST_DAY + timedelta(night)
    return COLUMNS + "".join(
        f"{farm},{machine},{part},{start:%Y-%m-%d %H:%M},{f'{end:%Y-%m-%d %H:%M}' if end <= now else ''}\n"
        for farm, machine, part, start, end in stops
        if start < now and end > now - timedelta(days)
    )


def drop(folder, name, content, when=None):
    """Save a file as of some time, by default ten minutes ago."""
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    moment = (when or datetime.now() - timedelta(minutes=10)).timestamp()
    os.utime(path, (moment, moment))
    return path
