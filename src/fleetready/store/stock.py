"""Counts, orders and deliveries of spares."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import Literal

import pandas as pd

from fleetready.domain.errors import FleetError
from fleetready.domain.messages import Message
from fleetready.domain.phrases import day as written_day
from fleetready.domain.phrases import exact, labelled, listing, paragraph
from fleetready.store.changes import changing
from fleetready.store.identities import Identities
from fleetready.store.sql import Connection
from fleetready.store.tables import put_rows
from fleetready.store.workspace import Workspace

Move = Literal["count", "ordered", "received"]
MOVE_TITLES = {"count": Message("Counted"), "ordered": Message("Ordered"), "received": Message("Received")}
_MOST_PARTS = 1e9
# A number in the parts list was counted on the list's own date, or else when that number was stored. A later
# change of the price is no count. A number that is typed on a page has left the list's date behind.
_LISTED_COUNTS = """
    WITH versions AS (
        SELECT id, change_id, on_hand, counted_on FROM components
        UNION ALL SELECT id, change_id, on_hand, counted_on FROM components_history),
    marked AS (
        SELECT *, on_hand IS DISTINCT FROM lag(on_hand) OVER own AS has_new_number,
               counted_on IS DISTINCT FROM lag(counted_on) OVER own AS has_new_date
        FROM versions WINDOW own AS (PARTITION BY id ORDER BY change_id)),
    latest AS (
        SELECT id, max(change_id) AS counted_by, arg_max(has_new_date, change_id) AS has_new_date
        FROM marked WHERE has_new_number OR has_new_date GROUP BY id)
    SELECT component, made_at AS entered, on_hand AS quantity,
           if(has_new_date OR action = 'import', counted_on, NULL) AS dated,
           coalesce(dated, made_at)::DATE AS day
    FROM components JOIN latest USING (id) JOIN changes ON changes.id = counted_by
    WHERE on_hand IS NOT NULL"""


def with_listed_counts(db: Connection, names: Identities, moves: pd.DataFrame) -> pd.DataFrame:
    """Add the numbers on hand in the parts list to the rows of `stock_moves`, as counts.

    One with no date of its own yields to any count that was entered after it, whatever that one's day.
    """
    listed = db.execute(_LISTED_COUNTS).df()
    shown = [names.resolve((None, name))[1] for name in listed.component]
    listed = listed.assign(component=pd.array(shown, dtype="str"), what="count")
    recounted = moves.entered[moves.what == "count"].groupby(moves.component).max().reindex(listed.component)
    is_replaced = listed.dated.isna() & (recounted.to_numpy() >= listed.entered.to_numpy())
    return pd.concat([listed[~is_replaced].drop(columns="dated"), moves], ignore_index=True)


def move_stock(
    workspace: Workspace, moves: Mapping[Move, Mapping[str, float]], day: date, today: date
) -> None:
    """Store some moves of one day as one change. A count comes last, so it includes that day's deliveries."""
    if day > today:
        raise FleetError(
            Message(
                "{day} is still to come. Record a move of stock once it has happened.", day=written_day(day)
            )
        )
    now = datetime.now()
    rows = [
        {
            "component": name,
            "what": what,
            "entered": now + timedelta(microseconds=what == "count"),
            "day": day,
            "quantity": count,
        }
        for what, counts in moves.items()
        for name, count in counts.items()
    ]
    for counts in moves.values():
        for name, count in counts.items():
            if not (0 <= count < _MOST_PARTS and count % 1 == 0):
                raise FleetError(
                    Message(
                        "{component}: give a whole number of parts, and not {number}.",
                        component=name,
                        number=exact(count),
                    )
                )
    said = (
        labelled(
            MOVE_TITLES[what],
            listing(
                Message("{number} × {component}", number=exact(count), component=name)
                for name, count in counts.items()
            ),
        )
        for what, counts in moves.items()
        if counts
    )
    with changing(workspace, paragraph(*said, separator="; ")) as change:
        put_rows(change, "stock_moves", rows)
