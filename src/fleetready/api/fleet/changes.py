"""The `Fleet` methods that find changes in failure rates, compare groups and judge improvements."""

from collections.abc import Sequence
from datetime import date
from typing import Unpack

import pandas as pd

from fleetready.api.fleet.base import Base, Filters, as_day, setup_hint


class Changes(Base):
    def changes(self, **scope: Unpack[Filters]) -> pd.DataFrame:
        """Search the log for components that began to fail more or less often, and for groups that differ.

        A group is the records that share a value in a column, such as one supplier.

        Args:
            scope: The filters that `Fleet` lists.

        Returns:
            A row for each finding, the most important first, with its `ratio` between `low` and `high`,
            what it adds in failures, hours and money, and a `description`.

        >>> len(fleet.changes())  # eight records can show nothing
        0
        """
        from fleetready.api.changes import changes_result

        study = self._measured(scope, "observed")
        return changes_result(study, setup_hint(study))

    def compare(
        self, by: str, *, measure: str | None = None, component: str | None = None, **scope: Unpack[Filters]
    ) -> pd.DataFrame:
        """Compare failures, repair times or costs between the values of a column, such as suppliers.

        Args:
            by: The header of a column of the log or the machine register.
            measure: "failure-rate", "repair-hours", "cost" or "life-after". By default, to suit the column.
            component: One component only.
            scope: The filters that `Fleet` lists.

        Returns:
            A row for each `group`, with its `count` of records, its `ratio` to the others, and a `verdict`.

        >>> fleet.compare("farm", measure="failure-rate", **june).set_index("group")["count"].to_dict()
        {'East': 3, 'West': 2}
        """
        from fleetready.api.changes import comparison_result

        return comparison_result(self._measured(scope, "observed"), by, measure, component)

    def campaigns(self, *, farm: str | None = None, model: str | None = None) -> pd.DataFrame:
        """Judge whether each recorded campaign (one improvement made to several machines) has helped.

        Args:
            farm, model: One farm or model only.

        Returns:
            A row for each campaign, with the `ratio` of its measure after to before, a `verdict` of "better",
            "worse" or "unclear", what it has saved, and its `payback_seasons`.

        >>> fleet.add_campaign("New valves", "2024-06-21", component="Valve")
        >>> fleet.campaigns().verdict.tolist()
        ['unclear']
        """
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
        """Record a campaign (one improvement made to several machines), so that its effect is judged.

        Args:
            name: Any name for the campaign.
            day: When it was done, as a date or an ISO text.
            component: The component that was improved.
            machines: The machines that were improved. By default, all that could have the component.
            cost: The total cost of the work.
            measure: What it should lower: "failure-rate", "repair-hours" or "cost".
            farm, model: Look for the machines only on this farm, or of this model.

        >>> fleet.add_campaign("New valves", "2024-06-21", component="Valve", farm="East", cost=300)
        >>> fleet.campaigns().cost.tolist()
        [300.0]
        """
        from fleetready.api.changes import record

        study = self._measured({"farm": farm, "model": model}, "observed")
        machines = [machines] if isinstance(machines, str) else machines
        record(self._workspace, study, name, as_day(day), component, machines, cost, measure)

    def accept_campaigns(self, component: str | None = None) -> None:
        """Record as improvement campaigns the log's planned replacements on several machines at once.

        Args:
            component: Record only the campaigns on this component.

        >>> _ = fleet.import_file("new valves.csv")
        >>> fleet.accept_campaigns("Valve")
        >>> fleet.campaigns().machines.tolist()
        [3]
        """
        from fleetready.api.changes import accept_all

        accept_all(self._workspace, self._measured({}, "observed"), component)

    def remove_campaign(self, name: str) -> None:
        """Remove a recorded improvement campaign. Its records in the log stay.

        Args:
            name: The campaign's name.

        >>> fleet.add_campaign("New valves", "2024-06-21", component="Valve")
        >>> fleet.remove_campaign("New valves")
        >>> len(fleet.campaigns())
        0
        """
        from fleetready.store.entries.campaigns import remove_campaign

        self._require_workspace()
        remove_campaign(self._workspace, name)
