import pytest

from fleetready.domain.errors import FleetError
from fleetready.domain.text.languages import language_of
from fleetready.domain.text.messages import speaking
from fleetready.domain.typed.typed_numbers import as_typed, read_number


@pytest.mark.parametrize(
    ("typed", "number"),
    [
        ("12,50", 12.5),
        (" 12.50 ", 12.5),
        (",5", 0.5),
        ("0,125", 0.125),
        ("-3", -3),
        ("1 250", 1250),
        ("1,250.75", 1250.75),
        ("1.250,75", 1250.75),
        ("1.250.000", 1_250_000),
        ("1250,000", 1250),
        ("", None),
    ],
)
@pytest.mark.parametrize("code", ["en", "ru"])
def test_a_number_is_read_with_either_mark(code, typed, number):
    with speaking(language_of(code)):
        assert read_number(typed, "Price") == number


@pytest.mark.parametrize("typed", ["1,2,3", "12 5", "1,250,5", "nan", "inf", "1e999", "5 h"])
def test_what_is_no_number_is_refused(typed):
    with pytest.raises(FleetError, match=r"Price: .* is not a number"):
        read_number(typed, "Price")


@pytest.mark.parametrize(("code", "own", "other"), [("en", "1.255", "1,255"), ("pt", "1,255", "1.255")])
def test_a_mark_before_three_digits_is_taken_only_as_the_readers_decimal_mark(code, own, other):
    with speaking(language_of(code)):
        assert as_typed(read_number(own, "")) == own
        with pytest.raises(FleetError, match="1255"):
            read_number(other, "")
