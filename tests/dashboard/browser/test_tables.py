"""A table's columns are sized on the server, which must guess the widths that the browser will draw."""

import pandas as pd
from browser_support import visit

from fleetready.analysis.texts.knowledge import parts
from fleetready.dashboard.widgets.tables import text_width

LEFT_PADDING = 9
MEASURE = """async (texts) => {
  const canvas = document.createElement("canvas").getContext("2d");
  canvas.font = `14px ${getComputedStyle(document.querySelector("h1")).fontFamily}`;
  await document.fonts.load(canvas.font, texts.join(""));
  return texts.map((text) => canvas.measureText(text).width);
}"""


def test_no_name_is_wider_than_its_column(server, page):
    names = [phrases[0].capitalize() for part in parts().values() for phrases in part.phrases.values()]
    names += ["Bessergenevskoye", "Бессергеневское", "LH BOOM RAM HOSE BLOWN", "WO 2024-06-000123"]
    visit(page, f"{server}/upload")
    drawn = dict(zip(names, page.evaluate(MEASURE, names), strict=True))
    assert [name for name in names if LEFT_PADDING + drawn[name] > text_width(pd.Series([name]), "")] == []
