"""The review as PDF, XLSX and HTML."""

import json
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from fleetready.reporting.files.spreadsheets import xlsx_bytes
from fleetready.reporting.review.content import Review

REVIEW_FORMATS = ("pdf", "xlsx", "html")
_HERE = Path(__file__).parent


def review_bytes(review: Review, ending: str) -> bytes:
    return {"pdf": _pdf, "xlsx": _xlsx, "html": _html}[ending](review)


def html_table(table: dict[str, Any]) -> str:
    def cells(tag: str, texts: list[str]) -> str:
        marks = (' class="number"' if is_numeric else "" for is_numeric in table["numeric"])
        return (
            "<tr>"
            + "".join(f"<{tag}{mark}>{escape(text)}</{tag}>" for mark, text in zip(marks, texts, strict=True))
            + "</tr>"
        )

    rows = "".join(cells("td", row) for row in table["rows"])
    note = f'<p class="fr-small">{escape(table["note"])}</p>' if table["note"] else ""
    return f'<div class="fr-table"><table>{cells("th", table["head"])}{rows}</table></div>{note}'


def _html(review: Review) -> bytes:
    from fleetready.reporting.charts.svg import to_svg

    body = [f'<h1>{escape(review.title)}</h1><p class="fr-small">{escape(review.about)}</p>']
    body.append(f'<p class="summary">{escape(" ".join(review.summary))}</p><div class="figures">')
    body += [
        f"<div><small>{escape(item.label)}</small><b>{escape(item.figure)}</b><small>{escape(item.detail)}</small></div>"
        for item in review.figures
    ]
    body.append("</div>")
    for section in review.sections:
        body += [f"<h2>{escape(section.title)}</h2>", *(f"<p>{escape(text)}</p>" for text in section.text)]
        body += [
            f"<h3>{escape(chart.title)}</h3><figure>{to_svg(chart)}</figure>" for chart in section.charts
        ]
        body += [html_table(table.printed()) for table in section.tables]
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(review.title)}</title><style>{(_HERE / 'review.css').read_text('utf-8')}</style>"
    )
    return f'<!doctype html><html lang="en"><head>{head}</head><body>{"".join(body)}</body></html>'.encode()


def _pdf(review: Review) -> bytes:
    """Typst gets the review as JSON, never as markup, so no name can be taken for code."""
    import typst

    from fleetready.reporting.charts.svg import FONT, FONT_FOLDER, to_svg

    sections = [
        {
            "title": section.title,
            "text": section.text,
            "charts": [{"title": chart.title, "svg": to_svg(chart)} for chart in section.charts],
            "tables": [table.printed() for table in section.tables],
        }
        for section in review.sections
    ]
    data = {
        **vars(review),
        "figures": [vars(figure) for figure in review.figures],
        "sections": sections,
        "font": FONT,
    }
    return typst.compile(
        str(_HERE / "review.typ"), font_paths=[str(FONT_FOLDER)], sys_inputs={"review": json.dumps(data)}
    )


def _xlsx(review: Review) -> bytes:
    lines = [("Period", review.about), *(("Summary", text) for text in review.summary)]
    lines += [(section.title, text) for section in review.sections for text in section.text]
    sheets = {"Summary": pd.DataFrame(lines, columns=["Section", review.title])}
    if review.figures:
        sheets["Figures"] = pd.DataFrame([{figure.column: figure.value for figure in review.figures}])
    for section in review.sections:
        sheets |= {table.title: table.frame for table in section.tables}
        for chart in (chart for chart in section.charts if chart.x.scale == "date"):
            sheets[chart.title] = pd.DataFrame({"date": chart.series[0].x, "availability": chart.series[0].y})
    return xlsx_bytes(sheets)
