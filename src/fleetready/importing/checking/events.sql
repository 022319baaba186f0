-- Pairs the rows of a file that has a stop and its end on separate rows.

-- name: ends_repeat
-- Whether the ends name the faults that were begun, so that each ends only its own.
WITH rows AS (FROM $good_rows JOIN component_keys USING (component_ref)),
     begun AS (SELECT $detail FROM rows WHERE NOT ($is_end)
               UNION SELECT $detail FROM under_way JOIN component_keys USING (component_ref))
SELECT count($detail) = count() AND 2 * count() FILTER ($detail IN (FROM begun)) > count() FROM rows WHERE $is_end;

-- name: begin
-- A stop that was under way when this file begins comes first, so that the file can end it.
-- `pair_key` says which rows are about one thing: the machine, and whichever of its details the ends repeat.
CREATE OR REPLACE TEMP TABLE events AS
WITH own AS (SELECT *, coalesce(start, $written_end) AS moment FROM $good_rows),
     first_moments AS (SELECT machine_key, min(moment) AS first_moment FROM own JOIN machine_keys USING (machine_ref) GROUP BY ALL),
     earlier AS (
        SELECT $earlier_columns, start AS moment, (SELECT max(row) FROM own) + row_number() OVER () AS row
        FROM under_way JOIN machine_keys USING (machine_ref) JOIN first_moments USING (machine_key)
        WHERE (start < first_moment OR (start = first_moment AND start_is_date AND $is_releases))
          AND coalesce(stored_end >= first_moment, true))
SELECT *, $pair_key AS pair_key
FROM (FROM own UNION ALL BY NAME FROM earlier) JOIN machine_keys USING (machine_ref)
JOIN component_keys USING (component_ref);

-- name: statuses
-- A stop lasts from a change of status to the next one. Rows that repeat the status add nothing.
CREATE TEMP TABLE $paired AS
WITH changes AS (
    FROM events QUALIFY status_kind IS DISTINCT FROM lag(status_kind) OVER (PARTITION BY pair_key ORDER BY moment, row))
SELECT COLUMNS(lambda name: name NOT IN $working_columns), lead(start) OVER later AS "end",
       lead(start_is_date) OVER later AS end_is_date, if(lead(start) OVER later IS NULL, true, NULL) AS still_down
FROM changes
WINDOW later AS (PARTITION BY pair_key ORDER BY moment, row)
QUALIFY status_kind <> 'running';

-- name: releases
-- A stop ends at the next release of its machine. A release with a bare date covers all of that day.
CREATE TEMP TABLE $paired AS
WITH releases AS (
    SELECT pair_key, "end" AS released, end_is_date AS released_is_date,
           "end" + if(end_is_date, INTERVAL 1 DAY, INTERVAL 1 SECOND) AS covers_until
    FROM events WHERE start IS NULL)
SELECT COLUMNS(lambda name: name NOT IN $working_columns), coalesce(stops."end", released) AS "end",
       coalesce(end_is_date, released_is_date) AS end_is_date,
       if(coalesce(stops."end", released) IS NULL, true, NULL) AS still_down
FROM (FROM events WHERE start IS NOT NULL) AS stops
ASOF LEFT JOIN releases ON releases.pair_key = stops.pair_key AND stops.start < covers_until;
