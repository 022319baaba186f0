"""One reader's tab on their own workspace, without a browser."""

import html
import re
from datetime import datetime

from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.testing.v1 import AppTest
from support import ROOT


def new_app():
    """The dashboard, ready to run. It uses no components, so no package is searched for them."""
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app._bidi_component_manager = BidiComponentManager()
    return app


class Tab:
    def __init__(self, page="readiness", **query):
        self.app = new_app()
        self.app.query_params = {"workspace": "own"}
        self.go(page, **query)

    def go(self, page, **query):
        self.app.switch_page(f"pages/{page}.py")
        self.app.query_params = {"workspace": "own", **query}
        return self.run()

    def run(self):
        self.app.run()
        assert not self.app.exception, (self.app.exception[0].message, self.app.exception[0].stack_trace[-3:])
        return self

    @property
    def text(self):
        bodies = (each.proto.body for each in self.app.get("html") if "<script>" not in each.proto.body)
        bodies = (re.sub(r'<span class="fr-unbroken">(.*?)</span>', r"\1", body) for body in bodies)
        return " ".join(
            html.unescape(re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", " ".join(bodies))).split()
        )

    def control(self, label, nth=0):
        app = self.app
        controls = (*app.selectbox, *app.text_input, *app.date_input, *app.time_input, *app.checkbox)
        return [each for each in controls if each.label == label][nth]

    def fill(self, label, value, nth=0):
        """A form's controls are only sent with its button."""
        control = self.control(label, nth)
        if isinstance(value, datetime):
            self.control(f"{label}: time", nth).set_value(value.time())
            value = value.date()
        control.set_value(value)
        return self if control.form_id else self.run()

    def buttons(self, label):
        return [each for each in self.app.button if each.label == label]

    def press(self, label, nth=0, twice=False):
        """A second tap may arrive while the first is being saved, or after the page is drawn again."""
        button = self.buttons(label)[nth]
        assert not button.disabled, self.text
        button.click()
        sent = self.app._tree.get_widget_states()
        for state in list(sent.widgets):  # a browser sends no word of the buttons that were not pressed
            if state.HasField("trigger_value") and not state.trigger_value:
                sent.widgets.remove(state)
        self.run()
        if twice and (desk := self.app.session_state["desk"]).applied:
            desk.receive(desk.applied)
            self.run()
            self.app._run(sent)
        return self

    def tick_record(self, record):
        key = self.app.session_state["picked records"][0]
        self.app.session_state[key] = {"selection": {"rows": [record]}}
        return self.run()
