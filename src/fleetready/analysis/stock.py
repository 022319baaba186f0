"""The spare parts in stock: the last count, plus deliveries, less parts used. All farms share one stock."""

import numpy as np
import pandas as pd

from fleetready.analysis.timeline.settled_log import SettledLog
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.frames import Columns
from fleetready.domain.units.time import DAY, column_seconds

LEVEL_COLUMNS = Columns("on_hand", "used", "received", "on_order", "ordered_at", "counted_on")


def stock_levels(settled: SettledLog) -> pd.DataFrame:
    """Return the stock of spare parts, with a row for each component ever counted, ordered or received.

    `used` and `received` are since its last count. With no count, the stock is taken as zero before the first
    delivery. `on_hand` is below zero where more was used than there was.
    """
    data, rows = settled.data, {}
    used = used_since_count(settled) if data.used_by_all is None else data.used_by_all
    for name, moves in _moves(data).groupby("component"):
        count = _last_count(moves)
        on_order, ordered_on = _on_order(moves)
        later = moves[moves.index > count.name] if count is not None else moves
        received = later.quantity[later.what == "received"].sum()
        is_known = count is not None or received > 0
        on_hand = (0 if count is None else count.quantity) + received - used.get(name, 0)
        rows[name] = (
            *((on_hand, used.get(name, 0)) if is_known else (np.nan, np.nan)),
            received,
            on_order,
            ordered_on,
            None if count is None else count.day.date(),
        )
    return LEVEL_COLUMNS.from_rows(rows.values()).set_index(pd.Index(list(rows), dtype="str"))


def _on_order(moves: pd.DataFrame) -> tuple[float, float]:
    """Return how many parts of one component are on order, and the last order's day in seconds.

    An order for zero cancels all earlier orders.
    """
    waiting, since = 0.0, np.nan
    for move in moves.sort_values("entered", kind="stable").itertuples():
        if move.what == "ordered":
            waiting, since = waiting + move.quantity if move.quantity else 0, move.began
        elif move.what == "received":
            waiting = max(waiting - move.quantity, 0)
    return waiting, since if waiting else np.nan


def used_since_count(settled: SettledLog) -> pd.Series:
    """Return how many spare parts of each component were used since its stock was last counted.

    A repair uses one unless it only mended the part, and planned work does if it replaced one. Repairs on the
    day of a count are already allowed for in it, unless they began after it was entered.
    """
    data, stops, used = settled.data, settled.whole_stops, {}
    takes_one = np.where(stops.failure, ~np.isin(stops.id, data.only_mended), stops.replaced) & (
        stops.sequel_of == 0
    )
    takes_one &= ~(stops.cost < 0)  # a refund
    for name, moves in _moves(data).groupby("component"):
        if (count := _last_count(moves)) is not None:
            since = min(count.began + DAY, max(count.entered_at, count.began))
        else:
            since = moves.began[moves.what == "received"].min()
        is_its = stops.component == pd.Index(data.components).get_indexer([name])[0]
        used[name] = np.count_nonzero(takes_one & is_its & (stops.start >= since))
    return pd.Series(used, dtype=float)


def _moves(data: FleetData) -> pd.DataFrame:
    moves = data.tables["stock_moves"].sort_values(["day", "entered"], kind="stable", ignore_index=True)
    return moves.assign(began=column_seconds(moves.day), entered_at=column_seconds(moves.entered))


def _last_count(moves: pd.DataFrame) -> pd.Series | None:
    counts = moves[moves.what == "count"]
    return counts.iloc[-1] if len(counts) else None
