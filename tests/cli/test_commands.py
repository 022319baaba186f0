import json
import subprocess
import sys

import pytest
from simulated_holdings import Planted, as_files, simulate
from support import DATA, ROOT, WORKED_LOG, run

FIELDS = {
    "availability --by machine": (
        "farm machine method availability availability_low availability_high up_hours down_hours "
        "planned_hours failures mtbf_hours mttr_hours utilisation"
    ),
    "availability --by farm": "farm machines arithmetic geometric pooled ranked_by rank",
    "flags --all --target 0.9": (
        "farm machine component repairs mean_repair_hours allowed_hours excess_hours flagged"
    ),
    "survival --new-at-start": "hours survival low high at_risk",
    "fit": "law shape scale mu sigma mean_hours b10_hours aicc best",
    "trend": "hours mcf low high",
    "trend --by machine --season 2024": "farm machine crow_shape laplace getting_worse",
    "season list": "season first_day last_day",
    "history": "import_id description",
    "spares --hours 5000 --service-level 0.9 --budget 900": "component expected stock",
    (
        "interval --weibull 2.5 1000 --service-cost 100 --repair-cost 500 --criterion all"
    ): "interval_hours availability cost_per_hour advice",
    "availability --by month": "month availability down_hours failures",
    "queue": "rank farm machine machines_stopped hectares_stopped loss_per_day ranked_by",
    "water": "farm machine stopped_hours not_applied_m3 deficit_mm yield_loss_low yield_loss_high loss",
    "water --by stop": "farm machine start end deficit_mm yield_loss loss",
    "compare --by Soil": "measure component group count value ratio low high verdict",
    "spares": "component planned keep buy_now",
    "stock": "component on_hand used order_now",
    "costs --by machine": "machine cost failure_cost planned_cost off_season_cost",
    "costs": "year cost",
    "budget": "item cost low high",
    "plan": "farm machine date tasks",
    "overhaul --life-years 5 --utilisation 0.8 --capacity 10": "overhaul_years interval_years overhauls",
    "maintainability": "model index value ratio",
}


@pytest.mark.parametrize("words", FIELDS)
def test_each_command_gives_the_contracts_fields_in_each_format(call, simulated, words):
    from fleetready.api.examples import example_workspace

    example = "holding" if words.startswith(("water", "queue", "compare", "stock")) else "simulated"
    arguments = [*words.split(), "--db", example_workspace(example).path, "--format"]
    code, out, _ = call(*arguments, "json")
    rows = json.loads(out, parse_constant=pytest.fail)
    assert code == 0 and set(FIELDS[words].split()) <= set(rows[0])
    assert not any(isinstance(value, list | dict) for value in rows[0].values())
    assert call(*arguments, "csv")[1].splitlines()[0] == ",".join(rows[0])
    table = call(*arguments, "table")[1].splitlines()
    assert len(table) == len(rows) + 1 and "_" not in table[0]


def test_findings_and_campaigns_as_commands(call, load):
    for text in as_files(*simulate(4, Planted(dealer=3))):
        load(text)
    (found,) = json.loads(call("changes", "--format", "json")[1])
    assert set(found) >= {"finding", "measure", "component", "column", "group", "date", "low", "description"}
    assert found["group"] == "Dealer" and "Dealer" in call("changes")[1]
    add = ["campaign", "add", "Rims", "--on", "2024-01-05", "--component", "tyre", "--cost", 90]
    assert call(*add, "--machine", "Pivot 1", "--machine", "Pivot 99")[0] == 1
    assert call(*add, "--machine", "Pivot 1", "--machine", "Pivot 2")[0] == 0 and call(*add)[0] == 1
    (campaign,) = json.loads(call("campaign", "list", "--format", "json")[1])
    assert set(campaign) >= {"name", "before", "after", "ratio", "low", "high", "verdict", "saved_hours"}
    assert (campaign["machines"], campaign["cost"]) == (2, 90)
    assert [call("campaign", "remove", "rims")[0] for _ in range(2)] == [0, 1]


