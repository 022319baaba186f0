import os
import shlex
import subprocess

from fleetready.domain.installation.locations import command


def test_a_message_names_a_command_that_runs_where_fleetready_is_not_on_the_path(monkeypatch, tmp_path):
    monkeypatch.delenv("FLEETREADY_COMMAND", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    words = shlex.split(command("restore --help"), posix=os.name != "nt")
    assert "backup" in subprocess.run(words, capture_output=True, text=True, check=True).stdout
    monkeypatch.setenv("FLEETREADY_COMMAND", "python run.py")
    assert command("setup") == "python run.py setup"
