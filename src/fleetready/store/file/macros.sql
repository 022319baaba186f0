-- Every connection has these macros.

-- The end that a record's own cells give, or NULL. Importing, searching and loading all use it. Timestamps win
-- over a duration, and a duration wins over bare dates.
CREATE TEMP MACRO logged_end(start, start_is_date, written_end, end_is_date, downtime_hours) AS CASE
    WHEN downtime_hours IS NOT NULL AND (written_end IS NULL OR start_is_date OR end_is_date)
        THEN start + to_seconds(round(downtime_hours * 3600))
    WHEN written_end < start AND end_is_date THEN start  -- a bare date, on the day of a start that has a time
    ELSE written_end END;

-- Whether a stored end only restates the duration, and so moves with the start.
CREATE TEMP MACRO ends_by_duration(start, written_end, downtime_hours) AS
    coalesce(epoch(written_end - start) = round(downtime_hours * 3600), false);

-- The cells of a kept row as a list, with NULL for an empty one.
CREATE TEMP MACRO unpacked(packed) AS list_transform(string_split(packed, chr(0)), lambda cell: nullif(cell, ''));
