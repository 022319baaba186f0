"""Storing and loading the stock counts, orders and deliveries of spare parts."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import Literal

import pandas as pd

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message
from fleetready.domain.text.names import name_key
from fleetready.domain.text.phrases import day as written_day
from fleetready.domain.text.phrases import exact, labelled, listing, paragraph
from fleetready.store.changes import changing
from fleetready.store.file.sql import Connection
from fleetready.store.file.workspace import Workspace
from fleetready.store.names.identities import Identities
from fleetready.store.tables import put_rows

Move = Literal["count", "ordered", "received"]
MOVE_TITLES = {"count": Message("Counted"), "ordered": Message("Ordered"), "received": Message("Received")}
_MOST_PARTS = 1e9
# A number in the parts list was counted on the list's own date, or else when that number was stored. A later
# change of the price is not a new count. A number that is typed on a page does not use the list's date.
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
    SELECT component, 'count' AS what, counted_by AS change_id, made_at AS entered,
           on_hand AS quantity,
           if(has_new_date OR action = 'import', counted_on, NULL) AS dated,
           coalesce(dated, made_at)::DATE AS day
    FROM components JOIN latest USING (id) JOIN changes ON changes.id = counted_by
    WHERE on_hand IS NOT NULL"""


def load_stock_moves(db: Connection, names: Identities) -> pd.DataFrame:
    """Return the orders and deliveries of spare parts, and the latest stock count of each component.

    A quantity on hand in the parts list is a count too, but if undated it gives way to any count entered
    later. Counts made under two names of a component, before the names were merged, are added up.
    """
    moves = db.execute(
        f"""SELECT *, dated IS NULL AS is_undated FROM ({_LISTED_COUNTS})
            UNION ALL BY NAME SELECT * EXCLUDE (id), false AS is_undated FROM stock_moves
            ORDER BY day, change_id, entered"""
    ).df()
    shown = pd.array([names.resolve((None, name))[1] for name in moves.component], dtype="str")
    moves = moves.assign(spelling=moves.component.map(name_key), component=shown)
    counts = moves[moves.what == "count"]
    is_replaced = counts.is_undated & (
        counts.change_id < counts.groupby("spelling").change_id.transform("max")
    )
    counts = counts[~is_replaced].drop_duplicates("spelling", keep="last")
    merges = db.execute("SELECT name, change_id FROM merges WHERE what = 'component' ORDER BY change_id")
    merged_by = {names.resolve((None, name))[1]: change for name, change in merges.fetchall()}
    is_before = counts.change_id < counts.component.map(merged_by).astype(float)
    sums = counts.quantity.groupby([counts.component, is_before]).transform("sum")
    counts = counts.assign(quantity=counts.quantity.mask(is_before, sums))
    # A count made after the merge replaces the counts under all of the component's names.
    counts = counts[~is_before | is_before.groupby(counts.component).transform("all").astype(bool)]
    found = pd.concat([moves[moves.what != "count"], counts]).sort_index(ignore_index=True)
    return found[["component", "what", "entered", "day", "quantity"]].astype({"what": "str"})


def move_stock(
    workspace: Workspace, moves: Mapping[Move, Mapping[str, float]], day: date, today: date
) -> None:
    """Store one day's stock counts, orders and deliveries of spare parts, as one undoable change.

    A count is taken to include that day's deliveries.
    """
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
