"""The sentences for recommended actions: what to do and what it would save, and the evidence for it."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from fleetready.analysis.lives.repeats import REPEAT_DAYS
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.names import UNSPECIFIED, machine_name
from fleetready.domain.text.phrases import (
    about,
    chance,
    day,
    fixed,
    hours,
    in_quotes,
    listing,
    number,
    paragraph,
    round_percent,
)
from fleetready.domain.units.ages import age
from fleetready.domain.units.money import currency, money
from fleetready.reporting.text.titles import PER_TIME, availability_text, part_on_machine

_LIKE = {
    "model": Message("the others of its model"),
    "farm": Message("the others on its farm"),
    "fleet": Message("the other machines"),
}
_MOSTLY, _NEXT_TO_NOTHING = 0.5, 0.1


def _action(step: Message, down_hours: float, cost: float, failures: float, per: str | None) -> Text:
    """Return the sentence for a recommended action, with the saving that it would bring.

    The `{gains}` in `step` becomes the downtime and money saved, or the repairs saved if there is neither.
    """
    gains: list[Text] = []
    if down_hours > 0:
        gains.append(Message("{hours} of downtime", hours=hours(about(down_hours))))
    if cost > 0:
        gains.append(
            money(about(cost)) if currency() else Message("{amount} in costs", amount=money(about(cost)))
        )
    if failures > 0 and not gains:
        gains.append(Plural("{count} repair", "{count} repairs", max(about(failures), 1)))
    return step.filled(gains=PER_TIME[per].filled(gains=listing(gains)) if per else listing(gains))


def _stock(part: Any) -> Message:
    if not part.buy_now > 0:
        return Message("Keep {component} in stock, to save about {gains}.", component=part.Index)
    return Message(
        "Buy {buy_now} of {component} now, and keep {keep} on the shelf, to save about {gains}.",
        buy_now=fixed(part.buy_now),
        component=part.Index,
        keep=fixed(part.keep),
    )


def _stock_evidence(part: Any) -> Text:
    return paragraph(
        Plural(
            "{count} repair of {component} took {lost}, and the parts list gives a wait of {wait} for each.",
            "{count} repairs of {component} took {lost}, and the parts list gives a wait of {wait} for each.",
            part.failures,
            component=part.Index,
            lost=hours(part.down_hours),
            wait=hours(part.waiting_hours),
        )
        if part.is_typed
        else Plural(
            "{count} repair of {component} took {lost}, with a wait of {wait}.",
            "{count} repairs of {component} took {lost}, with a wait of {wait} on average.",
            part.failures,
            component=part.Index,
            lost=hours(part.down_hours),
            wait=hours(part.waiting_hours),
        ),
        Plural(
            "On {count} machine the target also needs {component} to last {needed}, not {life}.",
            "On {count} machines the target also needs {component} to last {needed}, not {life}.",
            part.too_slow,
            component=part.Index,
            needed=hours(about(part.needed_life)),
            life=hours(about(part.life)),
        )
        if part.too_slow > 0
        else None,
        None
        if part.buy_now > 0
        else Message(
            "Give the lead time of {component} under Spares, to learn how many to keep.", component=part.Index
        ),
    )


def starves_others(machine: Text, row: Any) -> Text:
    return paragraph(
        Message(
            "{machine} was down for {down}, which left the machines that it feeds without water for "
            "{caused} in all.",
            machine=machine,
            down=hours(row.down_hours),
            caused=hours(row.caused_hours),
        ),
        Message("That cost the crop about {loss}.", loss=money(about(row.caused_loss)))
        if row.caused_loss > 0
        else None,
    )


def _total_loss(name: Text, habit: Any, measure: str) -> Text:
    if measure == "failures":
        return Plural(
            "{name} accounts for {count} failure, {share} of all.",
            "{name} accounts for {count} failures, {share} of all.",
            habit.failures,
            name=name,
            share=chance(habit.share),
        )
    write = hours if measure == "down_hours" else money
    total, largest = getattr(habit, measure), getattr(habit, f"largest_{measure}")
    return paragraph(
        Plural(
            "{name} accounts for {count} failure and {total}, {share} of the downtime.",
            "{name} accounts for {count} failures and {total}, {share} of the downtime.",
            habit.failures,
            total=write(total),
            name=name,
            share=chance(habit.share),
        )
        if measure == "down_hours"
        else Plural(
            "{name} accounts for {count} failure and {total}, {share} of the repair costs.",
            "{name} accounts for {count} failures and {total}, {share} of the repair costs.",
            habit.failures,
            total=write(total),
            name=name,
            share=chance(habit.share),
        ),
        Message(
            "One repair took {largest} of that, and the saving counts it as a usual one.",
            largest=write(largest),
        )
        if largest > _MOSTLY * total
        else None,
    )


def _main_part(machine: Text, component: str, share: float, measure: str) -> Text:
    return {
        "down_hours": Message("{component} takes {share} of the downtime on {machine}."),
        "cost": Message("{component} takes {share} of the repair costs on {machine}."),
        "failures": Message("{component} accounts for {share} of the failures on {machine}."),
    }[measure].filled(component=component, share=chance(share), machine=machine)


def _fails_more(machine: Text, row: Any) -> Text:
    return Plural(
        "{machine} stopped {count} time, where {like} stop {usual} times in as many hours.",
        "{machine} stopped {count} times, where {like} stop {usual} times in as many hours.",
        row.stops,
        machine=machine,
        like=_LIKE[row.like],
        usual=number(about(row.like_stops)),
    )


def _costs_more(machine: Text, row: Any) -> Text:
    """Return sentences saying that a machine costs more than similar ones, and how its cost has risen.

    They give the cost in each half of the period, unless that of the first half was next to nothing.
    """
    half = row.cost / row.cost_per_hour / 2
    rise = (
        Message(
            "That was {first} in the first half of the period, and {last} in the second.",
            first=money(about(half * row.first_cost_per_hour)),
            last=money(about(half * row.last_cost_per_hour)),
        )
        if row.first_cost_per_hour >= _NEXT_TO_NOTHING * row.last_cost_per_hour
        else Message("Nearly all of its costs came in the second half of the period.")
    )
    return paragraph(
        Message(
            "{machine} has cost {own}, where {like} cost {usual} in as many hours.",
            machine=machine,
            like=_LIKE[row.like],
            own=money(about(row.cost)),
            usual=money(about(row.cost * row.like_cost_per_hour / row.cost_per_hour)),
        ),
        rise,
    )


def _repeats(name: Text, row: Any) -> Text:
    return Plural(
        "{name}: {repeats} of {count} repair came back within {days} days, where chance would bring "
        "{expected}.",
        "{name}: {repeats} of {count} repairs came back within {days} days, where chance would bring "
        "{expected}.",
        row.repairs,
        name=name,
        repeats=fixed(row.repeats),
        days=REPEAT_DAYS,
        expected=number(round(row.expected_repeats, 0 if row.expected_repeats >= 10 else 1)),
    )


def _slow_repairs(flag: Any) -> Text:
    against = (
        Message("{hours} on the other machines")
        if flag.aim > flag.allowed_hours
        else Message("{hours} allowed")
    )
    return Plural(
        "{part}: {count} repair took {mean}, against {aim}.",
        "{part}: {count} repairs took {mean} on average, against {aim}.",
        flag.repairs,
        part=part_on_machine(flag),
        mean=hours(flag.mean_repair_hours),
        aim=against.filled(hours=hours(flag.aim)),
    )


def _machines(rows: pd.DataFrame) -> Text:
    return listing(map(machine_name, rows.farm, rows.machine), 3)


_STEPS: dict[str, Callable[..., Text]] = {
    "stock": _stock,
    "seek_longer_life": lambda component: Message(
        "Seek a longer-lived {component}, to save about {gains}.", component=component
    ),
    "look_into_part": lambda name: Message(
        "Find out why {name} keeps failing: half as many failures would save about {gains}.", name=name
    ),
    "look_into_entry": lambda name: Message(
        "Look into the failures logged as {name}: half as many would save about {gains}.",
        name=in_quotes(name),
    ),
    "stop_repeats_of": lambda component: Message(
        "Check the parts and the work on {component}: ending its repeat repairs would save about {gains}.",
        component=component,
    ),
    "stop_repeats_on": lambda machine: Message(
        "Check how {machine} is repaired: ending its repeat repairs would save about {gains}.",
        machine=machine,
    ),
    "replace": lambda component, machines: Message(
        "Replace {component} on {machines} before it fails, to save about {gains}.",
        component=component,
        machines=_machines(machines),
    ),
    "inspect": lambda machine: Message(
        "Inspect {machine}: failing no more than similar machines would save about {gains}.", machine=machine
    ),
    "secure_feeder": lambda machine: Message(
        "Service {machine} thoroughly, or give it a standby: halving its stops would save about {gains}.",
        machine=machine,
    ),
    "weigh_replacing": lambda machine: Message(
        "Weigh an overhaul or a replacement of {machine}: costing no more than similar machines would save "
        "about {gains}.",
        machine=machine,
    ),
    "reach_target": lambda machine, target, component: Message(
        "Start with {component} on {machine}: reaching the target of {target} there would save about "
        "{gains}.",
        machine=machine,
        component=component,
        target=round_percent(target),
    ),
    "shorten_wait": lambda machine: Message(
        "Shorten the wait on {machine}, to save about {gains}.", machine=machine
    ),
    "shorten_repairs": lambda flag: (
        Message("Shorten the repairs on {part}, to save about {gains}.")
        if flag.component == UNSPECIFIED
        else Message("Shorten the repairs of {part}, to save about {gains}.")
    ).filled(part=part_on_machine(flag)),
    "close_repairs": lambda repairs: Message(
        "Finish the repair on {machines}, or write down when it ended, so that it stops counting as "
        "downtime.",
        machines=_machines(repairs),
    ),
    "accept_components": lambda: Message(
        "Accept the components that the log's texts name, to learn which part takes most and what to stock."
    ),
    "write_parts": lambda: Message(
        "Write down the part that failed, to learn which takes most and what to stock."
    ),
    "write_ends": lambda: Message(
        "Write down when each repair ends, to learn the availability and where the hours go."
    ),
    "keep_logging": lambda: Message("Keep the log up to date, to see a pattern as soon as one forms."),
}

_EVIDENCE: dict[str, Callable[..., Text]] = {
    "stock_evidence": _stock_evidence,
    "total_loss": _total_loss,
    "starves_others": starves_others,
    "main_part": _main_part,
    "fails_more": _fails_more,
    "costs_more": _costs_more,
    "repeat_evidence": _repeats,
    "life_evidence": lambda part: Plural(
        "On {count} machine the work on {component} alone, {work}, is over the allowed time. It fails every "
        "{life}, and would have to last {needed}.",
        "On {count} machines the work on {component} alone, {work}, is over the allowed time. It fails every "
        "{life}, and would have to last {needed}.",
        len(part.machines),
        component=part.Index,
        work=hours(part.work),
        life=hours(part.life),
        needed=hours(part.needed),
    ),
    "wear_evidence": lambda component, least, unit, basis: Message(
        "{component} wears out, and is already {age} old or more there; the saving is for {period}.",
        component=component,
        age=age(least, unit),
        period=basis,
    ),
    "falls_short": lambda machine, row: Plural(
        "{machine} lost {lost} to {count} failure, for an availability of {availability}.",
        "{machine} lost {lost} to {count} failures, for an availability of {availability}.",
        row.failures,
        machine=machine,
        lost=hours(row.down_hours),
        availability=availability_text(row.availability, row.at_most),
    ),
    "wait_evidence": lambda machine, row, usual: Plural(
        "{count} repair on {machine} waited {wait}, against {usual} on a typical machine.",
        "{count} repairs on {machine} waited {wait} on average, against {usual} on a typical machine.",
        row.split_repairs,
        machine=machine,
        wait=hours(row.waiting_hours),
        usual=hours(usual),
    ),
    "repair_evidence": _slow_repairs,
    "still_open": lambda repairs: Plural(
        "The repair is still open, since {start}.",
        "{count} repairs are still open, the oldest since {start}.",
        len(repairs),
        start=day(repairs.start.min()),
    ),
    "parts_unnamed": lambda unnamed, failures: (
        Message(
            "No part is named for {unnamed} of the {failures} failures.",
            unnamed=fixed(unnamed),
            failures=fixed(failures),
        )
        if unnamed < failures
        else Message("No failure names its part.")
    ),
    "lengths_unknown": lambda unknown, failures: (
        Message(
            "The length of {unknown} of the {failures} failures is unknown.",
            unknown=fixed(unknown),
            failures=fixed(failures),
        )
        if unknown < failures
        else Message("No failure has a known length.")
    ),
    "no_habit": lambda: Message("No part or machine has yet failed often enough to stand out."),
    "all_left": lambda: Message("Every machine in this log has left service."),
}

ACTION_SENTENCES: dict[str, Callable[..., Text]] = {
    "action": _action,
    "machine": machine_name,
    "as_named": lambda name: name,
    "as_logged": lambda name: in_quotes(name),
    **_STEPS,
    **_EVIDENCE,
}
