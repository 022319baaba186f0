import html
import io
import re

import openpyxl
import pypdf
import pytest
from support import DATA, WORKED_LOG, real

from fleetready import FleetError
from fleetready.domain.text.phrases import percent
from fleetready.reporting.review.content import build_review
from fleetready.reporting.review.documents import review_bytes


def text_of(content, ending):
    if ending == "pdf":
        return " ".join(
            " ".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages).split()
        )
    if ending == "html":
        return html.unescape(re.sub("<[^>]*>", " ", content.decode()))
    cells = [
        cell
        for sheet in openpyxl.load_workbook(io.BytesIO(content))
        for row in sheet.iter_rows()
        for cell in row
    ]
    assert not [cell for cell in cells if cell.data_type == "f"]
    return " ".join(str(cell.value) for cell in cells)


@pytest.mark.parametrize("ending", ["pdf", "xlsx", "html"])
def test_names_come_out_as_typed(fleet, load, tmp_path, ending):
    names = {"East": "=1+1", "West": "<b>x</b>", "Gearbox": "#x*", "Pump": "Насос $a_b$", "P2": "_p@ref"}
    log = WORKED_LOG.read_text()
    for old, new in names.items():
        log = log.replace(old, new)
    load(log)
    fleet.review(tmp_path / f"review.{ending}")
    content = (tmp_path / f"review.{ending}").read_bytes()
    assert all(name in text_of(content, ending) for name in names.values())
    if ending == "html":
        assert b"<b>x</b>" not in content and not re.search(rb'(src|href)="(?!#)|url\((?!#)|<script', content)


@pytest.mark.parametrize("example", ["simulated", "fregat"])
def test_all_forms_carry_the_same_figures(request, example):
    study = request.getfixturevalue(example).latest_season()
    review = build_review(study)
    assert {
        "What to do",
        "Farms, worst first",
        "Machines, worst first",
        "Repairs that take too long",
        "How long the main parts last",
        "Spares to buy",
    } <= {str(section.title) for section in review.sections}
    pdf, page, workbook = (review_bytes(review, ending) for ending in ("pdf", "html", "xlsx"))
    worst = study.machines.availability.min()
    for text in (text_of(pdf, "pdf"), text_of(page, "html")):
        assert str(review.summary[0]) in text and str(percent(worst)) in text
    assert openpyxl.load_workbook(io.BytesIO(workbook))["Machines"]["C2"].value == pytest.approx(worst)
    pages = pypdf.PdfReader(io.BytesIO(pdf)).pages
    assert len(pages) <= 8 and not any(page.images for page in pages)


def test_a_change_within_the_noise_is_said_to_be(simulated):
    assert "within the noise" in str(build_review(simulated.latest_season()).summary[1])


def test_seasons_with_no_records_or_no_failures_are_short(fleet, load, tmp_path):
    fleet.import_file(DATA / "journal_ru.xlsx")
    load("farm,machine,kind,start,downtime_hours\nВосток,Фрегат-1,planned,2023-06-01 08:00,2")
    for year, words in ((2022, "no records"), (2023, "No failure was recorded")):
        fleet.add_season(str(year), f"{year}-05-01", f"{year}-09-30")
        for ending in ("xlsx", "html", "pdf"):
            assert words in fleet.review(tmp_path / f"review.{ending}", season=str(year))
        assert len(pypdf.PdfReader(tmp_path / "review.pdf").pages) == 1
    with pytest.raises(FleetError, match=r"\.pdf"):
        fleet.review(tmp_path / "review.doc")


@pytest.mark.parametrize(
    ("name", "columns"),
    [("lanl_failures.csv", {"farm": "System", "machine": "nodenumz"}), ("uwa_excavators.csv", {})],
)
def test_thousands_of_machines_or_no_downtime_give_a_short_review(fleet, tmp_path, name, columns):
    fleet.import_file(real(name), columns=columns)
    fleet.review(tmp_path / "review.pdf")
    assert len(pypdf.PdfReader(tmp_path / "review.pdf").pages) <= 8
    assert not re.search(r"\bnan\b", text_of((tmp_path / "review.pdf").read_bytes(), "pdf"))


def test_a_name_that_no_font_has_is_said_to_be_unprintable(fleet, load, tmp_path, monkeypatch):
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", list)
    load(WORKED_LOG.read_text().replace("P2", "泵"))
    fleet.review(tmp_path / "review.pdf")
    assert "has no font for some names" in text_of((tmp_path / "review.pdf").read_bytes(), "pdf")
