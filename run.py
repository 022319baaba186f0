"""Set up FleetReady's own environment with pinned versions, then start it.

python run.py [COMMAND ...]   the dashboard, or any `fleetready` command
python run.py test [ARGS]     the tests
python run.py quick [ARGS]    some tests of every layer, in about two minutes
python run.py check           ruff, mypy and the layer contract

The environment is `.venv`, unless FLEETREADY_ENVIRONMENT names another folder, as for a second Python.
"""

import hashlib
import os
import platform
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / os.environ.get("FLEETREADY_ENVIRONMENT", ".venv")
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
QUICK_TESTS = [
    f"tests/{name}"
    for name in (
        *("analysis/availability", "analysis/lives/test_fitting.py", "api/test_examples.py", "cli"),
        *("dashboard/test_streamlits_insides.py", "domain", "importing/test_format_cases.py"),
        *("store/test_access.py", "unattended/test_messages.py"),
    )
]


def install(lock: str) -> None:
    """Install a lock file and the project, unless that was done for these very files and this folder."""
    pins = ROOT / "requirements" / lock
    recipe = (*sorted(pins.parent.glob("*.txt")), ROOT / "pyproject.toml")
    wanted = hashlib.sha256(b"".join(path.read_bytes() for path in recipe) + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed-{lock}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Setting up FleetReady. This takes a few minutes, once.", file=sys.stderr)
    try:
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    except (subprocess.CalledProcessError, OSError):
        sys.exit(
            f"Could not make {ENVIRONMENT}. On Debian or Ubuntu, install the package python3-venv first."
        )
    pip = [
        str(PYTHON),
        "-m",
        "pip",
        "install",
        "--quiet",
        "--disable-pip-version-check",
        "--no-deps",
        "--no-compile",
    ]
    for what in (["-r", str(pins)], ["-e", str(ROOT)]):
        done = subprocess.run([*pip, *what], capture_output=True, text=True, errors="replace")
        if done.returncode:
            sys.exit(f"{done.stdout}{done.stderr}\nThe installation failed. {advice(done.stderr)}")
    # Pip would compile on one core, and the libraries' own tests too. What fails here compiles on its first
    # use.
    compile_all = [str(PYTHON), "-m", "compileall", "-qq", "-j", "0", "-x", r"site-packages.*[/\\]tests[/\\]"]
    subprocess.run([*compile_all, str(ENVIRONMENT)], capture_output=True)
    for installed in {lock, "app.txt"}:  # dev.txt has all of app.txt
        (ENVIRONMENT / f"installed-{installed}").write_text(wanted)


def advice(pip_said: str) -> str:
    """Name the cause of a failed installation, as far as pip's own words show it."""
    if any(words in pip_said for words in ("Retrying (", "ConnectionError", "SSLError", "timed out")):
        return "The packages could not be fetched. Check the network connection, and run this again."
    if any(words in pip_said for words in ("No matching distribution", "wheel", "metadata-generation")):
        system = f"Python {platform.python_version()} on {platform.system()} {platform.machine()}"
        return f"A pinned package has no build for {system}. Try `pip install .`, which may choose another."
    return "The cause is in pip's message above."


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this script is what an older Python meets first)
        sys.exit("FleetReady needs Python 3.11 or later.")
    command = arguments[0] if arguments else ""
    if command == "quick":
        return main(["test", *QUICK_TESTS, *arguments[1:]])
    if command in ("--help", "-h"):
        print(__doc__, flush=True)
    install("dev.txt" if command in ("test", "check") else "app.txt")
    if command == "test":
        # Idle threads of linear algebra spin, and take the cores from the other tests.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        return subprocess.call(
            [str(PYTHON), "-m", "pytest", "-n", "3", "--dist", "worksteal", *arguments[1:]], cwd=ROOT
        )
    if command == "check":
        checks = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports", "--no-logo"])
        failed = [words for words in checks if subprocess.call([PROGRAMS / words[0], *words[1:]], cwd=ROOT)]
        print(f"FAILED: {', '.join(map(' '.join, failed))}" if failed else "All four checks passed.")
        return int(bool(failed))
    program = [str(PYTHON), "-m", "fleetready", *arguments]
    # Messages name commands, and `fleetready` itself is not on the path.
    python = next(filter(shutil.which, ("python", "python3", "py")), sys.executable)
    os.environ["FLEETREADY_COMMAND"] = (
        f'{python} "{sys.argv[0]}"' if " " in sys.argv[0] else f"{python} {sys.argv[0]}"
    )
    if os.name != "nt":
        os.execv(program[0], program)  # so that a service manager's signals reach the server
    try:
        return subprocess.call(program)
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
