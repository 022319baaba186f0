"""The API's tables of failure-rate changes, group comparisons and improvement campaigns.

It also records campaigns, each of which is one improvement made to several machines.
"""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from fleetready.analysis.changes.campaigns import Campaign
from fleetready.analysis.changes.comparing import COST, HOURS, RATE
from fleetready.analysis.changes.comparison import compare
from fleetready.analysis.changes.scan import scan
from fleetready.analysis.changes.verdicts import verdicts
from fleetready.analysis.study import Study
from fleetready.api.results import result
from fleetready.domain.arrays import Ints
from fleetready.domain.errors import FleetError
from fleetready.domain.frames import Columns
from fleetready.domain.installation.locations import command
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import name_key
from fleetready.domain.text.phrases import listing, paragraph, quoted_list
from fleetready.domain.typed.inputs import find_name
from fleetready.domain.units.time import to_day
from fleetready.planning.paybacks import payback
from fleetready.reporting.text.changes import campaign_sentences, comparison_sentences
from fleetready.reporting.text.changes import change_sentences as say
from fleetready.store.entries.campaigns import add_campaign
from fleetready.store.file.workspace import Workspace

CHANGE_COLUMNS = Columns(
    *("finding", "measure", "component", "column", "group", "date", "ratio", "low", "high"),
    *("added_failures", "added_hours", "added_cost", "description", "evidence"),
)
CAMPAIGN_COLUMNS = Columns(
    *("name", "date", "component", "measure", "machines", "cost", "before", "after", "ratio", "low", "high"),
    *("verdict", "saved_failures", "saved_hours", "saved_cost", "payback_seasons", "description"),
)


def changes_result(study: Study, hint: Text | None) -> pd.DataFrame:
    found = scan(study)
    rows = CHANGE_COLUMNS.from_rows(
        (
            each.kind,
            each.measure,
            None if each.part is None else study.data.components[each.part],
            each.by and each.by.header,
            say.group_name(each) if each.by else each.verdict and each.verdict.campaign.name,
            None if each.by else to_day(each.since),
            *(each.ratio, each.low, each.high, each.failures, each.hours, each.cost),
            say.finding(found.study, each),
            say.how_sure(each),
        )
        for each in found.changes
    )
    notes = [
        say.summary(found),
        say.overall(found),
        say.ASSOCIATION if found.changes else None,
        say.searched(found),
    ]
    return result(rows, found.study, [*notes, _shown_by_log(study), hint])


def comparison_result(study: Study, by: str, measure: str | None, component: str | None) -> pd.DataFrame:
    found = compare(study, by, measure, component)
    return result(
        found.rows,
        study,
        [comparison_sentences.comparison_result(found), *comparison_sentences.comparison_notes(found)],
    )


def campaigns_result(study: Study) -> pd.DataFrame:
    judged = [each for each in verdicts(study) if each.campaign.name]
    rows = CAMPAIGN_COLUMNS.from_rows(
        (
            *(campaign.name, to_day(campaign.day), campaign.component, campaign.measure),
            *(len(campaign.machines), campaign.cost, each.before, each.after, each.ratio, *each.interval),
            *(each.word, each.avoided, each.saved_hours, each.saved_cost, payback(study, each).own),
            paragraph(
                campaign_sentences.campaign_result(each),
                campaign_sentences.campaign_gain(study, each),
                campaign_sentences.campaign_basis(each),
            ),
        )
        for each in judged
        for campaign in [each.campaign]
    )
    return result(rows, None, [None if judged else Message("No campaign is recorded."), _shown_by_log(study)])


def _shown_by_log(study: Study) -> Text | None:
    shown = [
        campaign_sentences.campaign_title(each.campaign) for each in verdicts(study) if not each.campaign.name
    ]
    if not shown:
        return None
    return Message(
        "The log shows work that looks like a campaign: {campaigns}. `{command}` records it, so that spares "
        "and "
        "forecasts allow for it.",
        campaigns=listing(shown),
        command=command("campaign accept"),
    )


def record(
    workspace: Workspace,
    study: Study,
    name: str,
    day: date,
    component: str | None,
    machines: Sequence[str],
    cost: float | None,
    measure: str,
) -> None:
    """Save a campaign: one improvement made to all the named `machines`.

    If none is named, it covers all selected machines in service that are likely to have the `component`.
    """
    data = study.data
    component = component and find_name(component, data.components, "component")
    there = data.machines[study.scope.machines & ~data.has_moved_on]
    titles = pd.Series(
        [f"{row.machine} ({row.farm})" for row in there.itertuples()], there.index, dtype="str"
    )
    chosen = []
    for machine in machines:
        found = there.index[titles.map(name_key) == name_key(machine)]
        if found.empty:
            key = name_key(find_name(machine, list(there.machine.unique()), "machine"))
            found = there.index[there.machine.map(name_key) == key]
        if len(found) > 1:
            raise FleetError(
                Message(
                    "Several farms have a machine of that name. Write it as {names}.",
                    names=quoted_list(titles[found], last="or"),
                )
            )
        chosen.append(found[0])
    rows = np.unique(chosen) if chosen else likely_machines(study, component)
    measure = find_name(measure, [RATE, HOURS, COST], "measure")
    add_campaign(workspace, name, day, machine_keys(study, rows), component, cost, measure)


def likely_machines(study: Study, component: str | None) -> Ints:
    """Return the indices of the selected machines in service that are likely to have `component`.

    A machine is left out if the log has no record of that component on any machine of its type.
    """
    data, stops = study.data, study.settled.whole_stops
    there = data.machines[
        study.scope.machines & ~data.has_moved_on & (study.timeline.out_of_service > study.now)
    ]
    if component:
        having = data.machines.type.take(
            np.unique(stops.machine[stops.component == data.components.index(component)])
        )
        there = there[there.type.isna() | there.type.isin(having)]
    return there.index.to_numpy()


def machine_keys(study: Study, rows: Ints) -> list[tuple[str, str]]:
    machines = study.data.machines.take(rows)
    return list(zip(machines.farm, machines.machine, strict=True))


def accept(workspace: Workspace, study: Study, campaign: Campaign, name: str | None = None) -> None:
    """Save a campaign (one improvement made to several machines) that was detected in the log."""
    cost = None if np.isnan(campaign.cost) else max(campaign.cost, 0)
    machines, name = (
        machine_keys(study, campaign.machines),
        name or str(campaign_sentences.campaign_title(campaign)),
    )
    add_campaign(workspace, name, to_day(campaign.day), machines, campaign.component, cost, RATE)


def accept_all(workspace: Workspace, study: Study, component: str | None) -> None:
    component = component and find_name(component, study.data.components, "component")
    shown = [each.campaign for each in verdicts(study) if not each.campaign.name]
    if not (shown := [each for each in shown if component in (None, each.component)]):
        raise FleetError(Message("The log shows no campaign that is not recorded already."))
    for campaign in shown:
        accept(workspace, study, campaign)
