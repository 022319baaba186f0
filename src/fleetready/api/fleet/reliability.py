"""The `Fleet` methods that measure how available the machines are, and how long their parts last."""

from typing import Literal, Unpack

import pandas as pd

from fleetready.api.fleet.base import Base, Filters, setup_hint
from fleetready.api.results import result, without_effect
from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message
from fleetready.domain.typed.inputs import find_name
from fleetready.reporting.text.fleet import (
    caveat_sentences,
    farm_sentences,
    fleet_sentences,
    repair_sentences,
)


class Reliability(Base):
    def status(self, *, farm: str | None = None, model: str | None = None) -> pd.DataFrame:
        """List the current state of each machine in service, such as down or ready.

        Args:
            farm, model: One farm or model only.

        Returns:
            A row for each machine. Its `state` is "down", "no-supply", "service-overdue" or "ready", and is
            not `known` if the log is too old to tell.

        >>> fleet.status(farm="West")[["state", "known"]].to_numpy().tolist()
        [['ready', False]]
        """
        from fleetready.planning.status import fleet_status
        from fleetready.reporting.text.fleet import status_sentences as say

        study = self._measured({"farm": farm, "model": model}, "observed")
        status = fleet_status(study)
        rows = status.machines.assign(next_service=status.machines.next_service.dt.date)
        return result(
            rows,
            None,
            [
                say.ready_now(status),
                say.freshness(status),
                say.coming_season(status),
                *caveat_sentences.faults_of_supply(study),
                caveat_sentences.unconfirmed(study),
            ],
        )

    def queue(self, *, farm: str | None = None, model: str | None = None) -> pd.DataFrame:
        """List the machines that are down, in the order to mend them.

        Args:
            farm, model: One farm or model only.

        Returns:
            A row for each, with its `rank`, the `machines_stopped` and `hectares_stopped` by it, its
            `loss_per_day` in money, and a `reason`.

        >>> _ = fleet.import_file("open repair.csv")
        >>> fleet.queue().machine.tolist()
        ['P2']
        """
        from fleetready.api.water import queue_result

        return queue_result(self._measured({"farm": farm, "model": model}, "observed"))

    def water(self, by: Literal["machine", "stop"] = "machine", **scope: Unpack[Filters]) -> pd.DataFrame:
        """Estimate the water and crop lost to machine stops, as far as the register and weather data allow.

        Args:
            by: Give a row to each "machine", or to each "stop".
            scope: The filters that `Fleet` lists.

        Returns:
            The `stopped_hours`, `not_applied_m3`, `deficit_mm`, the `yield_loss` as a share, and the `loss`
            in money. What cannot be known is empty.

        >>> _ = fleet.import_file("register.csv")  # West's P1 has a flow of 100 m³/h
        >>> fleet.water(farm="West", **june).not_applied_m3.round().item()
        5100.0
        """
        from fleetready.api.water import water_result

        study = self._measured(scope, "observed")
        return water_result(study, find_name(by, ["machine", "stop"], "answer"), setup_hint(study))

    def availability(
        self,
        by: Literal["machine", "farm", "month"] = "machine",
        *,
        method: str | None = None,
        **scope: Unpack[Filters],
    ) -> pd.DataFrame:
        """Work out availability: up hours / (up hours + hours down for failures).

        Args:
            by: Give a row to each "machine", "farm" or "month".
            method: "observed" uses the log, and "component-table" uploaded means. By default, the log if any.
            scope: The filters that `Fleet` lists.

        Returns:
            The `availability` as a share, with its 90% interval, the `up_hours`, `down_hours` and `failures`.
            A farm's availability is given as its machines' `arithmetic`, `geometric` and `pooled` means.

        >>> fleet.availability(**june).down_hours.tolist()
        [33.5, 0.0, 51.0]
        """
        if by not in ("machine", "farm", "month"):
            raise FleetError(Message("Availability is by machine, farm or month, not by “{by}”.", by=by))
        study = self._measured(scope, "observed" if by == "month" else method)
        notes = [
            fleet_sentences.readiness(study)
            if study.has_data
            else fleet_sentences.why_no_availability(study),
            fleet_sentences.worst_month_note(study),
            fleet_sentences.each_type(study),
            *caveat_sentences.caveats(study),
            setup_hint(study),
        ]
        if by == "month":
            return result(study.months, study, [*notes, without_effect(method=method == "component-table")])
        if by == "farm":
            return result(
                study.farms,
                study,
                [
                    *notes,
                    farm_sentences.ranking(study) if study.farms.arithmetic.count() > 1 else None,
                    farm_sentences.ranking_reason(study.farms),
                ],
            )
        return result(study.machines, study, notes)

    def flags(
        self,
        *,
        target: float | None = None,
        method: str | None = None,
        include_all: bool = False,
        **scope: Unpack[Filters],
    ) -> pd.DataFrame:
        """List the components whose repairs take longer than the availability target allows.

        Args:
            target: An availability, such as 0.98, to use in place of the stored targets.
            method: As for `availability`.
            include_all: List the components whose repairs are fast enough too.
            scope: The filters that `Fleet` lists.

        Returns:
            A row for each machine's component, with its `mean_repair_hours` and `allowed_hours`. Those with
            the most `excess_hours` come first.

        >>> worst = fleet.flags(**june).iloc[0]
        >>> worst.component, float(worst.mean_repair_hours), round(float(worst.allowed_hours), 3)
        ('Pump', 48.0, 6.827)
        """
        study = self._measured(scope, method, target)
        flags = study.flags if include_all else study.flags[study.flags.flagged]
        return result(
            flags,
            study,
            [
                Message("Target: {target}.", target=fleet_sentences.each_target(study)),
                repair_sentences.slow_repairs(study),
                repair_sentences.waiting(study.flags),
                setup_hint(study),
            ],
        )

    def survival(
        self, component: str | None = None, *, new_at_start: bool = False, **scope: Unpack[Filters]
    ) -> pd.DataFrame:
        """Estimate the share of a component's parts that last to each age.

        Args:
            component: Its name. By default, each component in turn.
            new_at_start: Take all parts as new when the period began.
            scope: The filters that `Fleet` lists.

        Returns:
            The steps of the Kaplan-Meier curve: the `age` in its `unit`, and `survival` between `low` and
            `high`. If only mean lives were uploaded, points of a normal curve.

        >>> _ = fleet.import_file("lives.csv")  # belts that failed after 100, 200, 300 and 400 hours
        >>> fleet.survival("Belt").set_index("hours").survival[200].round(2).item()
        0.5
        """
        from fleetready.reporting.tables import life_tables

        study = self._study(scope)
        rows, notes = life_tables.survival_rows(study, component, new_at_start)
        return result(rows, study, notes)

    def fit(
        self, component: str | None = None, *, new_at_start: bool = False, **scope: Unpack[Filters]
    ) -> pd.DataFrame:
        """Fit exponential, Weibull, lognormal and normal distributions to a component's part lives.

        Args:
            component, new_at_start: As for `survival`.
            scope: The filters that `Fleet` lists.

        Returns:
            A row for each `law`, with its parameters, `mean_hours`, and `b10_hours`: the age by which a tenth
            have failed. `best` marks the best fit.

        >>> _ = fleet.import_file("lives.csv")  # belts that failed after 100, 200, 300 and 400 hours
        >>> fleet.fit("Belt").set_index("law").mean_hours["exponential"].round().item()
        250.0
        """
        from fleetready.reporting.tables import life_tables

        study = self._study(scope)
        rows, notes = life_tables.fit_rows(study, component, new_at_start)
        return result(rows, study, notes)

    def trend(
        self,
        component: str | None = None,
        *,
        by: Literal["fleet", "machine"] = "fleet",
        **scope: Unpack[Filters],
    ) -> pd.DataFrame:
        """Test whether failures are becoming more frequent, in the whole fleet or on each machine.

        Args:
            component: One component only.
            by: "fleet" for one curve, or "machine" for a test of each.
            scope: The filters that `Fleet` lists.

        Returns:
            For the fleet, `mcf`: a machine's mean number of failures after so many `hours` on duty. By
            machine, whether it is `getting_worse`.

        >>> fleet.trend(**june).mcf.max().round(2).item()  # 5 failures on 3 machines
        1.67
        """
        from fleetready.analysis.lives.life_study import LifeStudy
        from fleetready.reporting.text.fleet.life_sentences import worsening

        is_by_machine = find_name(by, ["fleet", "machine"], "answer") == "machine"
        study = self._measured(scope, "observed")
        life = LifeStudy(study)
        component = component and life.find(component)
        trends = life.trends(component)
        return result(
            trends if is_by_machine else life.mean_cumulative(component), study, [worsening(trends)]
        )

    def risk(self, *, days: int = 7, **scope: Unpack[Filters]) -> pd.DataFrame:
        """Forecast each machine's chance of failing soon after the log's last record.

        Args:
            days: How far to look ahead.
            scope: The filters that `Fleet` lists.

        Returns:
            A row for each machine with its `failure_chance`. That is empty unless such forecasts have beaten
            a plain guess on the log's own past.

        >>> fleet.risk(days=7).failure_chance.count().item()  # one month is too little to learn from
        0
        """
        from fleetready.analysis.forecast.risks import coming_risks
        from fleetready.reporting.text.fleet import advice_sentences as say

        study = self._measured(scope, "observed")
        risks = coming_risks(study, days)
        return result(risks.machines, study, [say.riskiest(risks), say.back_test(risks)])
