"""Two tabs report, close, service, correct and undo in any order, and agree with a plain model."""

import os
import re
import tempfile
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as some
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test
from tabs import Tab

from fleetready import Fleet

MACHINES = ["P1", "P2"]
CLOSE_ENOUGH = 0.1  # hours: the clock runs on during a test
FIRST_REPAIR = (200, 198)  # of each machine, in hours ago
TABS, WHEN = some.integers(0, 1), some.sampled_from(["once", "twice", "twice", "later"])


@dataclass(frozen=True)
class Event:
    """A repair is known by how many hours ago it began. A closing or an edit says how many ago it ended."""

    what: str
    machine: str
    began: int = 0
    ended: int = 0


class Model:
    def __init__(self):
        self.events = {}  # those that stand, by their numbers in the history
        self.last_number, self.writes = 2, 0

    def add(self, event):
        self.last_number += 1
        self.events[self.last_number] = event

    def repairs(self, machine):
        """Each reported repair's start and its end, or None while it is open."""
        found = {}
        for event in self.events.values():
            if event.machine == machine and event.what == "report":
                found[event.began] = None
            elif event.machine == machine and event.began in found:
                found[event.began] = event.ended
        return found

    def open_repairs(self):
        own = (
            (began, name) for name in MACHINES for began, ended in self.repairs(name).items() if ended is None
        )
        return sorted(own, reverse=True)

    def state(self, machine):
        if None in self.repairs(machine).values():
            return "down"
        return "ready" if Event("visit", machine) in self.events.values() else "service-overdue"

    def down_hours(self, machine):
        spans = [FIRST_REPAIR, *self.repairs(machine).items()]
        return len({hour for began, ended in spans for hour in range(ended or 0, began)})

    def can_be_undone(self):
        """A later version of a record outlives the undoing of an earlier one, so those go in turn."""
        latest = {(each.machine, each.began): number for number, each in self.events.items()}
        reported = {
            (each.machine, each.began) for each in self.events.values() if each.what in ("report", "visit")
        }
        return [n for n, each in self.events.items() if each.what == "report"] + [
            latest[key] for key in sorted(reported)
        ]


