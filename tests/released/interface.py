"""What programs can rely on: commands, options, output fields, `Fleet` and the pages' addresses.

At a release, `python tests/released/interface.py > tests/released/interface.json` records it.
"""

import inspect
import json
import tempfile
from pathlib import Path

import typer.main
from typer.testing import CliRunner

import fleetready
from fleetready.cli import app

ROOT = Path(__file__).parents[2]
CALLS = [
    *("history", "season add 2024 --from 2024-05-01 --to 2024-09-30", "season list", "target 0.98"),
    *("availability", "availability --by farm", "availability --method component-table"),
    *("availability --method component-table --by farm", "flags", "flags --method component-table"),
    *("survival", "fit", "trend", "trend --by machine", "spares", "plan", "maintainability"),
    *("interval --weibull 2.5 1000 --service-cost 100 --repair-cost 500", "design --model {model}"),
    *("overhaul --life-years 20 --utilisation 0.9 --overhaul-years 0.1", "review --out {folder}/review.html"),
    *("export --out {folder}/records.csv", "backup {folder}/backup", "undo 1", "restore {folder}/backup"),
]


def choices(option):
    return [getattr(each, "value", each) for each in getattr(option.type, "choices", ())]


def options(command, name="fleetready"):
    """Return each command's options and arguments, with whether they are required, and their choices."""
    found = {
        name: {
            flag: {"required": option.required, "choices": choices(option)}
            for option in command.params
            for flag in option.opts
        }
    }
    for word, inner in getattr(command, "commands", {}).items():
        found |= options(inner, f"{name} {word}")
    return found


def fields(folder):
    """Return the JSON fields of each command, on a workspace that has every kind of table."""

    def fields_of(*words):
        result = CliRunner().invoke(app, [*words, "--db", f"{folder}/pinned.duckdb", "--format", "json"])
        assert result.exit_code == 0, (words, result.exception)
        return list(json.loads(result.stdout)[0])

    files = [ROOT / "data/fregat/component_table.csv", *sorted(ROOT.glob("data/simulated/*.csv"))]
    model = (ROOT / "data/simulated/model_predicted_lives.csv").read_text().splitlines()[1].split(",")[0]
    found = {"import": fields_of("import", *map(str, files))}
    for call in CALLS:
        found[call] = fields_of(*(word.format(folder=folder, model=model) for word in call.split()))
    return found


def signatures():
    """Return each public method's parameters in order, as name, kind and default."""
    return {
        name: [
            [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
            for each in inspect.signature(method).parameters.values()
        ]
        for name, method in inspect.getmembers(fleetready.Fleet)
        if inspect.isfunction(method) and (name == "__init__" or not name.startswith("_"))
    }


def report_fields(folder):
    (report,) = fleetready.Fleet(f"{folder}/report.duckdb").import_file(ROOT / "tests/data/bad_rows.csv")
    parts = {"report": report, "rejection": report.rejections[0], "word": report.words[0]}
    return {name: [each for each in dir(part) if not each.startswith("_")] for name, part in parts.items()}


def interface(folder):
    return {
        "options": options(typer.main.get_command(app)),
        "fields": fields(folder) | report_fields(folder),
        "signatures": signatures(),
        "names": fleetready.__all__,
        "pages": sorted(page.stem for page in ROOT.glob("pages/*.py")),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sections = (
            f'"{section}": '
            + (
                "{\n"
                + ",\n".join(f"  {json.dumps(key)}: {json.dumps(content[key])}" for key in content)
                + "\n}"
                if isinstance(content, dict)
                else json.dumps(content)
            )
            for section, content in interface(scratch).items()
        )
        print("{\n" + ",\n".join(sections) + "\n}")
