"""The `Fleet` methods that change settings, such as targets and seasons, or accept suggested ones."""

from collections.abc import Mapping, Sequence
from datetime import date

import pandas as pd

from fleetready.api.fleet.base import Base, as_day
from fleetready.api.results import result, without_effect
from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message
from fleetready.domain.text.names import name_key
from fleetready.domain.typed.inputs import find_name
from fleetready.store.entries import settings


class Settings(Base):
    def add_season(
        self,
        name: str,
        first_day: date | str,
        last_day: date | str,
        *,
        farm: str | None = None,
        machine_type: str | None = None,
    ) -> None:
        """Add a season: the dates on which a farm needs its machines.

        A machine's availability counts only the time in its seasons, if it has any.

        Args:
            name: The season's name. A season of the same name and farm is replaced.
            first_day, last_day: Dates or ISO texts. Both days are included.
            farm: One farm only.
            machine_type: One type of machine only, which then keeps to its own seasons.

        >>> fleet.add_season("Early June", "2024-06-01", "2024-06-15")
        >>> fleet.availability(season="Early June", farm="West").down_hours.item()
        3.0
        """
        machine_type = machine_type and find_name(machine_type, self._study({}).data.types, "type")
        settings.add_season(self._workspace, name, as_day(first_day), as_day(last_day), farm, machine_type)

    def set_site(self, *, latitude: float | None = None, units: str | None = None) -> None:
        """Set the farms' latitude, which the crop water figures use, and the system of units to display.

        Args:
            latitude: In degrees, below zero in the south. It is used with weather data of temperatures only.
            units: "metric" or "us", for pages and sentences. The frames stay metric.

        >>> fleet.set_site(latitude=47.2, units="metric")
        """
        settings.set_site(self._workspace, latitude, units)

    def set_target(self, target: float, *, farm: str | None = None, model: str | None = None) -> None:
        """Set the availability that machines should reach, which decides how long a repair may take.

        Args:
            target: A share, such as 0.98.
            farm, model: Set it only for that farm, that model, or that model on that farm.

        >>> fleet.set_target(0.95, farm="West")
        >>> fleet.availability(**june).target.tolist()
        [0.98, 0.98, 0.95]
        """
        if farm or model:
            known = self._study({"farm": farm, "model": model}).selection
            farm, model = known.farm, known.model
        settings.set_target(self._workspace, target, farm, model)

    def set_money(self, *, currency: str | None = None, hour_value: float | None = None) -> None:
        """Set the currency in which money is shown, and the cost of an hour of downtime.

        Args:
            currency: A code or a sign, such as "EUR" or "$". Sums are never converted.
            hour_value: What an hour of downtime costs. Actions are then given in money too.

        >>> fleet.set_money(currency="EUR", hour_value=40)
        """
        settings.set_money(self._workspace, currency, hour_value)

    def set_time_zone(self, zone: str | None, *, farm: str | None = None) -> None:
        """Set the farms' time zone. Times that were written in UTC or with an offset are converted to it.

        Args:
            zone: A name such as "Europe/Berlin", or None to take the zone away.
            farm: One farm only.

        >>> fleet.set_time_zone("Europe/Berlin", farm="East")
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
        """Put a machine on another farm from a day on. Its parts' ages and its tasks go with it.

        Args:
            machine: Its name.
            to_farm: The farm that it moves to.
            day: Its first day there, as a date or an ISO text.
            farm: The farm that it is on, where several have a machine of that name.
            new_name: Its name on the new farm.

        >>> fleet.move_machine("P2", "West", "2024-06-08")
        >>> fleet.records("P2").farm.tolist()
        ['West']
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
        move_machine(
            self._workspace, (found.farm.item(), found.machine.item()), to_farm, as_day(day), new_name
        )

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
        """List the settings that the log suggests, such as seasons, after accepting or declining any.

        Args:
            accept, decline: Names of proposals, or "all" for those not yet answered.
            pauses_down: With the proposal `jobs`, count the pauses within a job as downtime.
            still_down: With the proposal `open-repairs`, the machines that really are still down.
            rules: The component that some words in a note stand for, or "planned", "outside" or "failure".
            all_machines: Say that the log names every machine, also those that never failed.
            meters: Why each machine's meter reading went down: "rolled-over", "changed" or "mistyped".
            odometer_unit: With the proposal `odometers`, "km" or "miles".

        Returns:
            A row for each `proposal`, with its `description`, `evidence`, `effect` and `state`.

        >>> fleet.setup(accept="all").attrs["notes"]
        ['The log suggests nothing.']
        """
        from fleetready.analysis.proposals.waiting import FINDERS
        from fleetready.api import setup

        self._require_workspace()
        accepted, declined = setup.proposal_names(accept or ()), setup.proposal_names(decline or ())
        accepting = FINDERS if setup.ALL in accepted else accepted
        said = [
            without_effect(
                pauses_down=pauses_down and "jobs" not in accepting,
                still_down=still_down and "open-repairs" not in accepting,
                odometer_unit=odometer_unit and "odometers" not in accepting,
            )
        ]
        for words, meaning in (rules or {}).items():
            is_kind = meaning in ("planned", "outside", "failure")
            said.append(
                setup.add_rule(
                    self._workspace, words, None if is_kind else meaning, meaning if is_kind else None
                )
            )
        if meters:
            accepted.append("meter-falls")
        if accepted or declined:
            setup.answer_by_name(
                self._workspace,
                self._study({}),
                accepted,
                declined,
                pauses_down,
                still_down,
                meters or {},
                odometer_unit,
            )
        if all_machines:
            setup.confirm_machines(self._workspace, self._study({}))
        found = setup.list_proposals(self._workspace, self._study({}))
        return result(found, None, [*said, Message("The log suggests nothing.") if found.empty else None])
