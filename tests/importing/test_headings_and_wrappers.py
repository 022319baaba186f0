"""What stands round a row or a value, and changes its meaning: headings, wrappers, ids and units."""

import json

import pytest

from fleetready import FleetError

HEAD = "<tr><th>Start</th><th>End</th><th>Cost</th></tr>"
TWO_FARMS = [
    ("North", "Tractor 1", 3),
    ("North", "Tractor 1", 4),
    ("North", "Baler 2", 5),
    ("South", "Tractor 1", 6),
]


def times(day):
    return {"start": f"2024-06-0{day} 08:00", "end": f"2024-06-0{day} 10:00"}


def stop(day):
    return "<Stop><start>{start}</start><end>{end}</end></Stop>".format(**times(day))


def row(day, cost="10", machine=""):
    cells = [*filter(None, [machine]), *times(day).values(), cost]
    return "<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>"


def table(*days, caption=""):
    return f"<table>{caption and f'<caption>{caption}</caption>'}{HEAD}{''.join(map(row, days))}</table>"


def with_machines(*rows):
    return f"<table>{HEAD.replace('<tr>', '<tr><th>Machine</th>')}{''.join(rows)}</table>"


def band(text):
    return f"<tr><td colspan=3><b>{text}</b></td></tr>"


def placed(fleet):
    return [
        (each.farm, each.machine, each.start.day)
        for each in fleet.records().sort_values("start").itertuples()
    ]


