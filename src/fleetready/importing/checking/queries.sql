-- name: doubted
CREATE OR REPLACE TEMP TABLE $table AS
SELECT row, $place, $said AS said FROM ($parsed) WHERE row IN ($rows) AND fault = 0 AND ($is_left_out) IS NOT true;

SELECT origin, line, said, count() OVER () FROM $table ORDER BY row LIMIT $most;

-- name: high_readings
-- A reading that is far beyond the machine's pace so far, while a tenth of it fits, and that no later one
-- follows. The play allows for a machine that has worked much harder than before.
SELECT row FROM (
    SELECT row, meter, lag(meter) OVER readings AS before, lead(meter) OVER readings AS after,
           (before - first(meter) OVER readings) / nullif(epoch(lag(start) OVER readings - first(start) OVER readings), 0)
           * (epoch(start - lag(start) OVER readings) + 86400) AS usual_rise
    FROM ($parsed) WHERE meter > 0 AND fault = 0
    WINDOW readings AS (PARTITION BY machine_ref ORDER BY start, row))
WHERE meter - before > 10 * usual_rise AND meter / 10 - before BETWEEN 0 AND 5 * usual_rise
  AND coalesce(after < meter / 2, true)
