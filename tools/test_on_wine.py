"""Run the tests on a real Windows Python under Wine, on Debian or Ubuntu for x86-64.

python tools/test_on_wine.py [ARGS]          all tests but the browser's, or those that ARGS name
python tools/test_on_wine.py --pages         open every page of a Windows server in this computer's Chromium
python tools/test_on_wine.py --run COMMAND   any `fleetready` command

It needs `micromamba` and the packages `wine`, `wine64` and `gcc-mingw-w64-x86-64-win32`. The first run builds
about 2 GB in `.wine`, and does so again when the pins change.
"""

import hashlib
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HOME = ROOT / ".wine"
PYTHON, PINS, VERSION = HOME / "python", ROOT / "requirements" / "dev.txt", "3.12"
COMPILER = "x86_64-w64-mingw32-gcc"
# Extensions written in Rust ask this library for random bytes, and Wine 8 does not have it.
RANDOM_BYTES = """
__declspec(dllimport) unsigned char __stdcall SystemFunction036(void *buffer, unsigned long length);
__declspec(dllexport) int __stdcall ProcessPrng(void *buffer, unsigned long long length) {
    return SystemFunction036(buffer, length) != 0;
}
"""
ENVIRONMENT = os.environ | {
    "WINEPREFIX": str(HOME / "prefix"),
    "WINEDEBUG": "-all",
    "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree=;mshtml=;winedbg.exe=d",  # no dialogs of Wine's
    "WINEPATH": f"Z:{PYTHON};Z:{PYTHON}/Library/bin",
    "PYTHONPATH": f"Z:{ROOT}/src",
    "PYTHONPYCACHEPREFIX": f"Z:{HOME}/compiled",
    "PYTHONDONTWRITEBYTECODE": "",
    "OPENBLAS_NUM_THREADS": "1",
    "LC_ALL": "C.UTF-8",
}


def build() -> None:
    stamp, wanted = HOME / "built", hashlib.sha256(PINS.read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    if missing := [name for name in ("micromamba", "wine", COMPILER) if not shutil.which(name)]:
        sys.exit(f"Install {', '.join(missing)} first.\n\n{__doc__}")
    shutil.rmtree(HOME, ignore_errors=True)
    (HOME / "prefix").mkdir(parents=True)
    channel = ["--platform", "win-64", "--override-channels", "-c", "conda-forge"]
    must("micromamba", "create", "-qy", "-r", HOME / "conda", "-p", PYTHON, *channel, f"python={VERSION}")
    shutil.rmtree(PYTHON / "lib", ignore_errors=True)  # it is for Linux, and Wine would take it for Lib
    (PYTHON / "DLLs" / "_wmi.pyd").unlink()  # Wine 8 cannot answer it, and Python does without
    venv.create(installer := HOME / "installer", with_pip=True)
    must(installer / "bin" / "pip", "install", "-q", "uv")
    packages = PYTHON / "Lib" / "site-packages"
    for_windows = ["--python-platform", "windows", "--python-version", VERSION, "--target", packages]
    must(installer / "bin" / "uv", "pip", "install", "-q", "-p", installer, *for_windows, "-r", PINS)
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    (about := packages / f"fleetready-{version}.dist-info").mkdir()
    (about / "METADATA").write_text(f"Metadata-Version: 2.1\nName: fleetready\nVersion: {version}\n")
    (source := HOME / "random_bytes.c").write_text(RANDOM_BYTES)
    must(COMPILER, "-shared", "-o", PYTHON / "bcryptprimitives.dll", source, "-ladvapi32")
    stamp.write_text(wanted)


def must(*words: object) -> None:
    subprocess.run(list(map(str, words)), check=True)


def on_windows(*arguments: str) -> int:
    """Run the Windows Python. Under Wine 8 it starts only if all three of its streams are pipes."""
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    program = ["wine", str(PYTHON / "python.exe"), *arguments]
    process = subprocess.Popen(program, stderr=subprocess.STDOUT, env=ENVIRONMENT, cwd=ROOT, **pipes)
    assert process.stdout
    for line in process.stdout:
        print(line.decode(errors="replace").rstrip(), flush=True)
    return process.wait()


def main(arguments: list[str]) -> int:
    build()
    if arguments == ["--pages"]:
        server = {"FLEETREADY_SERVER": shlex.join([sys.executable, __file__, "--run"])}
        tests = ["tests/dashboard/browser", "-n0", "-k", "every_page or first_launch"]
        return subprocess.call([sys.executable, ROOT / "run.py", "test", *tests], env=os.environ | server)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    quietly = {"env": ENVIRONMENT, **dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)}
    subprocess.run(["wineserver", "--persistent"], **quietly)
    try:
        subprocess.run(["wineboot"], **quietly)
        if arguments[:1] == ["--run"]:
            return on_windows("-m", "fleetready", *arguments[1:])
        options = [
            "-n",
            "2",
            "--dist",
            "worksteal",
            "-p",
            "no:cacheprovider",
            "--ignore",
            "tests/dashboard/browser",
        ]
        return on_windows("-m", "pytest", *options, *arguments)
    finally:
        subprocess.run(["wineserver", "--kill"], **quietly)  # that of this folder, and no other


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
