"""Finding the log rows that are consecutive pieces of one repair."""

from collections.abc import Sequence


def continuations(relation: str, columns: Sequence[str], id_column: str = "id") -> str:
    """Return a query of the log rows that continue another, as when a repair is split at each shift.

    A row continues another if it starts just when that one ends, on the same part, for the same cause. The
    query gives the two ids, as `later` and `earlier`.
    """
    if "end" not in columns:
        return "SELECT 0 AS later, 0 AS earlier LIMIT 0"
    same = "".join(
        f" AND lower(new.{name}::VARCHAR) IS NOT DISTINCT FROM lower(old.{name}::VARCHAR)"
        for name in ("failure", "position", "cause")
        if name in columns
    )
    return f"""
        SELECT later, min(earlier) FILTER (continues) AS earlier FROM (
            SELECT new.{id_column} AS later, old.{id_column} AS earlier,
                   old."end" > old.start AND NOT (new.start_is_date OR old.end_is_date) {same} AS continues
            FROM {relation} AS new JOIN {relation} AS old
              ON new.machine = old.machine AND new.component = old.component AND new.start = old."end")
        GROUP BY later HAVING bool_or(continues)"""
