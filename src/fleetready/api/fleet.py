"""The Python API. The commands are thin wrappers of it."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Literal, TypedDict, Unpack

import pandas as pd

from fleetready.analysis.study import Study, available_methods
from fleetready.api.cache import open_study
from fleetready.api.exports import export_records, search_of
from fleetready.api.records import list_records
from fleetready.api.results import result
from fleetready.api.unattended import Unattended
from fleetready.api.uploads import Uploads
from fleetready.domain.units.ages import UNITS
from fleetready.domain.errors import FleetError
from fleetready.domain.typed.inputs import find_name
from fleetready.domain.installation.locations import command, workspace_path
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import name_key
from fleetready.domain.text.phrases import paragraph
from fleetready.domain.data.selection import Selection
from fleetready.reporting.files.writing import file_format, write_file
from fleetready.reporting.text.fleet import farm_sentences
from fleetready.reporting.text.fleet import fleet_sentences
from fleetready.reporting.text.fleet import repair_sentences
from fleetready.reporting.text.findings import tell
from fleetready.reporting.text.fleet.proposal_sentences import from_text
from fleetready.store.entries import settings
from fleetready.store.records import Search
from fleetready.store.file.workspace import Workspace


class Filters(TypedDict, total=False):
    """What an analysis looks at. Days are dates or ISO texts, and both are included."""

    farm: str | None
    model: str | None
    season: str | None
    first_day: date | str | None
    last_day: date | str | None


class Fleet(Uploads, Unattended):
    """A workspace.

    Analyses return frames with the commands' fields, and their caveats in `attrs["notes"]`.
    """

    def __init__(self, path: str | Path | None = None) -> None:
        self._workspace = Workspace(workspace_path(path))

    def add_season(
        self,
        name: str,
        first_day: date | str,
        last_day: date | str,
        *,
        farm: str | None = None,
        machine_type: str | None = None,
    ) -> None:
        """Declare a season. A type of machine that has seasons of its own keeps to those."""
        machine_type = machine_type and find_name(machine_type, self._study({}).data.types, "type")
        settings.add_season(self._workspace, name, _day(first_day), _day(last_day), farm, machine_type)

    def set_site(self, *, latitude: float | None = None, units: str | None = None) -> None:
        """Set the latitude of weather that gives none, and whether texts are in "metric" or "us" units."""
        settings.set_site(self._workspace, latitude, units)

    def set_target(self, target: float, *, farm: str | None = None, model: str | None = None) -> None:
        """Set the workspace's target, or that of a farm, a model, or a model on one farm."""
        if farm or model:
            known = self._study({"farm": farm, "model": model}).selection
            farm, model = known.farm, known.model
        settings.set_target(self._workspace, target, farm, model)

    def set_money(self, *, currency: str | None = None, hour_value: float | None = None) -> None:
        """Set the currency, and what an hour of downtime costs."""
        settings.set_money(self._workspace, currency, hour_value)

    def set_time_zone(self, zone: str | None, *, farm: str | None = None) -> None:
        """Set the time zone of a farm or of all, such as "Europe/Berlin". None takes it away.

        Records whose times were written in UTC or with an offset move to that zone's clock.
        """
        from fleetready.importing.farm_clocks import set_time_zone

        set_time_zone(self._workspace, zone, farm)

    def move_machine(
        self,
        machine: str,
        to_farm: str,
        day: date | str,
        *,
        farm: str | None = None,
        new_name: str | None = None,
    ) -> None:
        """Put a machine on another farm from a day on. `farm` says which it is, where several
        have its name.
        """
        from fleetready.store.entries.moves import move_machine

        study = self._study({"farm": farm})
        there = study.data.machines[study.scope.machines & ~study.data.has_moved_on]
        found = there[
            there.machine.map(name_key)
            == name_key(find_name(machine, list(there.machine.unique()), "machine"))
        ]
        if len(found) > 1:
            raise FleetError(Message("Several farms have a machine of that name. Say which farm it is on."))
        move_machine(self._workspace, (found.farm.item(), found.machine.item()), to_farm, _day(day), new_name)

    def setup(
        self,
        accept: str | Sequence[str] = (),
        decline: str | Sequence[str] = (),
        *,
        pauses_down: bool = False,
        still_down: Sequence[str] = (),
        rules: Mapping[str, str] | None = None,
        all_machines: bool = False,
        meters: Mapping[str, str] | None = None,
        odometer_unit: str | None = None,
    ) -> pd.DataFrame:
        """Accept or decline what the log suggests, by name or "all", and return each proposal.

        `pauses_down` counts the pauses of `jobs` as downtime, and `still_down` names the machines whose
        `open-repairs` really are open. `rules` give words their component, or else "planned", "outside" or
        "failure". `meters` say why each machine's meter fell: "rolled-over", "changed" or "mistyped".
        """
        from fleetready.api import setup

        self._require_workspace()
        said = []
        for words, meaning in (rules or {}).items():
            is_kind = meaning in ("planned", "outside", "failure")
            said.append(
                setup.add_rule(
                    self._workspace, words, None if is_kind else meaning, meaning if is_kind else None
                )
            )
        names = [[each] if isinstance(each, str) else each for each in (accept or (), decline or ())]
        if meters:
            names[0] = [*names[0], "meter-falls"]
        if any(names):
            setup.answer_by_name(
                self._workspace,
                self._study({}),
                names[0],
                names[1],
                pauses_down,
                still_down,
                meters or {},
                odometer_unit,
            )
        if all_machines:
            setup.confirm_machines(self._workspace, self._study({}))
        found = setup.list_proposals(self._workspace, self._study({}))
        return result(found, None, [*said, Message("The log suggests nothing.") if found.empty else None])

    def records(
        self,
        machine: str | None = None,
        *,
        cells: bool = False,
        search: str = "",
        where: Mapping[str, str] | None = None,
        **scope: Unpack[Filters],
    ) -> pd.DataFrame:
        """Return each record as the analyses see it, with what was read from its text.

        With `cells`, each kept column of its row and of its machine's row in the register comes as
        `cell:HEADER`. A record must have every word of `search`, and each value of `where` under its header.
        """
        study = self._study(scope)
        found = list_records(self._workspace, study, machine, search, where, cells)
        return result(found, None, [from_text(study), fleet_sentences.unconfirmed(study)])

    def status(self, *, farm: str | None = None, model: str | None = None) -> pd.DataFrame:
        """Return each machine in service as it is now: down, no-supply, service-overdue or ready."""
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
                *fleet_sentences.faults_of_supply(study),
                fleet_sentences.unconfirmed(study),
            ],
        )

    def queue(self, *, farm: str | None = None, model: str | None = None) -> pd.DataFrame:
        """Return the machines that are down, in the order to mend them, each with its reason."""
        from fleetready.api.water import queue_result

        return queue_result(self._measured({"farm": farm, "model": model}, "observed"))

    def water(self, by: Literal["machine", "stop"] = "machine", **scope: Unpack[Filters]) -> pd.DataFrame:
        """Return what stops cost the crop: in hours, m³, mm, yield and money, as far as is known."""
        from fleetready.api.water import water_result

        study = self._measured(scope, "observed")
        return water_result(study, find_name(by, ["machine", "stop"], "answer"), _setup_hint(study))

    def availability(
        self,
        by: Literal["machine", "farm", "month"] = "machine",
        *,
        method: str | None = None,
        **scope: Unpack[Filters],
    ) -> pd.DataFrame:
        if by not in ("machine", "farm", "month"):
            raise FleetError(Message("Availability is by machine, farm or month, not by “{by}”.", by=by))
        study = self._measured(scope, "observed" if by == "month" else method)
        notes = [
            fleet_sentences.readiness(study)
            if study.has_data
            else fleet_sentences.why_no_availability(study),
            fleet_sentences.peak(study),
            fleet_sentences.each_type(study),
            *fleet_sentences.caveats(study),
            _setup_hint(study),
        ]
        if by == "month":
            return result(study.months, study, notes)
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
        study = self._measured(scope, method, target)
        flags = study.flags if include_all else study.flags[study.flags.flagged]
        return result(
            flags,
            study,
            [
                Message("Target: {target}.", target=fleet_sentences.each_target(study)),
                repair_sentences.slow_repairs(study),
                repair_sentences.waiting(study.flags),
                _setup_hint(study),
            ],
        )

    def survival(
        self, component: str | None = None, *, new_at_start: bool = False, **scope: Unpack[Filters]
    ) -> pd.DataFrame:
        """Return the steps of the Kaplan-Meier curve; from a component table, points of a normal curve."""
        from fleetready.reporting.tables import life_tables

        study = self._study(scope)
        rows, notes = life_tables.survival_rows(study, component, new_at_start)
        return result(rows, study, notes)

    def fit(
        self, component: str | None = None, *, new_at_start: bool = False, **scope: Unpack[Filters]
    ) -> pd.DataFrame:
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
        """Return the mean cumulative function, or by machine the tests for a trend."""
        from fleetready.analysis.lives.life_study import LifeStudy
        from fleetready.reporting.text.fleet.life_sentences import worsening

        study = self._measured(scope, "observed")
        life = LifeStudy(study)
        component = component and life.find(component)
        trends = life.trends(component)
        return result(
            trends if by == "machine" else life.mean_cumulative(component), study, [worsening(trends)]
        )

    def changes(self, **scope: Unpack[Filters]) -> pd.DataFrame:
        """Return the steps in time and the differences between groups that stand out, weightiest first."""
        from fleetready.api.changes import changes_result

        study = self._measured(scope, "observed")
        return changes_result(study, _setup_hint(study))

    def compare(
        self, by: str, *, measure: str | None = None, component: str | None = None, **scope: Unpack[Filters]
    ) -> pd.DataFrame:
        """Return each group of the column `by`, with its ratio to the others.

        `measure` is "failure-rate", "repair-hours", "cost" or "life-after"; by default, what suits the
        column.
        """
        from fleetready.api.changes import comparison_result

        return comparison_result(self._measured(scope, "observed"), by, measure, component)

    def campaigns(self, *, farm: str | None = None, model: str | None = None) -> pd.DataFrame:
        """Return each recorded campaign with its verdict, what it has saved and its payback."""
        from fleetready.api.changes import campaigns_result

        return campaigns_result(self._measured({"farm": farm, "model": model}, "observed"))

    def add_campaign(
        self,
        name: str,
        day: date | str,
        *,
        component: str | None = None,
        machines: Sequence[str] = (),
        cost: float | None = None,
        measure: str = "failure-rate",
        farm: str | None = None,
        model: str | None = None,
    ) -> None:
        """Record work that was meant to lower a measure on some machines, by default on all.

        `cost` is that of all the work, and `measure` is "failure-rate", "repair-hours" or "cost".
        """
        from fleetready.api.changes import record

        study = self._measured({"farm": farm, "model": model}, "observed")
        machines = [machines] if isinstance(machines, str) else machines
        record(self._workspace, study, name, _day(day), component, machines, cost, measure)

    def accept_campaigns(self, component: str | None = None) -> None:
        """Record the campaigns that the log shows, or those of one component."""
        from fleetready.api.changes import accept_all

        accept_all(self._workspace, self._measured({}, "observed"), component)

    def remove_campaign(self, name: str) -> None:
        """Remove a recorded campaign. Its records in the log stay."""
        from fleetready.store.entries.campaigns import remove_campaign

        self._require_workspace()
        remove_campaign(self._workspace, name)

    def review(self, path: str | Path, *, method: str | None = None, **scope: Unpack[Filters]) -> str:
        """Write the review as .pdf, .xlsx or .html, by default of the latest season; return its summary."""
        from fleetready.reporting.review import content, documents

        ending = file_format(Path(path), documents.REVIEW_FORMATS)
        asked = self._measured(scope, method)
        review = content.build_review(asked.latest_season(), advises_from_all=asked.selection.is_all_time)
        write_file(Path(path), documents.review_bytes(review, ending))
        return str(paragraph(*review.summary))

    def actions(self, *, method: str | None = None, **scope: Unpack[Filters]) -> pd.DataFrame:
        """Return what to do, each with its evidence and what it would have saved, best first."""
        from fleetready.planning.actions.ranking import actions
        from fleetready.reporting.text.fleet.advice_sentences import action_basis

        study = self._measured(scope, method)
        said = action_basis(study) if study.has_data else fleet_sentences.why_no_availability(study)
        return result(actions(study), study, [said, _setup_hint(study)])

    def risk(self, *, days: int = 7, **scope: Unpack[Filters]) -> pd.DataFrame:
        """Return each machine's chance of failing within some days of the log's end; null if unskilled."""
        from fleetready.analysis.forecast.risks import coming_risks
        from fleetready.reporting.text.fleet import advice_sentences as say

        study = self._measured(scope, "observed")
        risks = coming_risks(study, days)
        return result(risks.machines, study, [say.riskiest(risks), say.back_test(risks)])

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
        """Return what to keep on the shelf and to buy now, and the kit for a season with no deliveries.

        With a `path` (.xlsx), also write a purchase list: of what to buy now, or of the kit within a
        `budget`.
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
        return spares_result(study, kit, _setup_hint(study, with_jobs=True))

    def stock(
        self,
        *,
        count: Mapping[str, int] | None = None,
        received: Mapping[str, int] | None = None,
        ordered: Mapping[str, int] | None = None,
        day: date | str | None = None,
    ) -> pd.DataFrame:
        """Return what is on hand of each part, and how many to order.

        First record any parts that were counted, received or ordered on a `day`, which is today by default.
        """
        from fleetready.api.stock_and_money import record_moves, stock_result

        warning = None
        if count or received or ordered:
            warning = record_moves(
                self._workspace,
                self._study({}),
                {"count": count or {}, "received": received or {}, "ordered": ordered or {}},
                _day(day) if day else None,
            )
        return stock_result(self._study({}), warning)

    def costs(
        self, by: Literal["year", "machine", "component"] = "year", **scope: Unpack[Filters]
    ) -> pd.DataFrame:
        """Return what all records cost, by kind of work, in the season or out of it."""
        from fleetready.api.stock_and_money import costs_result

        find_name(by, ["year", "machine", "component"], "answer")
        return costs_result(self._measured(scope, "observed"), by)

    def budget(self, **scope: Unpack[Filters]) -> pd.DataFrame:
        """Return next year's cost of failures, planned work and stock, each with its 80% range.

        With a period, it is the budget of the year after that period.
        """
        from fleetready.api.stock_and_money import budget_result

        study = self._measured(scope, "observed")
        return budget_result(study, _setup_hint(study))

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
        """Return the service interval by `component`, `weibull` (shape, scale), or `parameter` and limit."""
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
        return result(rows, None, notes)

    def plan(
        self,
        path: str | Path | None = None,
        *,
        days: int = 365,
        farm: str | None = None,
        model: str | None = None,
    ) -> pd.DataFrame:
        """Return the service visits, and with `path` also write them as .xlsx or .ics.

        A calendar also cancels the visits of earlier ones that are no longer planned.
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
        """`labour` is the shop's hours a year and those of one overhaul, in place of `capacity`."""
        from fleetready.planning import overhauls
        from fleetready.reporting.tables.plan_tables import overhaul_rows

        capacity = overhauls.shop_capacity(*labour) if labour and capacity is None else capacity
        cycle = overhauls.overhaul_cycle(life_years, utilisation, capacity, overhaul_years)
        rows, notes = overhaul_rows(
            cycle, open_study(self._workspace, Selection(farm, model=model)), machines, component, level
        )
        return result(rows, None, notes)

    def maintainability(self, base: str | None = None) -> pd.DataFrame:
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
        """Return each component's allowed repair time, with the model's `availability` and `mttr_hours`."""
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

    def export(self, path: str | Path, **scope: Unpack[Filters]) -> int:
        """Write the records as .csv, .xlsx or .parquet, and return their number."""
        search = search_of(self._study(scope)) if any(scope.values()) else Search()
        self._require_workspace()
        return export_records(self._workspace, Path(path), search)

    def _study(self, scope: Filters, method: str | None = None, target: float | None = None) -> Study:
        if strangers := set(scope) - set(Filters.__annotations__):
            raise TypeError(f"unexpected keyword argument {strangers.pop()!r}")
        self._require_workspace()
        first, last = (
            _day(value) if value else None for value in (scope.get("first_day"), scope.get("last_day"))
        )
        return open_study(
            self._workspace,
            Selection(scope.get("farm"), scope.get("season"), first, last, scope.get("model")),
            method,
            target,
        )

    def _measured(self, scope: Filters, method: str | None = None, target: float | None = None) -> Study:
        """Return a study for figures that need a log or a component table."""
        study = self._study(scope, method, target)
        there = available_methods(study.data)
        if study.method not in there and (there or method):
            if study.is_observed:
                raise FleetError(
                    Message("This needs a breakdown log, and the workspace has none. Import one first.")
                )
            raise FleetError(
                Message("This needs a component table, and the workspace has none. Import one first.")
            )
        return study


def _setup_hint(study: Study, with_jobs: bool = False) -> Text | None:
    waiting = fleet_sentences.waiting_proposals(study, with_jobs)
    return waiting and paragraph(waiting, Message("`{command}` lists them.", command=command("setup")))


def _day(value: date | str) -> date:
    try:
        return (
            date.fromisoformat(value) if isinstance(value, str) else date(value.year, value.month, value.day)
        )
    except ValueError:
        raise FleetError(Message("“{value}” is not a date. Write it as 2024-06-30.", value=value)) from None
