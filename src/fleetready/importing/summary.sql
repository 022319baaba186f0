-- name: totals
-- `repeats` and `continued` are left by the merge: rows that are stored once, and pieces of one repair.
WITH stops AS NOT MATERIALIZED (
    FROM $rows ANTI JOIN repeats USING (row) ANTI JOIN continued USING (row)
    UNION ALL BY NAME (SELECT * EXCLUDE (id, change_id) FROM records LIMIT 0)),
-- A thousand rows or so give the usual length well enough for a sentence.
lengths AS (
    SELECT epoch(logged_end(start, start_is_date, "end", end_is_date, downtime_hours) - start) / 3600
           / greatest(failure_count, 1) AS hours
    FROM stops WHERE failure IS NOT false AND row % $stride = 0)
SELECT coalesce(sum(coalesce(failure_count, 1)) FILTER (failure IS NOT false), 0) AS failures,
       count() FILTER (NOT failure) AS others, list(DISTINCT machine_ref) AS machines, min(start), max(start),
       (SELECT median(hours) FROM lengths WHERE hours > 0)
FROM stops;

-- name: first_rows
SELECT coalesce(record, $first_id + row) AS record, machine_ref, component_ref, start, start_is_date, cause, note,
       coalesce(end_is_date AND downtime_hours IS NULL, false) AS end_is_date,
       CASE WHEN failure IS NOT false THEN 'failure' WHEN outside THEN 'outside' ELSE 'planned' END AS kind,
       logged_end(start, start_is_date, "end", end_is_date, downtime_hours) AS "end"
FROM ((FROM $rows ORDER BY row LIMIT $most) UNION ALL BY NAME (SELECT * EXCLUDE (id, change_id) FROM records LIMIT 0))
LEFT JOIN (SELECT row, record FROM links) USING (row) ORDER BY row;
