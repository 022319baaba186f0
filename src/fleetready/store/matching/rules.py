"""The rules that decide whether a row of a file and a stored record are the same job.

Each rule is a condition on the table `pairs`, whose columns `pairs.sql` explains. The rules are tried in
order, and a row or a record that one rule has matched is not offered to the next.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Rule:
    """An SQL condition under which an uploaded row and a stored record are the same repair or other job.

    The user is asked about a `doubtful` match. With `alone`, the row and the record must meet the condition
    with no other.
    """

    name: str
    condition: str
    doubtful: bool = False
    alone: bool = False


RULES = (
    Rule("corrected in an export", "same_own_number AND same_machine AND same_start AND same_note"),
    # The machine, the component and the start are the same.
    Rule("blanks filled in", "same_job AND ids_allow AND no_conflict"),
    Rule("details corrected, by the id", "same_job AND same_id"),
    Rule(
        "details corrected, by the time of day",
        "same_job AND ids_allow AND positions_agree AND both_timed",
        alone=True,
    ),
    Rule(
        "component named later",
        """same_machine AND same_start AND one_component_unnamed AND ids_allow AND no_conflict
           AND (both_timed OR equal_details > 0)""",
    ),
    Rule("open repair closed", "same_job AND ids_allow AND positions_agree AND kinds_agree AND closes_it"),
    Rule("details corrected in the same sheet", "same_job AND ids_allow AND positions_agree AND dropped"),
    # The id agrees, and so does the machine or the time.
    Rule("component corrected, by the id", "same_id AND same_machine AND same_start"),
    Rule("machine moved to another farm, by the id", "same_id AND namesake AND same_start AND ends_agree"),
    Rule("machine corrected, by the id", "same_id AND same_farm AND same_start AND (both_timed OR dropped)"),
    Rule(
        "start corrected, by the id",
        """same_id AND same_machine AND components_agree
           AND (overlap OR (dropped AND within_a_month))""",
    ),
    # They look alike, but nothing proves it.
    Rule(
        "same id and machine at another time",
        "same_id AND same_machine AND (within_a_month OR dropped OR other_year_only)",
        doubtful=True,
    ),
    Rule("same id and day on another machine", "same_id AND same_farm AND same_start", doubtful=True),
    Rule(
        "machine under another farm, or with other leading zeros",
        """namesake AND same_start AND components_agree AND ids_allow AND ends_agree
           AND (same_farm OR dropped OR (both_timed AND start_is_its_own AND file_names_farms))""",
        doubtful=True,
    ),
    Rule(
        "two repairs of one part at once",
        """same_machine AND overlap AND NOT same_start AND components_agree AND positions_agree
           AND kinds_agree AND ids_allow
           AND (dropped OR same_end OR entered_by_hand OR (same_named_component AND within_a_day))""",
        doubtful=True,
    ),
    Rule(
        "another component in place of a dropped record",
        "dropped AND same_machine AND same_start AND ids_allow",
        doubtful=True,
    ),
    Rule(
        "another machine in place of a dropped record",
        "dropped AND same_farm AND same_start AND components_agree AND ids_allow AND no_conflict",
        doubtful=True,
    ),
    Rule(
        "another day in place of a dropped record",
        """dropped AND same_machine AND components_agree AND kinds_agree AND ids_allow
           AND (within_days OR same_note OR same_clock_times)""",
        doubtful=True,
    ),
)
