"""Whatever a release offered is still there. Adding to it is free."""

import json
from pathlib import Path

import pytest
from released.interface import interface

RELEASED = json.loads(Path(__file__).with_name("interface.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return interface(tmp_path_factory.mktemp("interface"))


def test_the_released_interface_is_still_there(today):
    for section in ("names", "pages"):
        assert set(RELEASED[section]) <= set(today[section])
    for call, fields in RELEASED["fields"].items():
        assert set(fields) <= set(today["fields"][call]), call
    for command, options in RELEASED["options"].items():
        assert_options_still_work(options, today["options"][command])
    for method, parameters in RELEASED["signatures"].items():
        assert_calls_still_work(parameters, today["signatures"][method])


def assert_options_still_work(released, now):
    for flag, option in released.items():
        assert set(option["choices"]) <= set(now[flag]["choices"]), flag
    for flag, option in now.items():
        assert not option["required"] or released[flag]["required"], flag


def assert_calls_still_work(released, now):
    positional = [parameter for parameter in released if parameter[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(positional)] == positional
    assert [parameter for parameter in released if parameter not in now] == []
    assert [new for new in now if new not in released and new[2] is None] == []
