"""Writing the season review as a PDF, XLSX or HTML file."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import cast

import pandas as pd

from fleetready.domain.text.messages import Message, Text, language, tr, words
from fleetready.domain.text.phrases import number_with_unit, paragraph
from fleetready.reporting.files.spreadsheets import xlsx_bytes
from fleetready.reporting.html import document
from fleetready.reporting.review.fonts import without_a_font
from fleetready.reporting.review.layout import PageFit, lay_out
from fleetready.reporting.review.outline import Review
from fleetready.reporting.tables.cells import for_display

REVIEW_FORMATS = ("pdf", "xlsx", "html")
_APPENDIX = Message("Appendix, for the manager")
_HERE = Path(__file__).parent


def review_bytes(review: Review, ending: str) -> bytes:
    return {"pdf": _pdf, "xlsx": _xlsx, "html": _html}[ending](review)


def _html(review: Review) -> bytes:
    from fleetready.reporting.charts.svg import to_svg

    return document(
        "review",
        review=review,
        appendix=_APPENDIX,
        to_svg=to_svg,
        language=language().locale.replace("_", "-"),
    ).encode()


def _pdf(review: Review) -> bytes:
    """Return the season review as a PDF, typeset by Typst.

    Typst gets the content as JSON, never as markup, so that no name typed by a user is run as code.
    """
    import typst

    from fleetready.reporting.charts.svg import FONT, FONT_FOLDER, to_svg

    sections = [
        {
            "title": words(section.title),
            "text": section.text,
            "cards": section.listed(),
            "charts": [{"title": chart.title, "svg": to_svg(chart)} for chart in section.charts],
            "tables": [table.printed() for table in section.tables],
        }
        for section in review.sections
    ]
    data = {
        "title": review.title,
        "about": review.about,
        "summary": review.lead,
        "appendix": _APPENDIX,
        "opening": len(review.opening),
        "figures": [vars(figure) for figure in review.figures],
        "sections": sections,
        "font": FONT,
        "language": language().locale[:2],
        "unbroken": number_with_unit(),
    }
    text = json.dumps(data, default=str, ensure_ascii=False)
    if lacking := without_a_font(text):
        said = Message(
            "This computer has no font for some names, such as those with “{words}”. Install one, or use "
            "the HTML review.",
            words=lacking[:3],
        )
        text = json.dumps(data | {"about": paragraph(review.about, said)}, default=str)

    def compiler(layout: PageFit) -> typst.Compiler:
        inputs = {"review": text, "layout": json.dumps(asdict(layout))}
        return typst.Compiler(str(_HERE / "review.typ"), font_paths=[str(FONT_FOLDER)], sys_inputs=inputs)

    layout = lay_out(review, lambda tried: json.loads(compiler(tried).query("<end>", field="value")))
    return cast(bytes, compiler(layout).compile())


def _xlsx(review: Review) -> bytes:
    lines: list[tuple[Text, Text]] = [
        (Message("Period"), review.about),
        *((Message("Summary"), text) for text in review.lead),
    ]
    lines += [(section.title, text) for section in review.sections for text in section.text]
    sheets = {tr("Summary"): pd.DataFrame(lines, columns=["section", str(review.title)])}
    if review.figures:
        sheets[tr("Figures")] = pd.DataFrame([{figure.column: figure.value for figure in review.figures}])
    for section in review.sections:
        sheets |= {
            str(table.title): for_display(table.frame)
            for table in filter(None, [section.cards, *section.tables])
        }
        for chart in (each for each in section.charts if (each.x.scale, each.y.scale) == ("date", "percent")):
            sheets[str(chart.title)] = pd.DataFrame(
                {"date": chart.series[0].x, "availability": chart.series[0].y}
            )
    return xlsx_bytes(sheets)
