"""The `Fleet` methods that plan services and overhauls, and compare how maintainable models are."""

from pathlib import Path
from typing import Literal, Unpack

import pandas as pd

from fleetready.api.cache import open_study
from fleetready.api.fleet.base import Base, Filters
from fleetready.api.results import result, without_effect
from fleetready.domain.data.selection import Selection
from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message
from fleetready.domain.typed.inputs import find_name
from fleetready.domain.units.ages import UNITS
from fleetready.reporting.files.writing import file_format, write_file
from fleetready.reporting.text.findings import tell


class Service(Base):
    def interval(
        self,
        *,
        component: str | None = None,
        weibull: tuple[float, float] | None = None,
        parameter: str | None = None,
        upper_limit: float | None = None,
        lower_limit: float | None = None,
        group: str | None = None,
        form: Literal["line", "quadratic", "exponential"] = "line",
        life_hours: float | None = None,
        criterion: str | None = None,
        level: float | None = None,
        service_cost: float | None = None,
        repair_cost: float | None = None,
        service_hours: float | None = None,
        repair_hours: float | None = None,
        hour_value: float | None = None,
        max_cost: float | None = None,
        target: float | None = None,
        today_hours: float | None = None,
        season_hours: float = 2000,
        new_at_start: bool = False,
        today_distance: float | None = None,
        unit: str | None = None,
        **scope: Unpack[Filters],
    ) -> pd.DataFrame:
        """Find the best interval between services, from one of `component`, `weibull` and `parameter`.

        Args:
            component: Use its lives in the log, with `new_at_start` as for `survival`.
            weibull: Use a Weibull distribution with this shape and scale. The scale is in hours or `unit`.
            parameter: Use the drift of this measured quantity, such as a pressure, towards an `upper_limit`
                or a `lower_limit`, for one `group` or for each. `form` is the drift's curve, and `life_hours`
                the service life.
            criterion: "reliability", "cost", "max-availability", "min-cost", "ideal-point" or "all".
            level: The share of parts that must last the interval.
            service_cost, repair_cost, service_hours, repair_hours: What one service and one repair take.
            hour_value: What a machine's working hour is worth.
            max_cost: The most that a working hour may cost.
            target: The availability to reach.
            today_hours, today_distance: The interval in force, to compare with.
            season_hours: The working hours over which savings are added up.
            unit: "hours", "km" or "miles".
            scope: The filters that `Fleet` lists.

        Returns:
            A row for each criterion asked for, or else the `recommended` one, with its `interval`, `unit`,
            `availability` and `cost_per_hour`.

        >>> found = fleet.interval(weibull=(2, 1000), level=0.9)  # 1,000 × √(−ln 0.9)
        >>> round(found.interval_hours.item())
        325
        """
        from fleetready.planning.service import drift, intervals, policy
        from fleetready.reporting.tables.plan_tables import interval_rows

        terms = policy.Terms(
            service_cost, repair_cost, service_hours, repair_hours, hour_value, max_cost, target, level
        )
        unit = unit and find_name(unit, list(UNITS), "unit")
        if weibull and component is None and parameter is None:
            pace = intervals.usual_pace(open_study(self._workspace), unit) if unit else 1.0
            bases = {"": intervals.typed_basis(*weibull, unit or "hours", pace)}
        elif component and weibull is None and parameter is None:
            bases = {"": intervals.lives_basis(self._study(scope), component, new_at_start, unit)}
        elif parameter and weibull is None and component is None:
            limit, groups = (
                drift.Limit.of(upper_limit, lower_limit),
                intervals.reading_groups(self._study({}).data, parameter, group),
            )
            bases = {
                name: intervals.drift_basis(self._study({}), readings, limit, form, life_hours)
                for name, readings in groups.items()
            }
        else:
            raise FleetError(Message("Give one of a component, a Weibull law and a parameter."))
        rows, notes = interval_rows(
            bases,
            terms,
            criterion or ("reliability" if level else None),
            today_hours,
            today_distance,
            season_hours,
        )
        of_drift = {
            "upper_limit": upper_limit,
            "lower_limit": lower_limit,
            "group": group,
            "life_hours": life_hours,
        }
        unused = without_effect(**({} if parameter else of_drift), **({} if component else scope))
        return result(rows, None, [*notes, unused])

    def plan(
        self,
        path: str | Path | None = None,
        *,
        days: int = 365,
        farm: str | None = None,
        model: str | None = None,
    ) -> pd.DataFrame:
        """Schedule the service visits that the workspace's recurring service tasks call for.

        Args:
            path: An .xlsx or .ics file to write the visits to. A calendar file also cancels the visits in
                earlier calendar files that are no longer planned.
            days: How far to look ahead.
            farm, model: One farm or model only.

        Returns:
            A row for each visit, with its machine, `date`, `tasks` and `status`.

        >>> _ = fleet.import_file("tasks.csv")  # grease West's P1 every 30 days
        >>> fleet.plan(days=10).tasks.tolist()
        ['Grease']
        """
        from fleetready.api.calendars import plan_calendar
        from fleetready.planning.service.punctuality import punctuality
        from fleetready.planning.service.visits import service_plan
        from fleetready.reporting.files import plan_files
        from fleetready.reporting.text.plans import plan_sentences
        from fleetready.store.bookkeeping.sent_visits import sent_visits

        study = self._study({"farm": farm, "model": model})
        ending = path and file_format(Path(path), plan_files.PLAN_FORMATS)
        if study.data.tables["tasks"].empty and not (ending == "ics" and sent_visits(self._workspace)):
            raise FleetError(
                Message("There are no service tasks in the workspace. Import a file of tasks first.")
            )
        plan = service_plan(study, days)
        if path and ending == "ics":
            write_file(Path(path), plan_calendar(self._workspace, study, days))
        elif path:
            write_file(Path(path), plan_files.plan_workbook(plan.visits))
        visits = plan.visits.assign(date=plan.visits.date.dt.date, due=plan.visits.due.dt.date)
        return result(
            visits,
            None,
            [
                plan_sentences.plan_summary(plan.visits),
                plan_sentences.done_on_time(punctuality(study)),
                *map(tell, plan.notes),
            ],
        )

    def overhaul(
        self,
        life_years: float,
        utilisation: float,
        *,
        capacity: float | None = None,
        overhaul_years: float | None = None,
        labour: tuple[float, float] | None = None,
        machines: int | None = None,
        component: str | None = None,
        level: float = 0.9,
        farm: str | None = None,
        model: str | None = None,
    ) -> pd.DataFrame:
        """Work out how long an overhaul may take, and how often one may come, at a required utilisation.

        Args:
            life_years: A machine's service life.
            utilisation: The share of that life in which it must be usable.
            capacity: The overhauls that the shop can do in a year.
            labour: In place of `capacity`, the shop's labour hours in a year, and the hours of one overhaul.
            overhaul_years: In place of both, how long an overhaul takes with transport and waiting.
            machines: How many the shop must serve. By default, those in the workspace.
            component, level: Check that this share of a component's parts last between overhauls.
            farm, model: Count only the machines on this farm, or of this model.

        Returns:
            One row, with `overhaul_years`, `interval_years` and the number of `overhauls` in a life.

        >>> fleet.overhaul(10, 0.9, overhaul_years=0.25).overhauls.round(2).item()  # 10 × 0.1 / 0.25
        4.0
        """
        from fleetready.planning import overhauls
        from fleetready.reporting.tables.plan_tables import overhaul_rows

        unused = without_effect(labour=labour and capacity)
        capacity = overhauls.shop_capacity(*labour) if labour and capacity is None else capacity
        cycle = overhauls.overhaul_cycle(life_years, utilisation, capacity, overhaul_years)
        rows, notes = overhaul_rows(
            cycle, open_study(self._workspace, Selection(farm, model=model)), machines, component, level
        )
        return result(rows, None, [*notes, unused])

    def maintainability(self, base: str | None = None) -> pd.DataFrame:
        """Compare machine models by the labour that their service and repair take.

        Args:
            base: The model to compare with. By default, the first.

        Returns:
            A row for each `model` and `index`, with its `value`, its `ratio` to the base's and a `verdict`.

        >>> _ = fleet.import_file("operations.csv")  # greasing takes 2 hours on model A, and 1 on B
        >>> fleet.maintainability("A").query("model == 'B' and index == 'servicing_labour'").ratio.item()
        0.5
        """
        from fleetready.planning.models.maintainability import compare_models, model_names
        from fleetready.reporting.text.plans.plan_sentences import model_verdict

        data = self._study({}).data
        if not (known := model_names(data)):
            raise FleetError(
                Message("There are no machine models in the workspace. Import their operations first.")
            )
        comparison = compare_models(data, base or known[0])
        return result(comparison, None, [model_verdict(comparison, comparison.model[0])])

    def design_check(self, model: str, *, target: float | None = None) -> pd.DataFrame:
        """Check whether a machine model's predicted part lives and repair times would meet a target.

        Args:
            model: A machine model that a file of `model-components` describes.
            target: The availability to reach, as a share. By default, the workspace's.

        Returns:
            A row for each component with its `allowed_hours`, and the model's `availability` and
            `mttr_hours`.

        >>> _ = fleet.import_file("design.csv")  # one component, which lasts 990 hours and takes 10 to mend
        >>> fleet.design_check("A").availability.round(2).item()
        0.99
        """
        from fleetready.planning.models.design_check import check_design

        study = self._study({}, target=target)
        predicted = study.data.tables["model_components"]
        name = find_name(model, list(predicted.model.unique()), "designed_model")
        design = check_design(predicted[predicted.model == name], study.target)
        return result(
            design.components.assign(availability=design.availability, mttr_hours=design.mean_repair_hours),
            None,
            [],
        )
