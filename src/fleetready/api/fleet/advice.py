"""The `Fleet` methods that advise what to do, which spares to buy and what to budget."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Literal, Unpack

import pandas as pd

from fleetready.api.fleet.base import Base, Filters, as_day, setup_hint
from fleetready.api.results import result, without_effect
from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message
from fleetready.domain.text.phrases import paragraph
from fleetready.reporting.files.writing import file_format, write_file
from fleetready.reporting.text.fleet import fleet_sentences


class Advice(Base):
    def review(self, path: str | Path, *, method: str | None = None, **scope: Unpack[Filters]) -> str:
        """Write the season review: two pages for an owner, and an appendix.

        Args:
            path: A .pdf, .xlsx or .html file. One that is there is replaced.
            method: As for `availability`.
            scope: The filters that `Fleet` lists. By default, the period is the latest season.

        Returns:
            The review's summary.

        >>> "96.1%" in fleet.review("june.html", **june)  # 2,067.5 hours up and 84.5 down
        True
        """
        from fleetready.reporting.review import content, documents

        ending = file_format(Path(path), documents.REVIEW_FORMATS)
        asked = self._measured(scope, method)
        review = content.build_review(asked.latest_season(), advises_from_all=asked.selection.is_all_time)
        write_file(Path(path), documents.review_bytes(review, ending))
        return str(paragraph(*review.summary))

    def actions(self, *, method: str | None = None, **scope: Unpack[Filters]) -> pd.DataFrame:
        """List the maintenance actions that would save the most downtime or money, the best first.

        Args:
            method: As for `availability`.
            scope: The filters that `Fleet` lists.

        Returns:
            A row for each `action`, with its `evidence`, its `saved_hours` and `saved_cost` in a season, and
            its `outlay`. Savings overlap, and cannot be added up.

        >>> {"action", "evidence", "saved_hours"} <= set(fleet.actions(**june))
        True
        """
        from fleetready.planning.actions.ranking import actions
        from fleetready.reporting.text.fleet.advice_sentences import action_basis

        study = self._measured(scope, method)
        said = action_basis(study) if study.has_data else fleet_sentences.why_no_availability(study)
        return result(actions(study), study, [said, setup_hint(study)])

    def spares(
        self,
        *,
        hours: float | None = None,
        service_level: float = 0.95,
        budget: float | None = None,
        distance: float | None = None,
        method: str | None = None,
        path: str | Path | None = None,
        **scope: Unpack[Filters],
    ) -> pd.DataFrame:
        """Work out how many spares to keep in stock, and the kit that lasts a season with no deliveries.

        Args:
            hours: The up hours to plan for, of all machines together. By default, those of the next season.
            distance: The distance to plan for in place of `hours`, in the unit of the odometers.
            service_level: The chance that the stock lasts.
            budget: The most that the kit may cost.
            method: As for `availability`.
            path: An .xlsx file for a purchase list: of what to buy now, or of the kit within the budget.
            scope: The filters that `Fleet` lists.

        Returns:
            A row for each component, with the number of parts `expected` to be used, how many to `keep` and
            to `buy_now`, and the number in the season's kit, `stock`.

        >>> kit = fleet.spares(hours=2067.5, **june)  # as many hours again as brought 3 failed valves
        >>> kit.set_index("component").expected["Valve"].round(1).item()
        3.5
        """
        from fleetready.api.stock_and_money import spares_result
        from fleetready.planning.spares import hours_to_drive, plan_spares
        from fleetready.reporting.files.plan_files import purchase_bytes
        from fleetready.reporting.text.plans.stock_sentences import shelf_summary

        study = self._measured(scope, method)
        if distance is not None and hours is not None:
            raise FleetError(Message("Give the coming hours or the coming distance, not both."))
        hours = hours if distance is None else hours_to_drive(study, distance)
        kit = plan_spares(study, hours, service_level, budget)
        if path:
            file_format(Path(path), ("xlsx",))
            if budget is None and kit.parts.keep.isna().all():
                raise FleetError(shelf_summary(kit))
            write_file(
                Path(path), purchase_bytes(kit.parts, "buy_now" if budget is None else "to_buy", study.now)
            )
        return spares_result(study, kit, setup_hint(study, with_jobs=True))

    def stock(
        self,
        *,
        count: Mapping[str, int] | None = None,
        received: Mapping[str, int] | None = None,
        ordered: Mapping[str, int] | None = None,
        day: date | str | None = None,
    ) -> pd.DataFrame:
        """List the spare parts in stock, after recording any stock counts, deliveries and orders given.

        Args:
            count, received, ordered: The number of parts counted, delivered or ordered, by component.
            day: The day of the count, delivery or order, as a date or an ISO text. By default, today.

        Returns:
            A row for each component, with how many are `on_hand` and `on_order`, and how many to `order_now`.

        >>> left = fleet.stock(count={"Valve": 5}, day="2024-06-10")  # two have failed since
        >>> left.set_index("component").on_hand["Valve"].item()
        3.0
        """
        from fleetready.api.stock_and_money import record_moves, stock_result

        warning = without_effect(day=day)
        if count or received or ordered:
            warning = record_moves(
                self._workspace,
                self._study({}),
                {"count": count or {}, "received": received or {}, "ordered": ordered or {}},
                as_day(day) if day else None,
            )
        return stock_result(self._study({}), warning)

    def costs(
        self, by: Literal["year", "machine", "component"] = "year", **scope: Unpack[Filters]
    ) -> pd.DataFrame:
        """Add up the costs of the repairs and other work in the log, in and out of season.

        Args:
            by: Give a row to each "year", "machine" or "component".
            scope: The filters that `Fleet` lists.

        Returns:
            The `cost`, split into `failure_cost`, `planned_cost` and `outside_cost`. `off_season_cost` is
            how much of it fell out of season.

        >>> _ = fleet.import_file("new valves.csv")  # three at 100 each
        >>> fleet.costs().planned_cost.tolist()
        [300.0]
        """
        from fleetready.api.stock_and_money import costs_result

        return costs_result(self._measured(scope, "observed"), by)

    def budget(self, **scope: Unpack[Filters]) -> pd.DataFrame:
        """Forecast next year's maintenance cost from the past years of the log.

        Args:
            scope: The filters that `Fleet` lists. With a period, it is the budget of the year after that.

        Returns:
            The `cost` of each `item`, with the `low` and `high` ends of its 80% range. The items are
            "failures", "planned", "stock" and "total". A log with no costs, or of a few weeks, is refused.

        >>> _ = fleet.import_file("north.csv")  # a repair for 100 in each month of 2021 to 2023
        >>> budget = fleet.budget(farm="North", first_day="2021-01-01", last_day="2023-12-31")
        >>> budget.set_index("item").cost["failures"].round(-2).item()
        1200.0
        """
        from fleetready.api.stock_and_money import budget_result

        study = self._measured(scope, "observed")
        return budget_result(study, setup_hint(study))
