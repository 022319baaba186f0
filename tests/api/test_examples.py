"""Every public method explains its arguments, and has an example that is run here."""

import doctest
import inspect
import re
import shutil
from datetime import datetime, timedelta

import pytest
from nightly import drop
from support import HEADER, JUNE, WORKED_LOG

from fleetready import Fleet

PUBLIC = {"Fleet": Fleet} | {name: method for name, method in inspect.getmembers(Fleet) if name[0] != "_"}
OPEN_REPAIR = f"{HEADER}East,P2,Motor,failure,{datetime.now() - timedelta(1):%Y-%m-%d %H:%M},\n"
FILES = {
    "log.csv": WORKED_LOG.read_text(),
    "open repair.csv": OPEN_REPAIR,
    "exports/last night.csv": OPEN_REPAIR,
    "register.csv": "farm,machine,hectares,flow_m3_h\nWest,P1,50,100\n",
    "lives.csv": "component,hours,failed\n" + "".join(f"Belt,{age},yes\n" for age in (100, 200, 300, 400)),
    "new valves.csv": "farm,machine,component,kind,replaced,start,cost\n"
    + "".join(f"{name},Valve,planned,yes,2024-06-25,100\n" for name in ("East,P1", "East,P2", "West,P1")),
    "north.csv": "farm,machine,start,cost\n"
    + "".join(
        f"North,T1,{year}-{month:02}-15,100\n" for year in (2021, 2022, 2023) for month in range(1, 13)
    ),
    "tasks.csv": "task,farm,machine,interval_days\nGrease,West,P1,30\n",
    "operations.csv": "model,main_parameter,operation,kind,interval,main_hours,auxiliary_hours\n"
    "A,100,Grease,lubrication,250,2,0\nB,100,Grease,lubrication,250,1,0\n",
    "design.csv": "model,component,mean_life_hours,mean_repair_hours\nA,Pump,990,10\n",
}


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    for name, text in FILES.items():
        drop(folder, name, text)
    Fleet(folder / "farm.duckdb").import_file(folder / "log.csv")
    return folder


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_names_each_argument_and_its_example_holds(name, prepared, tmp_path, monkeypatch):
    text, signature = inspect.getdoc(PUBLIC[name]), inspect.signature(PUBLIC[name])
    explained = set(re.findall(r"\w+", text.partition("Args:")[2].partition("\n\n")[0]))
    assert set(signature.parameters) - {"self"} <= explained
    assert ("Returns:" in text) == (signature.return_annotation is not None)
    # The usual way of copying needs a call that Wine lacks.
    monkeypatch.chdir(shutil.copytree(prepared, tmp_path / "farm", copy_function=shutil.copyfile))
    example = doctest.DocTestParser().get_doctest(
        text, {"fleet": Fleet("farm.duckdb"), "june": JUNE}, name, None, 0
    )
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert (failed, tried > 0) == (0, True)
