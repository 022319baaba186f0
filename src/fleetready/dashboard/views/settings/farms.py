"""Choosing the farm that a setting is for."""

from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.widgets.inputs import choose
from fleetready.domain.text.messages import Message

ALL_FARMS = Message("All farms")


def farm_choice(page: Page, key: str) -> str | None:
    shared = [None] if page.workspace.access.farms is None else []
    return choose(
        Message("For"), [*shared, *page.study.data.farms], key, lambda farm: farm or ALL_FARMS, width=220
    )
