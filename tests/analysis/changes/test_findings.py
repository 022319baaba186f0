"""What the scan finds in simulated holdings with known effects, and what it leaves alone."""

from datetime import date, time

import numpy as np
import pandas as pd
import pytest
from simulated_holdings import (
    KINDS,
    REBUILD,
    STEP,
    YEARS,
    Planted,
    as_files,
    as_study,
    hour_of,
    outcome,
    simulate,
)

from fleetready import FleetError
from fleetready.analysis.changes.scan import scan
from fleetready.api.cache import open_study
from fleetready.api.changes import changes_result
from fleetready.domain.installation.access import Access
from fleetready.domain.text.names import name_key
from fleetready.planning.actions.ranking import actions
from fleetready.store.entries import settings
from fleetready.store.file.workspace import Workspace


def test_a_small_run_of_the_benchmark_is_in_line_with_its_aims():
    """At 1 in 10, over 4 of 20 come by chance once in 23 runs; at 8 in 10, under 6 of 10 once in 30."""
    nothing, planted, idle = (
        pd.DataFrame(outcome(kind, seed) for seed in range(size)).sum()
        for kind, size in zip(KINDS, (20, 10, 20), strict=True)
    )
    assert nothing["any finding"] <= 4 and idle["called better or worse"] <= 4
    found = planted.filter(like="found")
    assert found.mean() >= 8 and found.min() >= 6 and planted["another finding"] <= 2


def test_the_five_planted_effects_are_found_with_their_true_sizes_and_nothing_else(holding):
    found = (
        holding.changes().fillna({"component": "", "group": ""}).set_index(["measure", "component", "group"])
    )
    true = {
        ("failure-rate", "Gearbox", ""): 1 / 5,
        ("life-after", "Contactor", "Valuepart"): 1 / 3,
        ("repair-hours", "", "Dealer"): 3,
        ("failure-rate", "Tyre", "Clay"): 3,
        ("failure-rate", "Micro switch", ""): 3,
    }
    assert set(found.index) == set(true)
    assert all(found.low[key] < size < found.high[key] for key, size in true.items())
    assert abs((found.date["failure-rate", "Micro switch", ""] - date(2025, 7, 1)).days) <= 31


@pytest.mark.parametrize("column", ["Van", "Tower colour", "Crop", "Farm"])
def test_the_innocent_are_not_blamed_when_asked_about(holding, column):
    for measure in (None, "repair-hours", "cost", "life-after"):
        assert set(holding.compare(column, measure=measure).verdict) == {"unclear"}


def test_findings_take_the_place_of_finding_out_why(holding):
    advice = " ".join(holding.actions().action)
    assert "Buy Contactor from Northline" in advice and "Gearbox on the other 24 machines" in advice
    assert "Find out why" not in advice


def told(register, log):
    study = as_study(register, log)
    return changes_result(study, None).fillna({"component": "", "column": ""})


def with_column(header, values, planted, seed=1):
    """Return the findings of a holding whose column of vans is renamed and filled anew."""
    register, log = simulate(seed, planted)
    log = log.drop(columns="Van").assign(**{header: values(log)})
    return told(register, log)


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Kategorie X", lambda log: np.where(log.hours > 8, "B", "A")),
        ("Closing status", lambda log: np.where(log.hours * np.resize([0.5, 1, 2], len(log)) > 8, "B", "A")),
        ("Rating", lambda log: np.where(log.hours * np.resize([0.5, 1, 2], len(log)) > 8, "Major", "Minor")),
        ("Paid by", lambda log: np.where(log.Cost > 500, "Bank", "Cash")),
        ("Gap", lambda log: (log.hours * 2).round().clip(0, 50).astype(str)),
        ("Sheet no", lambda log: np.where((log.start / 24 % 365.25).between(182, 213), "J", "K")),
    ],
)
def test_a_column_that_restates_the_outcome_or_the_month_is_no_finding(header, values):
    assert with_column(header, values, Planted()).empty


def test_two_columns_with_one_story_are_told_once():
    found = with_column(
        "Vehicle sent",
        lambda log: log["Fixed by"].map({"Dealer": "Red", "Own crew": "Blue"}),
        Planted(dealer=3),
    )
    assert list(found.column) == ["Fixed by"] and "Vehicle sent: “Red”" in found.evidence[0]


