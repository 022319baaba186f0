-- name: begin
-- `machine` and `component` are equal for all spellings of one thing; the ids stand for one spelling each.
CREATE OR REPLACE TEMP VIEW offered AS
SELECT checked.* EXCLUDE (machine_ref, component_ref),
       m.id AS machine_id, m.same AS machine, c.id AS component_id, c.same AS component
FROM $checked AS checked
JOIN machine_refs AS m ON m.ref = machine_ref
JOIN component_refs AS c ON c.ref = component_ref;

CREATE OR REPLACE TEMP TABLE repeats (row BIGINT, is_exact BOOLEAN);
CREATE OR REPLACE TEMP TABLE matches (row BIGINT, id BIGINT, version BIGINT, doubtful BOOLEAN);
CREATE OR REPLACE TEMP VIEW unmatched AS
FROM offered ANTI JOIN repeats USING (row) ANTI JOIN matches USING (row);

-- name: find_exact_repeats
CREATE OR REPLACE TEMP TABLE same_job AS
FROM offered WHERE hash(machine, component, start) IN (
    SELECT hash(machine, component, start) AS job FROM offered GROUP BY job HAVING count() > 1);

INSERT INTO repeats SELECT row, true FROM same_job
QUALIFY row_number() OVER (PARTITION BY machine_id, component_id, start, cells, unused_cells ORDER BY row) > 1;

-- name: find_open_rows_closed_by_another
INSERT INTO repeats SELECT DISTINCT open.row, false
FROM (FROM same_job ANTI JOIN repeats USING (row) WHERE "end" IS NULL AND NOT start_is_date) AS open
JOIN (FROM same_job WHERE "end" IS NOT NULL) AS closed USING (machine, component, start, unused_cells)
WHERE $nothing_else_differs;

-- name: stage_both_sides
-- Both views have every column of a record. `versions` has the records of the farms that this person may see,
-- and their forms from before an edit by hand: uploading the sheet again must not bring back what was mended.
CREATE OR REPLACE TEMP VIEW file_rows AS
SELECT *, $file_names_farms AS file_names_farms
FROM (FROM offered UNION ALL BY NAME (SELECT * EXCLUDE (id, change_id) FROM records LIMIT 0))
JOIN machine_keys USING (machine_id);

CREATE OR REPLACE TEMP VIEW versions AS
SELECT stored.*, farm, plain_name, m.same AS machine, c.same AS component,
       action = 'edit' AS entered_by_hand, change_id = $change AS from_this_file
FROM (SELECT *, rowid AS version, true AS is_current FROM records
      UNION ALL BY NAME
      SELECT * EXCLUDE (replaced_by), -1 - rowid AS version, false AS is_current FROM records_history
      WHERE replaced_by IN (SELECT id FROM changes WHERE action = 'edit')) AS stored
JOIN machine_keys USING (machine_id)
JOIN changes ON changes.id = change_id
JOIN machine_same AS m ON m.id = machine_id
JOIN component_same AS c ON c.id = component_id
WHERE NOT $is_hidden;

-- name: match_identical
-- Pairs the rows that are stored just as they are, the nth such row with the nth such record.
INSERT INTO matches
WITH new AS (SELECT row, start, hash(machine, component, start, $details) AS content FROM unmatched),
     old AS (SELECT DISTINCT id, start, hash(machine, component, start, $details) AS content FROM versions
             WHERE start BETWEEN (SELECT min(start) FROM offered) AND (SELECT max(start) FROM offered))
SELECT row, id, NULL, false
FROM (SELECT *, row_number() OVER (PARTITION BY content ORDER BY row) AS nth FROM new)
JOIN (SELECT *, row_number() OVER (PARTITION BY content ORDER BY id) AS nth FROM old) USING (content, start, nth)
QUALIFY row_number() OVER (PARTITION BY id ORDER BY row) = 1;

-- name: apply_rule
-- Matches the rows and records that are each other's likest under one rule.
INSERT INTO matches SELECT row, id, version, $doubtful
FROM (FROM pairs WHERE ($condition) AND (is_current OR NOT $doubtful)
      -- Of a record's versions, take the one that a file wrote.
      QUALIFY row_number() OVER (PARTITION BY row, id ORDER BY entered_by_hand, is_current DESC) = 1)
QUALIFY row_number() OVER (PARTITION BY row ORDER BY equal_details DESC, days_apart, id) = 1
    AND row_number() OVER (PARTITION BY id ORDER BY equal_details DESC, days_apart, row) = 1
    AND (NOT $alone OR (count() OVER (PARTITION BY row) = 1 AND count() OVER (PARTITION BY id) = 1));

-- name: drop_matched_pairs
DELETE FROM pairs WHERE row IN (SELECT row FROM matches) OR id IN (SELECT id FROM matches);

-- name: count
SELECT (SELECT count() FROM $checked) AS total,
       (SELECT count() FROM matches) AS matched,
       (SELECT count() FROM repeats) AS repeated,
       (SELECT count() FROM repeats WHERE NOT is_exact) AS superseded,
       (SELECT count() FROM matches SEMI JOIN (FROM records WHERE change_id = $change) USING (id))
           AS on_another_sheet;

-- name: write_updates
INSERT INTO records SELECT * EXCLUDE (row, doubtful) REPLACE ($change AS change_id) FROM updates;

-- name: next_id
SELECT coalesce(max(id), 0) + 1 FROM (SELECT id FROM records UNION ALL SELECT id FROM records_history);

-- name: write_new_records
INSERT INTO records BY NAME SELECT $first_id + row AS id, $change AS change_id, $columns FROM unmatched;

-- name: imports_with_the_same_starts
-- The earlier imports that have most of the new rows' starts, in records that no row has matched.
SELECT change_id FROM records ANTI JOIN matches USING (id)
WHERE change_id IN ($earlier) AND start IN (SELECT start FROM unmatched)
GROUP BY change_id
HAVING 2 * count(DISTINCT start) > (SELECT count(DISTINCT start) FROM unmatched);