FORMS = {
    "nested XML": f"""<Export><Farm><Name>North</Name>
        <Machine><Name>Tractor 1</Name>{stop(3)}{stop(4)}</Machine>
        <Machine><Name>Baler 2</Name>{stop(5)}</Machine>
        </Farm><Farm><Name>South</Name><Machine><Name>Tractor 1</Name>{stop(6)}</Machine></Farm></Export>""",
    "XML headings": f"""<Report><Title>June</Title><Farm>North</Farm><Machine>Pump 9</Machine>
        <Machine>Tractor 1</Machine>{stop(3)}{stop(4)}<Machine>Baler 2</Machine>{stop(5)}
        <Farm>South</Farm><Machine>Tractor 1</Machine>{stop(6)}</Report>""",
    "XML endings": f"""<Report><Farm name="North"/>{stop(3)}{stop(4)}<Machine>Tractor 1</Machine>
        {stop(5)}<Machine>Baler 2</Machine><Farm name="South"/>{stop(6)}
        <Machine>Tractor 1</Machine></Report>""",
    "headings": f"""<html><p>Printed: 2024-07-01</p><h2>Farm: North</h2><h3>Machine: Tractor 1</h3>
        {table(3)}<p>Page: 2</p>{table(4)}<h3>Machine: Baler 2</h3>{table(5)}
        <h2>Farm: South</h2><h3>Machine: <b>Tractor 1</b></h3><h4>Breakdowns</h4>{table(6)}</html>""",
    "captions": "<html>"
    + "".join(table(day, caption=f"Farm: {farm}, Machine: {name}") for farm, name, day in TWO_FARMS),
    "bands": f"""<html><table>{band("Farm: North")}{HEAD}{band("Machine: Tractor 1")}{row(3)}{row(4)}
        <tr><td>Subtotal</td><td></td><td>20</td></tr>{band("Machine: Baler 2")}{HEAD}{row(5)}
        {band("Farm: South")}{band("Machine: Tractor 1")}{row(6)}</table>""",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_row_gets_its_own_farm_and_machine(fleet, load, form):
    assert load(FORMS[form]).rejected == 0 and placed(fleet) == TWO_FARMS
    assert load(FORMS[form]).already_stored == 4


def test_a_machine_with_no_stops_is_no_part_of_anothers_name(fleet, load):
    load(f"<Report><Machine>P1</Machine>{stop(3)}<Machine>P2</Machine></Report>")
    assert placed(fleet) == [("My farm", "P1", 3)]


@pytest.mark.parametrize("heading", ["<h3>Others</h3>", "<h2>Farm: South</h2>"])
def test_a_heading_ends_with_its_section(fleet, load, heading):
    report = load(f"<html><h2>Farm: North</h2><h3>Machine: P1</h3>{table(3, 4)}{heading}{table(5)}</html>")
    assert (report.added, report.rejected) == (2, 1)


def test_a_remark_below_a_row_is_not_given_to_the_next(fleet, load):
    load(with_machines(row(3, machine="P1"), band("Component: Belt"), row(4, machine="P1")))
    assert "Belt" not in set(fleet.records().component)


def test_titles_that_are_not_used_are_named(load):
    report = load(
        f"<html><h2>North</h2>{with_machines(row(3, machine='P1'))}"
        f"<h2>South</h2>{with_machines(row(4, machine='P1'))}</html>"
    )
    assert any("“North” and “South”" in note for note in report.notes)


def test_a_spreadsheets_letters_and_numbers_are_no_cells(fleet, load):
    lines = [["", *"ABC"], [1, "June", "", ""], [2, "Machine", "Start", "End"], [3, "P1", *times(3).values()]]
    rows = ("<tr>" + "".join(f"<td>{cell}</td>" for cell in line) + "</tr>" for line in lines)
    load(f"<table>{''.join(rows)}</table>")
    assert placed(fleet) == [("My farm", "P1", 3)]


def test_hidden_rows_are_called_hidden(load):
    hidden = row(4, machine="P1").replace("<tr>", "<tr hidden>")
    assert any("hidden" in note for note in load(with_machines(row(3, machine="P1"), hidden)).notes)


@pytest.mark.parametrize(
    ("cell", "cost"),
    [
        ("$350<sup>50</sup>", 350.5),
        ("1.200<sup>50</sup> €", 1200.5),
        ("350.<sup>50</sup>", 350.5),
        ("350<sup>12</sup>", 350),
        ("$350<sup><a href='#note'>12</a></sup>", 350),
        ("$350.50<sup>12</sup>", 350.5),
    ],
)
def test_raised_digits_are_cents_or_a_footnote_and_are_named(fleet, load, cell, cost):
    assert load(with_machines(row(3, cell, "P1"))).warnings and list(fleet.records().cost) == [cost]


def stops(*details):
    return [{"machine": "P1", **times(day), **own} for day, own in enumerate(details, start=3)]


PLAIN = stops({"cost": 1200}, {"cost": 350.5})


@pytest.mark.parametrize(
    "tree",
    [
        stops({"total_cost_cents": 120000}, {"total_cost_cents": 35050}),
        stops({"cost": "$1,200.00 M.N."}, {"cost": "$350.50 M.N."}),
        stops({"cost": {"$numberInt": "1200"}}, {"cost": {"$numberDouble": "350.5"}}),
        stops({"cost": {"long": 1200}}, {"cost": {"double": 350.5}}),
        stops(*({"cost": {"id": "a", "type": "number", "number": cost}} for cost in (1200, 350.5))),
        [
            {"fields": own}
            for own in stops({"cost": {"integerValue": "1200"}}, {"cost": {"doubleValue": 350.5}})
        ],
        {"edges": [{"cursor": "a", "node": own} for own in PLAIN]},
    ],
)
def test_a_cost_is_read_however_it_is_wrapped(fleet, load, tree):
    load(json.dumps(tree))
    assert sorted(fleet.records().cost) == [350.5, 1200]


@pytest.mark.parametrize(("more", "is_warned"), [({}, True), ({"total": 30}, False)])
def test_a_part_of_the_cost_that_is_not_counted_is_named(load, more, is_warned):
    report = load(json.dumps(stops(*[{"costs": {"parts": 20, "labor": 10, **more}}] * 2)))
    assert any("“costs.labor”" in warning for warning in report.warnings) == is_warned


@pytest.mark.parametrize(
    ("vehicles", "machines"),
    [
        ({281: "Tractor 1", 282: "Baler 2"}, {"Tractor 1", "Baler 2"}),
        ({281: "Tractor", 282: "Tractor"}, {"281", "282"}),
        ({"T-1": "Deere", "T-2": "Fendt"}, {"T-1", "T-2"}),
    ],
)
def test_a_name_comes_before_a_programs_id_if_it_tells_as_much(fleet, load, vehicles, machines):
    log = [
        {"vehicle": {"id": id_, "name": name}, **times(day)}
        for id_, name in vehicles.items()
        for day in (3, 4)
    ]
    load(json.dumps(log))
    assert set(fleet.records().machine) == machines


def xml_with(downtime):
    return f"<Log><Stop><Machine>P1</Machine><Start>2024-06-03 08:00</Start>{downtime}</Stop></Log>"


@pytest.mark.parametrize(
    ("downtime", "hours"),
    [
        ('<Downtime unit="min">150</Downtime>', 2.5),
        ("<Downtime><Value>1.5</Value><Unit>days</Unit></Downtime>", 36),
        ("<Downtime>1.02:30:00</Downtime>", 26.5),
    ],
)
def test_a_duration_that_states_its_unit_is_not_asked_about(fleet, load, downtime, hours):
    load(xml_with(downtime))
    assert list(fleet.records().down_hours) == [hours]


def test_a_unit_that_is_not_known_is_asked_about(load):
    with pytest.raises(FleetError, match="what unit"):
        load(xml_with('<Downtime unit="shifts">2</Downtime>'))


def test_a_machines_total_is_no_rival_to_its_stops_own_downtime(fleet, load):
    machines = (
        f'<Machine Name="{name}" Downtime1="3"><Stop Start="2024-06-03 08:00" Downtime="1 h"/>'
        '<Stop Start="2024-06-04 08:00" Downtime="2 h"/></Machine>'
        for name in ("P1", "P2")
    )
    load(f"<Report>{''.join(machines)}</Report>")
    assert fleet.records().down_hours.sum() == 6