class TwoTabs(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder, self.now = tempfile.TemporaryDirectory(), datetime.now().replace(second=0, microsecond=0)
        os.environ["FLEETREADY_DB"] = str(Path(self.folder.name) / "fleet.duckdb")
        self.fleet, self.model, self.waiting, self.used = Fleet(), Model(), {}, set()
        log = "".join(f"\n{name},{self.ago(FIRST_REPAIR[0])},2" for name in MACHINES)
        tasks = f"task,interval_days,last_done\nOil,100,{self.ago(5000):%Y-%m-%d}"
        for text in ("machine,start,downtime_hours" + log, tasks):
            (path := Path(self.folder.name) / "file.csv").write_text(text)
            self.fleet.import_file(path)
        *self.tabs, self.onlooker = (Tab("records") for _ in range(3))
        self.checked = None

    def teardown(self):
        self.folder.cleanup()

    def ago(self, hours):
        return self.now - timedelta(hours=hours)

    def submit(self, tab, when, label, effect, nth=0):
        """Press a button on what a tab shows, or leave it to be pressed later."""
        self.waiting[tab] = (label, nth, effect, self.model.writes)
        if when != "later":
            self.press(tab, when)

    @rule(tab=TABS, when=WHEN)
    def press(self, tab, when):
        if tab not in self.waiting:
            return
        label, nth, effect, seen = self.waiting.pop(tab)
        page = self.tabs[tab].press(label, nth, twice=when == "twice" and seen == self.model.writes)
        assert ("out of date" in page.text) == (seen != self.model.writes)
        if seen == self.model.writes:
            if page.buttons("Yes, that is meant"):
                page.press("Yes, that is meant", twice=when == "twice")
            effect()
            self.model.writes += 1

    @rule(tab=TABS, when=WHEN, machine=some.sampled_from(MACHINES), began=some.integers(5, 300))
    def report(self, tab, when, machine, began):
        began = next(hour for hour in range(began, 999) if hour not in (*self.used, FIRST_REPAIR[0]))
        self.used.add(began)
        self.tabs[tab].go("records").fill("Machine", machine)
        self.tabs[tab].fill("Stopped", self.ago(began))
        self.submit(tab, when, "Report it", lambda: self.model.add(Event("report", machine, began)))

    @rule(tab=TABS, when=WHEN, which=some.integers(0, 9))
    def close(self, tab, when, which):
        if repairs := self.model.open_repairs():
            began, machine = repairs[nth := which % len(repairs)]
            self.tabs[tab].go("records")
            self.submit(
                tab, when, "Running again now", lambda: self.model.add(Event("close", machine, began)), nth
            )

    @rule(tab=TABS, when=WHEN)
    def visit(self, tab, when):
        self.waiting.pop(tab, None)
        box = self.tabs[tab].go("records").go("service_plan").control("Visit")
        if (event := Event("visit", box.options[box.index][:2])) not in self.model.events.values():
            self.submit(tab, when, "Mark it done", lambda: self.model.add(event))

    @rule(tab=TABS, when=WHEN, which=some.integers(0, 9), length=some.integers(1, 4))
    def edit(self, tab, when, which, length):
        repairs = [(name, *span) for name in MACHINES for span in self.model.repairs(name).items()]
        if not (repairs := [(name, began) for name, began, ended in repairs if ended != began - length]):
            return
        machine, began = repairs[which % len(repairs)]
        page = self.tabs[tab].go("records", view="Find and correct")
        page.tick_record(list(page.app.dataframe[0].value.start).index(self.ago(began)))
        page.fill("Downtime (h)", f"{length},0")
        event = Event("edit", machine, began, began - length)
        self.submit(tab, when, "Save the correction", lambda: self.model.add(event))

    @rule(tab=TABS, when=WHEN, which=some.integers(0, 9))
    def undo(self, tab, when, which):
        if numbers := self.model.can_be_undone():
            number = numbers[which % len(numbers)]
            self.tabs[tab].go("records", view="History").fill("Take back", number)
            self.submit(tab, when, "Undo", lambda: self.model.events.pop(number))

    @invariant()
    def pages_agree_with_the_model(self):
        model, fleet = self.model, self.fleet
        reports = sum(len(model.repairs(name)) for name in MACHINES)
        visits = sum(event.what == "visit" for event in model.events.values())
        assert len(fleet.records()) == len(MACHINES) + reports + visits
        states, hours = (
            [model.state(name) for name in MACHINES],
            [model.down_hours(name) for name in MACHINES],
        )
        assert list(fleet.status().state) == states
        for frame in (fleet.availability(), fleet.flags(include_all=True)):
            assert list(frame.groupby("machine").down_hours.sum()) == pytest.approx(hours, abs=CLOSE_ENOUGH)
        if self.checked != model.writes:
            self.checked = model.writes
            page = self.onlooker.go("readiness", period="all")
            assert f"{states.count('ready')} of 2 ready" in page.text
            lost = float(re.search(r"Hours lost ([\d,.]+) h", page.text)[1].replace(",", ""))
            assert lost == pytest.approx(sum(hours), abs=0.5 + CLOSE_ENOUGH)
            shown = re.findall(r"(P\d): down since .*?, ([\d.]+) h", page.go("records").text)
            assert [(round(float(length)), name) for name, length in shown] == model.open_repairs()


def test_pages_agree_with_a_plain_model_after_every_step():
    runs = int(os.environ.get("FLEETREADY_SEEDS", 3))
    chosen = settings(max_examples=runs, stateful_step_count=16, phases=[Phase.generate])
    run_state_machine_as_test(TwoTabs, settings=chosen)
