from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fleetready import FleetError
from fleetready.api.cache import open_study
from fleetready.planning.models.design_check import field_labour
from fleetready.planning.models.maintainability import INDICES, compare_models

HEAD = "model,main_parameter,operation,kind,interval,main_hours,auxiliary_hours,"
HEAD += "complexity,auxiliary_complexity\n"
OPERATIONS = HEAD + (
    "A,50,Wash,cleaning,100,1,1,,\nA,50,Grease,lubrication,200,2,1,2,\n"
    "A,50,Set,adjustment,500,3,2,1,3\n"
    "A,50,Fix,repair,1000,4,6,2,1\nB,100,Wash,cleaning,100,3,1,,"
)


def test_every_index_by_hand(fleet, load):
    load(OPERATIONS)
    load("model,fluid_grades,tools,service_points,standard_sizes,standard_parts\nA,4,6,24,10,200")
    load(
        "model,assembly,part,price,repair_cost,reusable_share,repairable_share,equipment_factor\nA,Pump,Shaft,60,20,0.2,50%,0.8\nA,Pump,Seal,40,40,0.5,0,"
    )
    load(
        "model,assembly,part,step,main_hours,auxiliary_hours,skill_factor\nA,Pump,,Strip,3,1,\nA,Pump,Shaft,Weld,1,1,2\nA,Pump,Shaft,Grind,4,2,1"
    )
    shaft = 0.2 + 0.5 * (6 / 10) * 0.8 * (60 / 80)
    expected = {
        "servicing_labour": 20 * (2 / 100 + 6 / 200 + 9 / 500),
        "servicing_labour_cleaning": 0.4,
        "servicing_labour_lubrication": 0.6,
        "servicing_labour_fastening": 0,
        "servicing_labour_adjustment": 0.36,
        "repair_labour": 20 * 10 / 1000,
        "servicing_adaptability": (1 / 100 + 4 / 200 + 3 / 500) / 0.068,
        "repair_adaptability": 8 / 14,
        "servicing_operations": 0.34,
        "operations_cleaning": 0.2,
        "operations_lubrication": 0.1,
        "operations_fastening": 0,
        "operations_adjustment": 0.04,
        "operations_repair": 0.02,
        "fluid_grades": 4,
        "tool_use": 0.25,
        "repeatability": 0.95,
        "repair_economy": 0.6 * 0.75 + 0.4 * 0.5,
        "part_repairability": 0.6 * shaft + 0.4 * 0.5,
        "assembly_repairability": 0.75 * (0.6 * shaft + 0.4 * 0.5),
    }
    found = fleet.maintainability("a").set_index(["model", "index"])
    assert found.value["A"].to_dict() == pytest.approx(expected)
    assert found.ratio["B", "servicing_labour"] == pytest.approx(0.4 / 1.36)
    assert found.verdict["B", "servicing_labour"] == found.verdict["B", "servicing_adaptability"] == "better"
    assert np.isnan(found.value["B", "tool_use"]) and "service points" in found.missing["B", "tool_use"]


@given(st.integers(0, 10_000))
def test_shares_stay_shares_and_a_model_equals_itself(simulated, seed):
    rng, tables = np.random.default_rng(seed), {}
    for name in ("operations", "model_parts", "repair_steps", "model_supplies"):
        table = simulated.data.tables[name]
        table = table[table.model == table.model[0]].copy()
        for column in {
            "interval",
            "main_hours",
            "auxiliary_hours",
            "complexity",
            "price",
            "repair_cost",
            "skill_factor",
        } & set(table):
            table[column] = 10 ** rng.uniform(-3, 4, len(table))
        if name == "model_parts":
            table[["reusable_share", "repairable_share"]] = rng.dirichlet([1, 1, 1], len(table))[:, :2]
        tables[name] = pd.concat([table.assign(model="X"), table.assign(model="Y")])
    found = compare_models(replace(simulated.data, tables=simulated.data.tables | tables), "X", ["Y"])
    shares = found[found["index"].map(lambda name: INDICES[name].higher_is_better)]
    assert len(shares) == 12 and shares.value.between(0, 1).all() and (found.ratio == 1).all()


@pytest.mark.parametrize(
    ("text", "field"),
    [
        (HEAD + "A,50,Wash,cleaning,0,1,1,,", "interval"),
        (HEAD + "A,50,Wash,cleaning,9,-1,1,,", "main labour"),
        ("model,assembly,part,price,repair_cost,reusable_share\nA,P,S,1,1,1.2", "share reusable"),
    ],
)
def test_an_impossible_cell_is_named_by_row_and_field(load, text, field):
    assert str(load(text).rejections[0]).startswith(f"Line 2: the {field}")


def test_intervals_in_different_units_are_refused(fleet, load):
    load(HEAD + "A,50,Wash,cleaning,100 h,1,1,,\nB,50,Wash,cleaning,900 km,1,1,,")
    with pytest.raises(FleetError, match=r"Row 2 .*interval unit is km"):
        fleet.maintainability("A")


def test_the_design_check_by_hand(fleet, load):
    load("model,component,mean_life_hours,mean_repair_hours\nA,Pump,1000,4\nA,Valve,250,5")
    found = fleet.design_check("A", target=0.98).set_index("component")
    assert (found.availability.iloc[0], found.mttr_hours.iloc[0]) == pytest.approx(
        (1 / 1.024, 0.2 * 4 + 0.8 * 5)
    )
    assert found.allowed_hours.to_dict() == pytest.approx({"Pump": 1000 / 98, "Valve": 250 / 98})
    assert found.needed_life_hours["Valve"] == pytest.approx(490) and not found.flagged["Pump"]


def test_field_labour_by_hand(load, workspace):
    load(OPERATIONS)
    load("machine,model\nM,a")
    load("machine,start,downtime_hours,hands_on_hours\nM,2024-06-01 00:00,20,3\nM,2024-06-10 00:00,20,")
    (row,) = field_labour(open_study(workspace), ["a", "B"]).itertuples()
    assert (row.maker_labour, row.field_labour) == pytest.approx((0.2, 6 / 200 * 1000 / 50))
