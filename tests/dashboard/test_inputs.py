from datetime import date, datetime, time

import pytest
from streamlit.testing.v1 import AppTest

STORED = datetime(2024, 6, 1, 8, 30, 45)


def ask(stored):
    import streamlit as st

    from fleetready.dashboard.widgets.inputs import moment_input

    st.session_state["answer"] = moment_input("Stopped", "start", stored)


@pytest.mark.parametrize(
    ("stored", "day", "clock", "answer"),
    [
        (None, None, None, None),
        (None, date(2024, 7, 9), None, date(2024, 7, 9)),
        (None, None, time(0, 0), datetime.combine(date.today(), time(0, 0))),
        (STORED, STORED.date(), time(8, 30), STORED),
        (STORED, STORED.date(), time(9, 0), datetime(2024, 6, 1, 9)),
        (STORED, None, time(8, 30), None),
    ],
)
def test_nothing_typed_of_a_moment_is_dropped(stored, day, clock, answer):
    app = AppTest.from_function(ask, args=(stored,), default_timeout=60).run()
    app.date_input[0].set_value(day)
    app.time_input[0].set_value(clock).run()
    assert app.session_state["answer"] == answer
