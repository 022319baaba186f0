-- name: number_like_rows
-- Two parts may well have the same life, so like rows are numbered, and both are kept.
CREATE OR REPLACE TEMP TABLE numbered AS
SELECT * EXCLUDE (row_key), row_number() OVER (PARTITION BY row_key ORDER BY row) AS nth FROM offered_rows;

-- name: merge
-- Of several offered rows with one key, the last counts. It updates every stored row with that key.
CREATE OR REPLACE TEMP TABLE merged AS
SELECT coalesce(old.id, new.id) AS id, new.row_key, $values, old.id IS NULL AS is_new, 
       ($is_changed) AND ($spared) IS NOT true AS is_changed
FROM (SELECT *, $new_id AS id FROM offered_rows
      QUALIFY row_number() OVER (PARTITION BY row_key ORDER BY row DESC) = 1) AS new
LEFT JOIN stored_rows AS old USING (row_key)
ORDER BY new.row;

-- name: count
SELECT count() FILTER (is_new), count(DISTINCT row_key) FILTER (is_changed AND NOT is_new),
       count(DISTINCT row_key), (SELECT count() FROM offered_rows),
       (SELECT count() FROM (SELECT DISTINCT row_key, $other_values FROM offered_rows))
FROM merged;

-- name: write
INSERT INTO $table BY NAME
SELECT * EXCLUDE (row_key, is_new, is_changed), $change AS change_id FROM merged WHERE is_changed;

-- name: with_a_taken_key
SELECT row FROM offered_rows
QUALIFY count() OVER (PARTITION BY row_key) > 1 OR row_key IN (SELECT row_key FROM stored_rows)
ORDER BY row DESC;