def test_a_mechanic_who_came_at_the_time_of_a_step_is_not_blamed_for_it():
    found = with_column(
        "Mechanic", lambda log: np.where(log.start > hour_of(STEP), "New", "Old"), Planted(step=4)
    )
    assert list(zip(found.finding, found.component, strict=True)) == [("step", "Micro switch")]


def test_a_step_that_a_change_of_supplier_explains_is_told_as_the_supplier():
    found = told(*simulate(1, Planted(supplier=5, switches=True)))
    assert list(zip(found.measure, found.group, strict=True)) == [("life-after", "Valuepart")]


def test_a_step_that_has_passed_is_told_as_past_and_brings_no_action():
    register, log = simulate(1, Planted(step=8))
    is_thinned = (log.Part == "Micro switch") & (log.start > hour_of(date(2025, 7, 1))) & (log.index % 8 > 0)
    study = as_study(register, log[~is_thinned].reset_index(drop=True))
    assert "no longer show it" in changes_result(study, None).description.item()
    assert "trace_step" not in [each.values["step"].code for each in actions(study).action]


def test_a_hard_year_for_all_parts_and_a_part_with_a_season_of_its_own_are_no_steps():
    register, log = simulate(2, Planted())
    draws = np.random.default_rng(0).random(len(log))
    is_thinned = (log.start < hour_of(date(2025, 1, 1))) & (draws < 0.5)
    is_out_of_its_season = (log.Part == "Gearbox") & (log.start / 24 % 365.25 < 215)
    found = told(register, log[~is_thinned & ~is_out_of_its_season].reset_index(drop=True))
    assert found.empty and "All parts together have failed" in " ".join(found.attrs["notes"])


def test_with_nothing_found_it_says_what_could_have_been_seen():
    found = scan(as_study(*simulate(1, Planted())))
    assert (
        not found.changes
        and 1.5 < found.could_show["failure-rate"] < 3
        and found.could_show["repair-hours"] < 1.6
    )
    assert "could have shown" in " ".join(changes_result(found.study, None).attrs["notes"])


@pytest.fixture
def rebuilt(fleet, load):
    for text in as_files(*simulate(4, Planted(dealer=3, rebuild=0.1, spread=0.2))):
        load(text)
    for year in YEARS:
        fleet.add_season(str(year), f"{year}-05-01", f"{year}-09-30")
    return fleet


def test_a_campaign_is_accepted_once_and_then_spares_and_forecasts_forget_what_it_cured(rebuilt):
    def gearboxes():
        return rebuilt.spares().set_index("component").loc["Gearbox"]

    before = gearboxes()
    assert rebuilt.campaigns().empty
    rebuilt.accept_campaigns()
    with pytest.raises(FleetError, match="no campaign that is not recorded"):
        rebuilt.accept_campaigns()
    (campaign,) = rebuilt.campaigns().itertuples()
    log = simulate(4, Planted(dealer=3, rebuild=0.1, spread=0.2))[1]
    work, failures = (log[(log.Part == "Gearbox") & (log.Job == job)] for job in ("Planned", "Breakdown"))
    is_later, is_its = failures.start > hour_of(REBUILD), failures.machine.isin(work.machine)
    assert (campaign.before, campaign.after) == ((is_its & ~is_later).sum(), (is_its & is_later).sum())
    assert (campaign.date, campaign.verdict, campaign.cost) == (
        REBUILD,
        "better",
        pytest.approx(work.Cost.sum()),
    )
    # Two seasons have passed, so it pays back in twice its cost over what it has saved.
    assert campaign.payback_seasons == pytest.approx(2 * campaign.cost / campaign.saved_cost, rel=0.05)
    # The untreated go on as over all four seasons, and the treated as in the last two.
    assert gearboxes().expected == pytest.approx((~is_its).sum() / 4 + campaign.after / 2, abs=0.7)
    assert gearboxes().failures == before.failures
    once, machines = gearboxes().expected, [f"Pivot {n + 1}" for n in work.machine]
    rebuilt.add_campaign("The same again", REBUILD, component="Gearbox", machines=machines)
    assert gearboxes().expected == pytest.approx(once) and "cannot tell" in rebuilt.campaigns().description[0]
    rebuilt.remove_campaign("The same again")
    rebuilt.remove_campaign(campaign.name)
    assert gearboxes().expected == before.expected