def test_import_report_season_and_undo(call):
    code, out, err = call("import", DATA / "bad_rows.csv", "--format", "json")
    (report,) = json.loads(out)
    assert (
        code == 0
        and (report["kind"], report["added"], report["rejected"]) == ("log", 8, 5)
        and "Line 8: the repair ends" in err
    )
    assert call("season", "add", "June", "--from", "2024-06-01", "--to", "2024-06-30")[0] == 0
    rows = json.loads(call("availability", "--season", "june", "--farm", "east", "--format", "json")[1])
    assert [(row["down_hours"], row["mtbf_hours"]) for row in rows] == [(33.5, 227.5), (0, None)]
    assert call("undo", report["import_id"])[0] == 0
    assert json.loads(call("availability", "--format", "json")[1]) == []


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ("import missing.csv", 1, "cannot be read"),
        (f"import {WORKED_LOG} --map start=Nope", 1, "no column “Nope”"),
        (f"import {WORKED_LOG} --map nope", 2, "FIELD=HEADER"),
        ("availability", 1, "no workspace"),
        ("availability --from June", 2, "--from"),
        ("flags --season x --to 2024-01-01", 2, "not both"),
        ("season add x --from 2024-02-01 --to 2024-01-01", 1, "before it starts"),
        ("backup one --out another", 2, "not both"),
        ("target 98", 1, "between 0 and 1"),
        ("overhaul --life-years 5 --utilisation 1 --capacity 10", 1, "utilisation"),
        ("interval --weibull 2 900 --service-cost -1 --repair-cost 5", 1, "service cost"),
        ("interval --weibull 2 900 --criterion min-cost", 1, "target"),
        ("interval --weibull 2 900 --component x", 2, "one of"),
        ("serve --host 0.0.0.0", 1, "sign-in"),
    ],
)
def test_refusals_and_wrong_usage(call, words, code, message):
    found, out, err = call(*words.split())
    assert (found, out) == (code, "") and message in err


@pytest.mark.parametrize("arguments", [["--help"], ["flags", "--nonsense"], ["import", str(WORKED_LOG)]])
def test_help_usage_errors_and_import_load_no_heavy_library(arguments):
    loaded = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "fleetready", *arguments], capture_output=True, text=True
    ).stderr
    modules = {line.rpartition("|")[2].strip() for line in loaded.splitlines()}
    assert "typer" in modules and not modules & {"streamlit", "pandas", "scipy"}


def test_cyrillic_output_survives_a_legacy_console(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    assert run("import", DATA / "journal_ru.xlsx").returncode == 0
    assert "Фрегат-1" in run("availability").stdout


def test_the_simulated_example_comes_from_its_seed(tmp_path):
    subprocess.run([sys.executable, ROOT / "tools" / "simulate_example.py", tmp_path], check=True)
    made = list(tmp_path.glob("*.csv"))
    assert made and all(
        path.read_text("utf-8") == (ROOT / "data" / "simulated" / path.name).read_text("utf-8")
        for path in made
    )


def test_an_import_that_stores_no_row_exits_1_and_tells_each_reason_once(call, write):
    rows = [f"M,cancelled,2024-06-01 08:{n % 60:02}" for n in range(3)] + [
        f",failure,2024-06-0{n % 9 + 1}" for n in range(2000)
    ]
    rows += [f"M,failure,2024-13-{n}" for n in range(40, 90)]
    code, out, err = call("import", write("machine,kind,start\n" + "\n".join(rows)), "--format", "json")
    assert code == 1 and [json.loads(out)[0][name] for name in ("rows", "ignored", "rejected")] == [
        2053,
        3,
        2050,
    ]
    assert err.count("it has no machine") == 1 and "2,000 rows" in err
    assert err.count("is not a date") == 1 and "50 rows" in err


def test_import_expands_a_pattern_that_the_shell_left_to_it(call, tmp_path):
    folder = tmp_path / "logs [old]"
    folder.mkdir()
    for name in ("a.csv", "b.csv", "~$a.csv"):
        (folder / name).write_text(f"machine,start\n{name},2024-06-01")
    code, out, _ = call("import", folder / "*.csv", "--format", "json")
    assert code == 0 and [report["file"] for report in json.loads(out)] == ["a.csv", "b.csv"]
    assert call("import", folder / "*.xlsx")[0] == 1


def test_similar_rows_are_answered_for_all_or_one_by_one(call, write):
    header = "machine,component,start,end\n"
    rows = "A,Pump,2024-06-01 0{0}:00,2024-06-01 10:00\nB,Pump,2024-06-02 0{0}:00,2024-06-02 10:00"
    call("import", write(header + rows.format(6)))
    later = write(header + rows.format(7))
    code, _, err = call("import", later)
    assert code == 1 and "(2) B, Pump, 2 Jun 2024 06:00: start from" in err and "--similar same" in err
    assert call("import", later, "--similar", "2=new")[0] == 1
    assert call("import", later, "--similar", "same", "--similar", "2=new")[0] == 0
    rows = json.loads(call("availability", "--format", "json")[1])
    assert [(row["failures"], row["down_hours"]) for row in rows] == [(1, 3), (2, 4)]
