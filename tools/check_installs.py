"""Install FleetReady from a wheel and from a git URL, and use each from another folder.

The pinned libraries of the running environment are borrowed, which saves minutes; pip still checks
that they meet what the package asks for.
"""

import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
OPEN_THE_DASHBOARD = """
import sys
from streamlit.testing.v1 import AppTest
from fleetready.domain.installation.locations import app_folder
assert app_folder().is_relative_to(sys.prefix), app_folder()
assert (app_folder() / ".streamlit" / "config.toml").is_file()
app = AppTest.from_file(app_folder() / "app.py", default_timeout=120)
app.query_params["workspace"] = "fregat"
app.run()
assert not app.exception and app.title[0].value == "Readiness" and app.get("plotly_chart")
"""


def check(requirement: str, folder: Path) -> None:
    venv.create(folder, symlinks=sys.platform != "win32")
    paths = sysconfig.get_paths("venv", vars={"base": folder, "platbase": folder})
    python, program = (str(Path(paths["scripts"]) / name) for name in ("python", "fleetready"))
    (Path(paths["purelib"]) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    install = [python, "-m", "pip", "install", "--quiet"]
    for words in (
        [*install, "--no-deps", "--ignore-installed", requirement],
        [*install, "--no-index", "--dry-run", "fleetready"],
        [program, "import", str(ROOT / "tests" / "data" / "journal_ru.xlsx"), "--db", "w.duckdb"],
        [program, "review", "--out", "review.pdf", "--db", "w.duckdb"],
        [python, "-c", OPEN_THE_DASHBOARD],
    ):
        done = subprocess.run(words, cwd=folder, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{requirement}: {words[:3]} failed:\n{done.stdout}{done.stderr}")
    print(f"Installs and runs: {requirement}")


with tempfile.TemporaryDirectory() as name:
    work = Path(name).resolve()
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--outdir", work, ROOT], check=True, capture_output=True
    )
    check(str(next(work.glob("*.whl"))), work / "from-wheel")
    check(f"git+{ROOT.as_uri()}", work / "from-git")
