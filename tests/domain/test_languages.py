"""The catalogues, and what commands and files become in each language."""

import csv
import io
import json
import string
import sys

import pytest
from support import DATA, ROOT, WORKED_LOG, run

from fleetready.domain.text.languages import (
    CATALOGUES,
    LANGUAGE_NAMES,
    first_spoken,
    language_for,
    language_of,
)
from fleetready.domain.text.messages import speaking
from fleetready.domain.text.phrases import day, fixed, hours
from fleetready.domain.typed.typed_numbers import as_typed, read_number
from fleetready.domain.units.money import money, use_currency
from fleetready.reporting.files.templates import template_csv, template_workbook

sys.path.insert(0, str(ROOT / "tools"))
import re
from datetime import date

from update_catalogues import read_catalogue, source_messages, untranslated

from fleetready.domain.kinds import KINDS
from fleetready.domain.kinds.fleet import LOG
from fleetready.domain.text.messages import Plural
from fleetready.importing.report import rejections_csv

OTHERS = [code for code in LANGUAGE_NAMES if code != "en"]


@pytest.fixture(scope="module")
def in_source():
    return {message.id for message in source_messages() if message.id}


def names_in(sentence):
    return {name for _, name, _, _ in string.Formatter().parse(sentence) if name is not None}


@pytest.mark.parametrize("code", OTHERS)
def test_a_catalogue_has_every_message_with_its_placeholders(code, in_source):
    catalogue = read_catalogue(CATALOGUES / f"{code}.po")
    assert {message.id for message in catalogue if message.id} == in_source, "run tools/update_catalogues.py"
    assert not [message.id for message in untranslated(catalogue)]
    for message in filter(lambda message: message.id, catalogue):
        if not message.pluralizable:
            assert names_in(message.string) == names_in(message.id), message.id
            continue
        wanted, (one, *others) = names_in(message.id[1]), message.string
        assert len(message.string) == catalogue.num_plurals, message.id
        assert all(names_in(form) == wanted for form in others), message.id
        # The form for one may leave its number out, but in Russian it is also that for 21.
        assert names_in(one) == wanted or (code != "ru" and names_in(one) == wanted - {"count"}), message.id


@pytest.mark.parametrize(
    ("code", "expected"),  # CLDR's forms, and the glossary's words
    [
        ("ru", ["12\xa0346 ч", "2,5 ч", "21 машина", "22 машины", "25 машин"]),
        ("es", ["12.346 h", "2,5 h", "21 máquinas", "22 máquinas", "25 máquinas"]),
        ("pt", ["12.346 h", "2,5 h", "21 máquinas", "22 máquinas", "25 máquinas"]),
    ],
)
def test_numbers_and_plurals_follow_the_language(code, expected):
    counts = [Plural("{count} machine", "{count} machines", count) for count in (21, 22, 25)]
    with speaking(language_of(code)):
        assert [str(each) for each in (hours(12345.6), hours(2.5), *counts)] == expected


def test_dates_and_money_follow_the_language():
    use_currency("RUB")
    with speaking(language_of("ru")):
        assert str(day(date(2024, 5, 3))).startswith("3 мая 2024")
        assert str(money(1500)).split() == ["1", "500", "₽"]
    use_currency("")


def test_the_first_language_that_we_speak_is_chosen():
    assert first_spoken([None, "uk-UA", " RU;q=0.9", "en"]) == "ru"
    assert (first_spoken(["pt-BR"]), first_spoken(["de"])) == ("pt", "en")


def test_commands_speak_the_language_and_keep_their_fields_and_codes(fleet):
    fleet.import_file(WORKED_LOG)
    table = run("availability", "--language", "ru")
    assert "Хозяйство" in table.stdout and not re.search(
        "[a-z]{3}", table.stderr.replace("West", "").replace("East", "")
    )
    english, spanish = (
        run("availability", "--by", "farm", "--format", "json", *more) for more in ([], ["--language", "es"])
    )
    assert [row | {"note": None} for row in json.loads(spanish.stdout)] == [
        row | {"note": None} for row in json.loads(english.stdout)
    ]
    assert "disponib" in spanish.stderr
    assert "fazenda" in run("flags", "--farm", "None", "--language", "pt").stderr
    assert run("flags", "--language", "xx").returncode == 2


def test_parts_from_the_catalogue_follow_the_reader_and_the_users_own_do_not(fleet, load):
    fleet.import_file(DATA / "advice" / "pivot_repairs.csv")
    fleet.setup("components")
    load("machine,component,start,downtime_hours\nPivot 1,Radiator,2025-06-01,3")
    table = run("flags", "--all", "--language", "ru").stdout
    assert "Редуктор" in table and "Gearbox" not in table and "Radiator" in table
    assert "Моё хозяйство" in table
    assert "“Stuck in the field”" in run("spares").stderr
    notes = run("spares", "--language", "ru").stderr
    assert "«" in notes and "Stuck" not in notes
    fields = run("survival", "--component", "редуктор", "--language", "ru", "--format", "csv").stdout
    assert {row["component"] for row in csv.DictReader(io.StringIO(fields))} == {"Gearbox"}


@pytest.mark.parametrize("code", OTHERS)
def test_a_translated_template_and_its_rejected_rows_come_back(fleet, load, write, code):
    with speaking(language_of(code)):
        header = template_csv(LOG).decode("utf-8-sig")
        assert header.split(",")[0] == f"{LOG['farm'].label} [#farm]"
        assert template_workbook(KINDS.values())
        fields = re.findall(r"#(\w+)", header)
        cells = {"machine": "M", "start": "2024-06-01 08:00", "downtime_hours": "3", "farm": "F"}
        rows = [
            ",".join((cells | own).get(name, "") for name in fields) for own in ({}, {"start": "2024-13-01"})
        ]
        report = load(header + "\n".join(rows))
        rejected = rejections_csv(report.rejections).decode("utf-8-sig")
        assert (report.added, report.rejected) == (1, 1) and "Why it was" not in rejected
        assert load(rejected.replace("2024-13-01", "2024-06-05")).added == 1
    assert list(fleet.availability().down_hours) == [6]


@pytest.mark.parametrize(
    ("wishes", "written"),
    [
        (["es-MX"], "12,345.5"),
        (["es", "es-419;q=0.9"], "12,345.5"),
        (["es", "en-GB", "es-AR"], "12.345,5"),
        (["es-ES", "es-MX"], "12.345,5"),
        (["es"], "12.345,5"),
        (["pt-PT"], "12\N{NO-BREAK SPACE}345,5"),
        (["de-DE"], "12.345,5"),
        (["ja-JP", "en-XX"], "12,345.5"),
    ],
)
def test_numbers_follow_the_readers_region(wishes, written):
    """The forms are those of the Unicode CLDR."""
    with speaking(language_for(wishes)):
        assert str(fixed(12345.5, 1)) == written
        assert as_typed(1.5) == "1" + written[-2:] and read_number(f"1{written[-2]}250", "") == 1.25
