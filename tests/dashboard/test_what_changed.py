"""Findings, their records and campaigns on the pages, also twice and from a stale page."""

import pytest
from simulated_holdings import Planted, as_files, simulate
from tabs import Tab


@pytest.fixture(autouse=True)
def holding(fleet, load):
    for text in as_files(*simulate(4, Planted(supplier=4, rebuild=0.1, spread=0.2))):
        load(text)
    fleet.setup(accept="seasons")


def test_a_campaign_in_the_log_is_recorded_once_and_marked_on_the_charts(fleet):
    tab, stale = Tab("what_changed"), Tab("what_changed", view="Campaigns")
    tab.press("Record it as a campaign", twice=True)
    assert "out of date" in stale.press("Record it as a campaign").text
    assert list(fleet.campaigns().name) == ["New Gearbox, March 2024"]
    assert "New Gearbox, March 2024" in tab.go("readiness", period="all").text
    assert "cured are not expected again" in tab.go("spares").text
    tab.go("what_changed", view="Campaigns").press("Remove", twice=True)
    assert fleet.campaigns().empty
    assert len(tab.press("Undo this").buttons("Remove")) == len(fleet.campaigns()) == 1


def test_an_action_that_is_done_becomes_a_campaign_and_leaves_the_list(fleet):
    tab = Tab("what_changed", view="Record a campaign")
    (advice,) = (each for each in fleet.actions().action if each.startswith("Buy Contactor from Northline"))
    tab.app.radio[0].set_value(advice)
    tab.run().fill("Cost in all", "1,200.50").press("Record the campaign", twice=True)
    (campaign,) = fleet.campaigns().itertuples()
    assert (campaign.component, campaign.machines, campaign.cost) == ("Contactor", 36, pytest.approx(1200.5))
    assert advice not in list(fleet.actions().action)


def test_a_finding_leads_to_its_records(fleet):
    tab = Tab("what_changed")
    links = [
        each.proto.query_string for each in tab.app.get("page_link") if "finding=" in each.proto.query_string
    ]
    shown = [
        tab.go("records", view="Find and correct", finding=link.split("finding=")[1]).text for link in links
    ]
    fitted = len(fleet.records(where={"Supplier": "Valuepart"}).query("component == 'Contactor'"))
    assert sum("from Valuepart" in text and f"{fitted} records" in text for text in shown) == 1
    assert "no longer stands out" in tab.go("records", view="Find and correct", finding="0").text


def test_a_large_log_is_not_scanned_for_readiness(monkeypatch):
    monkeypatch.setattr("fleetready.dashboard.widgets.actions._QUICKLY_SCANNED", 100)
    monkeypatch.setattr("fleetready.planning.actions.from_changes.scan", pytest.fail)
    assert "Search this large log" in Tab("readiness").text
