"""A sheet past the limit of 25,000,000 cells is refused from its bytes, before any reader parses it."""

import io

import pytest

from fleetready import FleetError
from fleetready.importing.reading.sheet_sizes import require_modest_ods, require_modest_xlsx

VALUE = '<table:table-cell office:value-type="float" office:value="1"{}/>'
EMPTY = '<table:table-cell table:number-columns-repeated="{}"/>'


def ods_row(cells, repeats=1):
    return f'<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>'


SHEETS = {  # each has 400 columns, and so at most 62,500 rows
    "addresses": lambda rows: (
        '<row><c r="OJ1"><v>1</v></c></row>'
        + "".join(
            f'<row r="{n}"><c s="1" r="A{n}"><v>1</v></c><c r="XFD{n}"/></row>' for n in range(2, rows + 1)
        )
    ),
    "no addresses": lambda rows: (
        f"<x:row>{'<x:c/>' * 399}<x:c><x:v>1</x:v></x:c><x:c/></x:row>"
        + "<x:row><x:c><x:v>1</x:v></x:c></x:row>" * (rows - 1)
    ),
    "ods rows": lambda rows: ods_row(VALUE.format(' table:number-columns-repeated="400"')) * rows,
    "ods gaps": lambda rows: (
        ods_row(EMPTY.format(399) + VALUE.format("") + EMPTY.format(16000))
        + ods_row(EMPTY.format(16384), rows - 2)
        + ods_row(VALUE.format(""))
        + ods_row(EMPTY.format(16384), 1_000_000)
    ),
}


@pytest.mark.parametrize("name", SHEETS)
def test_the_limit_lies_at_the_last_filled_row_and_column(name):
    require = require_modest_ods if name.startswith("ods") else require_modest_xlsx
    require(io.BytesIO(SHEETS[name](62_500).encode()))
    with pytest.raises(FleetError, match="too large"):
        require(io.BytesIO(SHEETS[name](62_501).encode()))