def test_a_campaign_on_every_machine_says_that_it_may_be_overstated(rebuilt):
    rebuilt.add_campaign("All", "2024-01-01", component="tyre")
    rebuilt.add_campaign("Later", "2031-01-01", component="Tyre", machines=["pivot 2"])
    rebuilt.add_campaign("Earlier", "2001-01-01", component="Seal", machines="Pump 1")
    found = rebuilt.campaigns().set_index("name")
    assert found.machines["All"] == 36 and "overstated" in found.description["All"]
    assert set(found.verdict) == {"unclear"} and found.ratio[["Later", "Earlier"]].isna().all()
    with pytest.raises(FleetError, match="already"):
        rebuilt.add_campaign(" ALL ", "2025-01-01")
    assert len(rebuilt.campaigns()) == 3


@pytest.mark.parametrize(("first", "verdict"), [("2024-01-01", "unclear"), ("2023-01-01", "better")])
def test_with_no_other_machines_or_parts_it_takes_the_same_months_of_another_year(
    fleet, load, first, verdict
):
    """Four machines fail daily in turn, and from July 2024 only every fourth day."""
    days = [*pd.date_range(first, "2024-06-30"), *pd.date_range("2024-07-01", "2024-12-31", freq="4D")]
    load(
        "machine,start,downtime_hours\n"
        + "".join(f"M{n % 4},{day:%F} 08:00,1\n" for n, day in enumerate(days))
    )
    fleet.add_campaign("All", "2024-07-01")
    (found,) = fleet.campaigns().itertuples()
    assert found.verdict == verdict
    assert found.ratio == pytest.approx(0.25 if verdict == "better" else np.nan, rel=0.05, nan_ok=True)


def test_a_reader_of_one_farm_gets_findings_and_campaigns_from_its_records_alone(rebuilt, workspace):
    rebuilt.accept_campaigns()
    theirs = open_study(Workspace(workspace.path, Access("a", farms=frozenset({name_key("North")}))))
    dealers = len(rebuilt.records(farm="North", where={"Fixed by": "Dealer"}).query("kind == 'failure'"))
    (dealer,) = (each for each in scan(theirs).changes if each.by)
    assert dealer.groups.count[dealer.group] == pytest.approx(dealers, abs=3)  # less those out of season
    assert set(theirs.data.tables["campaigns"].farm) == {"North"}
    assert len(theirs.data.kept_columns("Fixed by")[0].records) == len(rebuilt.records(farm="North"))


def test_numbers_fall_into_bands_and_a_column_of_repairs_has_no_rate(rebuilt):
    bands = rebuilt.compare("year built", component="Tyre")
    assert list(bands.group) == ["2005–2010", "2011–2016", "2017–2022"]
    with pytest.raises(FleetError, match="no hours to count failures in"):
        rebuilt.compare("Fixed by", measure="failure-rate")
    with pytest.raises(FleetError, match="no column “Driver”"):
        rebuilt.compare("Driver")


def test_the_life_belongs_to_the_supplier_of_the_part_before(fleet, load):
    """On each machine a part from A lasts 10 days and one from B 30, in turn, from 1 January."""
    days = np.cumsum([0, *[10, 30] * 4]).astype("timedelta64[D]")
    load(
        "machine,component,start,downtime_hours,Brand\n"
        + "".join(
            f"M{machine},Belt,{np.datetime64('2024-01-01') + day},0.01,{'AB'[place % 2]}\n"
            for machine in range(4)
            for place, day in enumerate(days)
        )
    )
    found = fleet.compare("brand").set_index("group")
    assert list(found.measure) == ["life-after"] * 2 and list(found.verdict) == ["lower", "higher"]
    assert found.value["B"] == pytest.approx(720, rel=0.01) and found.value["A"] == pytest.approx(
        246, rel=0.01
    )
    assert found.ratio["A"] == pytest.approx(1 / 3, rel=0.25)


def test_quicker_repairs_save_only_the_hours_that_would_have_been_worked(fleet, load, workspace):
    """Twelve repairs take one day in place of two, and a day has 8 working hours: 96 are saved."""
    days = pd.date_range("2024-01-01", periods=24, freq="5D")
    rows = (f"M{n % 4},Belt,{day:%F} 08:00,{48 if n < 12 else 24}\n" for n, day in enumerate(days))
    load("machine,component,start,downtime_hours\n" + "".join(rows))
    settings.set_working_hours(workspace, dict.fromkeys(range(7), (time(8), time(16))))
    fleet.set_money(hour_value=100)
    fleet.add_campaign("A van", days[12].date(), measure="repair-hours")
    (found,) = fleet.campaigns().itertuples()
    assert (found.ratio, found.saved_hours, found.saved_cost) == pytest.approx((0.5, 96, 9600))
