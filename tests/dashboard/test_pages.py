"""Every section of every page, on workspaces of every shape, without a browser."""

import json
import re

import pytest
from support import WORKED_LOG
from tabs import new_app

from fleetready.api.cache import open_study
from fleetready.api.examples import EXAMPLES, SAMPLE_SHEET, example_workspace
from fleetready.dashboard.shell.navigation import PAGES

SHAPES = {
    "holding": [],
    "simulated": [],
    "fregat": [],
    "small_farm": [],
    "proposals accepted": [SAMPLE_SHEET.read_text()],
    "empty": [],
    "worked": [WORKED_LOG.read_text(), "task,interval_hours\nOil,100"],
    "no downtime": ["machine,start\n1,2024-06-01\n1,2024-06-01 10:00\n2,2024-06-09"],
    "one open repair": [
        "machine,kind,start,end\nM,failure,2024-06-01 00:00,\nM,planned,2024-06-05 08:00,2024-06-05 09:00"
    ],
    "a field and no log": ["machine,fed_by,crop,planted,hectares\nPivot,Pump,Teff,2024-05-01,50"],
    "a field and a bare date": [
        "machine,start\nPivot,2024-06-01",
        "machine,fed_by,hectares\nPump,,\nPivot,Pump,50",
    ],
    "planned only": ["machine,kind,start,downtime_hours\nM,planned,2024-06-05 08:00,1"],
    "no log": [
        "component,hours,failed\nA,100,1\nA,200,0",
        "farm,machine,in_service\nF,M,2020-01-01",
        "parameter,hours,A,B\nplay,0,1,1\nplay,9,2,3",
        "task,interval_days,parameter,upper_limit\nOil,100,play,5",
        "model,fluid_grades\nA,3",
    ],
}


def each_section(app):
    """Open each section of the page in turn, also those behind More, and yield its title."""
    place = 0
    while (tabs := [pills for pills in app.pills if pills.label == "View"]) and place < len(tabs[0].options):
        if tabs[0].indices != [place]:
            tabs[0].set_value(tabs[0].options[place]).run()
        yield tabs[0].options[place]
        place += 1
    if not place:
        yield None


@pytest.mark.parametrize("shape", SHAPES)
def test_no_section_fails_or_shows_a_raw_value(fleet, load, workspace, shape):
    for text in SHAPES[shape]:
        load(text)
    if shape == "proposals accepted":
        fleet.setup("all", rules={"noise": "Rattle"})
    app = new_app()
    app.query_params["workspace"] = shape if shape in EXAMPLES else "own"
    app.run()
    for name, (title, _) in (entry for section in PAGES.values() for entry in section.items()):
        app.switch_page(f"pages/{name}.py").run()
        for section in each_section(app):
            for toggle in range(len(app.toggle)):
                app.toggle[toggle].set_value(True).run()
            assert_reads_well(app, (name, section))
            assert app.title[0].value == str(title)
    study = open_study(example_workspace(shape) if shape in EXAMPLES else workspace)
    for row in [*study.machines.tail(1).to_dict("records"), *study.flags.head(1).to_dict("records")]:
        machine = {"machine": row["machine"], "on": row["farm"]}
        part = {"component": row["component"]} if "component" in row else {}
        for name, query in (
            [("repair_times", part), ("repair_times", machine | part)] if part else [("machines", machine)]
        ):
            app.query_params = query | {"workspace": shape if shape in EXAMPLES else "own"}
            app.switch_page(f"pages/{name}.py").run()
            assert (
                row["machine" if "machine" in query else "component"]
                in assert_reads_well(app, query).split("</h1>")[0].split("<h1")[1]
            )


def own_page(name):
    app = new_app()
    app.query_params["workspace"] = "own"
    return app.run().switch_page(f"pages/{name}.py").run()


def test_survival_opens_on_a_named_component_though_most_records_name_none(load):
    rows = [f"A,{'' if day % 3 else 'Pump'},2024-{day // 28 + 1:02}-{day % 28 + 1:02},2" for day in range(90)]
    load("\n".join(["machine,component,start,downtime_hours", *rows]))
    (box,) = [box for box in own_page("survival").selectbox if box.label == "Component"]
    assert box.value == "Pump" and len(box.options) == 2


def test_sample_inputs_of_overhauls_are_said_to_be_until_they_are_changed(load):
    load(WORKED_LOG.read_text())
    app = own_page("overhauls")
    assert "sample inputs" in assert_reads_well(app, "at first")
    assert "sample inputs" not in assert_reads_well(app.text_input[0].set_value("15").run(), "changed")


def assert_reads_well(app, where):
    assert not app.exception, (where, app.exception[0].message, app.exception[0].stack_trace[-2:])
    text = " ".join(element.proto.body for element in app.get("html") if "<script>" not in element.proto.body)
    assert not re.search(r"\b(nan|None|inf|NaT)\b|fr-notice error|– h|&lt;span", text), (where, text)
    headers = [
        column.get("label") or ""
        for table in app.dataframe
        for column in json.loads(table.proto.columns).values()
    ]
    assert not [header for header in headers if "_" in header or header[:1].islower()], where
    return text
