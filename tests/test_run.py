import runpy

import pytest
from support import ROOT


@pytest.mark.parametrize(
    ("pip_said", "words"),
    [
        ("WARNING: Retrying (Retry(total=4))\nERROR: No matching distribution found", "network"),
        ("ERROR: Failed building wheel for cryptography", "has no build for Python"),
        ("ERROR: [Errno 28] No space left on device", "pip's message"),
    ],
)
def test_a_failed_installation_blames_the_network_only_on_evidence(pip_said, words):
    assert words in runpy.run_path(ROOT / "run.py")["advice"](pip_said)
