"""The API's tables of spares, stock, costs and the budget, and the recording of stock counts and orders."""

from collections.abc import Mapping
from datetime import date
from typing import cast, get_args

import pandas as pd

from fleetready.analysis.costs import By, cost_span, costs
from fleetready.analysis.stock import stock_levels
from fleetready.analysis.study import Study
from fleetready.api.cache import open_study
from fleetready.api.results import result
from fleetready.domain.errors import FleetError
from fleetready.domain.frames import Columns
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import UNSPECIFIED
from fleetready.domain.text.phrases import listing
from fleetready.domain.typed.inputs import find_name
from fleetready.domain.units.time import to_day
from fleetready.planning.budget import plan_budget
from fleetready.planning.spares import Kit, usual_kit
from fleetready.reporting.text.findings import tell
from fleetready.reporting.text.plans import money_sentences, spares_sentences, stock_sentences
from fleetready.store.entries.stock import Move, move_stock
from fleetready.store.file.workspace import Workspace

STOCK_COLUMNS = Columns(
    "component", "on_hand", "used", "received", "on_order", "counted_on", "keep", "order_now"
)


def spares_result(study: Study, kit: Kit, hint: Text | None) -> pd.DataFrame:
    shelf = (
        [stock_sentences.shelf_summary(kit), *stock_sentences.shelf_notes(kit)]
        if len(kit.parts) and kit.budget is None
        else []
    )
    notes = [
        *shelf,
        spares_sentences.kit_summary(kit),
        tell(kit.caveat),
        spares_sentences.shared_store(kit),
        *spares_sentences.kit_notes(kit),
        *spares_sentences.kit_gaps(kit),
    ]
    return result(kit.parts, study, [*notes, hint])


def stocked_names(study: Study) -> list[str]:
    data = study.data
    listed = (data.tables[name].component for name in ("components", "stock_moves"))
    return [name for name in dict.fromkeys([*data.components, *pd.concat(listed)]) if name != UNSPECIFIED]


def record_moves(
    workspace: Workspace, study: Study, moves: Mapping[Move, Mapping[str, float]], day: date | None
) -> Text | None:
    """Store stock counts, orders or deliveries of spare parts.

    Return a warning if a count with a later date means that any of them does not change the stock on hand.
    """
    known, named = stocked_names(study), dict[Move, dict[str, float]]()
    for what, counts in moves.items():
        named[what] = {find_name(name, known, "component"): count for name, count in counts.items()}
        if len(named[what]) < len(counts):
            raise FleetError(
                Message(
                    "One part is named twice among {names}. Nothing was changed.", names=listing(counts, 12)
                )
            )
    today = max(to_day(study.now), date.today())
    move_stock(workspace, named, day := day or min(to_day(study.now), today), today)
    counted = stock_levels(open_study(workspace).settled).counted_on.dropna()
    late = [
        name
        for what, names in named.items()
        for name in names
        if what != "ordered" and counted.get(name, day) > day
    ]
    if not late:
        return None
    return Message(
        "That is stored, but a later count of {components} stands, so what is on hand has not changed.",
        components=listing(dict.fromkeys(late)),
    )


def stock_rows(study: Study) -> pd.DataFrame:
    """Return the stock level of each component that was counted or ordered, or should be kept in stock."""
    kit = usual_kit(study.whole)
    needs = kit.parts if kit else pd.DataFrame({"component": [], "keep": [], "buy_now": []})
    needs = needs.set_index("component")[["keep", "buy_now"]].rename(columns={"buy_now": "order_now"})
    levels = stock_levels(study.settled)
    rows = levels.reindex(levels.index.union(needs.index[needs.keep > 0], sort=False)).join(needs)
    return STOCK_COLUMNS.arrange(rows.drop(columns="ordered_at").reset_index(names="component"))


def stock_result(study: Study, warning: Text | None) -> pd.DataFrame:
    rows, kit = stock_rows(study), usual_kit(study.whole)
    asked = rows.component[rows.keep.isna()]
    notes = [
        warning,
        Message("No part has been counted yet.") if rows.on_hand.isna().all() else None,
        stock_sentences.order_now(kit) if kit else None,
        Message("Give the lead time of {components}, to learn how many to keep.", components=listing(asked))
        if kit and len(asked)
        else None,
    ]
    return result(rows, None, notes)


def costs_result(study: Study, by: str) -> pd.DataFrame:
    by = cast(By, find_name(by, list(get_args(By)), "answer"))
    return result(costs(study, by), None, money_sentences.cost_notes(study, cost_span(study)))


def budget_result(study: Study, hint: Text | None) -> pd.DataFrame:
    budget = plan_budget(study)
    return result(
        budget.items,
        None,
        [money_sentences.budget_summary(budget), *money_sentences.budget_notes(budget), hint],
    )
