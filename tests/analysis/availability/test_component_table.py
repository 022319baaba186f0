import pandas as pd
import pytest
from support import DATA, FREGAT, WORKED_LOG


@pytest.fixture
def table(fleet):
    fleet.import_file(FREGAT / "component_table.csv")
    fleet.set_target(0.999)
    return fleet


def test_fregat_components_and_machines_match_the_study(table):
    for found, name, rows in (
        (table.flags(include_all=True), "components", 56),
        (table.availability(), "machines", 8),
    ):
        expected = pd.read_csv(DATA / f"fregat_expected_{name}.csv")
        both = expected.merge(found, on=[key for key in ("farm", "machine", "component") if key in expected])
        assert len(both) == len(found) == rows
        for column in ("availability", "allowed_hours"):
            assert list(both[f"{column}_y"]) == pytest.approx(list(both[f"{column}_x"]), abs=1e-6)
    assert table.availability().series_availability[0] == pytest.approx(0.860, abs=5e-4)


def test_the_ranking_flips_between_the_two_means(table):
    farms = table.availability("farm")
    assert list(farms.farm) == ["Kadamovskoye", "Bessergenevskoye"] and set(farms.ranked_by) == {"geometric"}
    assert list(farms.arithmetic) == pytest.approx([0.778, 0.779], abs=5e-4)
    assert list(farms.geometric) == pytest.approx([0.768, 0.758], abs=5e-4)
    assert "disagree" in farms.attrs["notes"][-1]


def test_allowed_times_give_exactly_the_target(table, load):
    flags = table.flags(include_all=True)
    rows = flags.assign(
        mean_repair_hours=flags.allowed_hours, mean_life_hours=flags.life_hours, failures=flags.repairs
    )
    load(
        rows[["farm", "machine", "component", "mean_life_hours", "mean_repair_hours", "failures"]].to_csv(
            index=False
        )
    )
    assert list(table.availability().availability) == pytest.approx([0.999] * 8, abs=1e-12)
    assert table.flags().empty


def test_the_curve_is_normal_about_the_machines_means(table):
    means = pd.read_csv(FREGAT / "component_table.csv").query("component == 'Control valve'").mean_life_hours
    curve = table.survival("control valve")
    assert curve.hours[curve.survival.round(9) == 0.5].item() == pytest.approx(means.mean())
    assert curve.hours[curve.survival.round(9) == 0.9].item() == pytest.approx(
        means.mean() - 1.28155 * means.std(), rel=1e-5
    )
    assert "understates" in curve.attrs["notes"][-1]


def test_the_methods_are_never_mixed(table):
    table.import_file(WORKED_LOG)
    assert set(table.availability().farm) == {"East", "West"}
    assert set(table.availability(method="component-table").farm) == {"Kadamovskoye", "Bessergenevskoye"}
