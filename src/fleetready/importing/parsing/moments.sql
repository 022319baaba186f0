-- Finds by how many seconds each time of a row must move to be on its farm's clock.

-- name: gather
-- A time with no zone of its own has that of its row's start. Times that are all midnight are only dates.
CREATE TEMP TABLE ${table}_times AS
WITH parsed AS MATERIALIZED (SELECT $columns FROM ($parsed)),
     times AS (SELECT *, written = written::DATE AS is_midnight FROM ($times) WHERE word IS NOT NULL AND written IS NOT NULL)
SELECT * FROM times
QUALIFY NOT (bool_and(is_midnight) OVER ()
             OR (bool_and(is_midnight) OVER (PARTITION BY field) AND count() OVER (PARTITION BY field) > 2));

-- name: one_field
SELECT row, machine_ref, '$field' AS field, "$field" AS written, coalesce(${field}_zone, start_zone) AS word
FROM parsed WHERE NOT ${field}_is_date

-- name: place
-- `said` is the offset that a time is written by, and `own` that of the farm's clock then. `is_repeated` marks
-- the second pass of an hour that comes twice.
CREATE TEMP TABLE ${table}_placed AS
WITH said AS (
    SELECT times.*, farms.zone, coalesce(words.seconds, named.seconds) AS said
    FROM ${table}_times AS times
    JOIN ${table}_farms AS farms USING (machine_ref)
    JOIN ${table}_words AS words ON words.word = times.word AND words.zone IS NOT DISTINCT FROM farms.zone
    ASOF LEFT JOIN ${table}_offsets AS named ON named.zone = words.named AND epoch(written) >= named.wall_since)
SELECT said.*, farm.seconds AS own, epoch(written) - said + farm.seconds < farm.wall_since AS is_repeated
FROM said ASOF LEFT JOIN ${table}_offsets AS farm ON farm.zone = said.zone AND epoch(written) - said >= farm.since
WHERE said IS NOT NULL;

-- Where the farm's clock cannot show a repair's true length, its other times keep the clock of its start.
CREATE TEMP TABLE $table AS
WITH starts AS (SELECT row, coalesce(own, said) AS clock, is_repeated AS begins_repeated
                FROM ${table}_placed WHERE field = 'start'),
     times AS (SELECT *, clock IS NOT NULL AND (own IS NULL OR is_repeated OR begins_repeated) AS follows_start,
                      if(follows_start, clock, coalesce(own, said)) - said AS move
               FROM ${table}_placed LEFT JOIN starts USING (row))
SELECT row AS moved_row, bool_or(own IS NULL) AS has_no_zone,
       max(move) FILTER (field = 'start') AS start_move,
       max(move) FILTER (field = 'end') AS end_move,
       max(move) FILTER (field = 'work_start') AS work_start_move,
       bool_or(follows_start AND (own IS NOT NULL OR move <> 0)) FILTER (field = 'end') AS ends_by_length
FROM times GROUP BY row;

-- name: first_moved
SELECT written, word, written + to_seconds(own - said), zone FROM ${table}_placed
WHERE own <> said ORDER BY row, field DESC LIMIT 1;

-- name: without_zone
SELECT DISTINCT machine_ref, said, word FROM ${table}_placed WHERE own IS NULL ORDER BY ALL;

-- name: written_starts
SELECT machine_ref, written FROM ${table}_placed WHERE field = 'start' AND own <> said;
