-- name: clear_links
-- A link says which kept row (`id`) a row is a copy of, if any, and which record it stands for. `changed` are
-- the aspects of the record whose cells have changed. `replaced_rows` are kept rows that a matched row replaces,
-- `file_records` the records of the file's earlier tables, and `of_another_time` those that it does not cover.
-- `foreign_records` came from files of other layouts.
CREATE OR REPLACE TEMP TABLE links (
    row BIGINT, id BIGINT, record BIGINT, is_shared BOOLEAN, is_changed BOOLEAN, changed VARCHAR[]);
CREATE OR REPLACE TEMP TABLE of_another_time (record BIGINT);
CREATE TEMP TABLE IF NOT EXISTS file_records (id BIGINT);
CREATE OR REPLACE TEMP VIEW replaced_rows AS SELECT 0 AS id LIMIT 0;
CREATE OR REPLACE TEMP VIEW foreign_records AS SELECT 0 AS record LIMIT 0;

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
CREATE OR REPLACE TEMP TABLE two_sources (row BIGINT, id BIGINT);
-- The rows that wait for an answer on the `other` record. It is NULL for those that were marked before.
CREATE OR REPLACE TEMP TABLE held AS
SELECT row, NULL::BIGINT AS other FROM links
SEMI JOIN (FROM waiting_rows WHERE why IN ('similar', 'left out')) USING (record) SEMI JOIN offered USING (row);
CREATE OR REPLACE TEMP VIEW unmatched AS
FROM offered ANTI JOIN repeats USING (row) ANTI JOIN matches USING (row) ANTI JOIN held USING (row);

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
FROM (FROM offered UNION ALL BY NAME (SELECT * EXCLUDE (id, change_id), id AS own_number FROM records LIMIT 0))
JOIN machine_keys USING (machine_id);

CREATE OR REPLACE TEMP VIEW versions AS
SELECT stored.*, farm, plain_name, m.same AS machine, c.same AS component,
       action = 'edit' AS entered_by_hand,
       change_id = $change AND stored.id IN (FROM file_records) AS from_this_file
FROM (SELECT *, rowid AS version, true AS is_current FROM records
      UNION ALL BY NAME
      SELECT * EXCLUDE (replaced_by), -1 - rowid AS version, false AS is_current FROM records_history
      WHERE replaced_by IN (SELECT id FROM changes WHERE action = 'edit')) AS stored
JOIN machine_keys USING (machine_id)
JOIN changes ON changes.id = change_id
JOIN machine_same AS m ON m.id = machine_id
JOIN component_same AS c ON c.id = component_id
WHERE NOT $is_hidden;

-- name: match_linked
-- A linked row that has never had a record is matched like a new one.
INSERT INTO matches SELECT row, record, NULL, false FROM links
WHERE record IN (SELECT id FROM records UNION ALL SELECT id FROM records_history) OR (is_shared AND $is_reread);

-- name: is_from_before_rows_were_kept
id IN (SELECT id FROM (FROM records UNION ALL BY NAME FROM records_history)
       WHERE change_id IN (SELECT id FROM changes WHERE action = 'import' EXCEPT SELECT upload FROM sheets))
AND id NOT IN (SELECT record FROM source_rows)

-- name: link_matches
CREATE OR REPLACE TEMP TABLE matched_links AS
SELECT row, links.id, matches.id AS record, true, $is_changed OR links.id IS NOT NULL, []::VARCHAR[]
FROM matches LEFT JOIN links USING (row) WHERE record IS DISTINCT FROM matches.id;

DELETE FROM links WHERE row IN (SELECT row FROM matched_links);
INSERT INTO links FROM matched_links;

-- name: link_by_rules
CREATE OR REPLACE TEMP TABLE matched_links AS
SELECT row, links.id, matches.id AS record, true, true, list_distinct([$changed])
FROM matches JOIN free_rows AS new USING (row) JOIN free_records AS version USING (version) LEFT JOIN links USING (row);

DELETE FROM links WHERE row IN (SELECT row FROM matched_links);
INSERT INTO links FROM matched_links;

-- name: match_identical
-- Pairs the rows that are stored just as they are, the nth such row with the nth such record.
INSERT INTO matches
WITH new AS (SELECT row, start, hash(machine, component, start, $details) AS content FROM unmatched),
     old AS (SELECT DISTINCT id, start, hash(machine, component, start, $details) AS content
             FROM versions ANTI JOIN matches USING (id)
             WHERE $among AND start BETWEEN (SELECT min(start) FROM offered) AND (SELECT max(start) FROM offered))
SELECT row, id, NULL, false
FROM (SELECT *, row_number() OVER (PARTITION BY content ORDER BY row) AS nth FROM new)
JOIN (SELECT *, row_number() OVER (PARTITION BY content ORDER BY id) AS nth FROM old) USING (content, start, nth)
QUALIFY row_number() OVER (PARTITION BY id ORDER BY row) = 1;

-- name: match_own_export
-- An export has what was read from the texts, and so differs from the very records that it was made of.
INSERT INTO matches SELECT row, id, NULL, false
FROM unmatched AS new JOIN (FROM versions ANTI JOIN matches USING (id) WHERE is_current) AS old
  ON id = own_number AND new.machine = old.machine AND new.start = old.start AND $same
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

-- name: count_before_writing
SELECT (SELECT count() FROM matches SEMI JOIN file_records USING (id)
        SEMI JOIN (FROM records WHERE change_id = $change) USING (id)) AS on_another_sheet,
       (SELECT count() FROM matches SEMI JOIN offered USING (row) ANTI JOIN repeats USING (row)
        WHERE id NOT IN (FROM file_records) AND (
            id IN (SELECT id FROM updates EXCEPT SELECT id FROM records)
            OR id IN (SELECT id FROM records WHERE change_id = $change
                      EXCEPT SELECT id FROM records_history WHERE replaced_by = $change))) AS come_back;

-- name: count
SELECT (SELECT count() FROM $checked) AS total,
       (SELECT count() FROM matches SEMI JOIN $checked USING (row) ANTI JOIN repeats USING (row)) AS matched,
       (SELECT count() FROM repeats) AS repeated,
       (SELECT count() FROM repeats WHERE NOT is_exact) AS superseded,
       (SELECT count() FROM held ANTI JOIN repeats USING (row)) AS held,
       (SELECT count() FROM held JOIN links USING (row) JOIN waiting_rows USING (record)
        WHERE why = 'left out') AS left_out;

-- name: note_records
INSERT INTO file_records SELECT coalesce(record, $first_id + row) FROM offered LEFT JOIN links USING (row);
-- A row that is left out keeps a record whose kind was corrected by hand.
INSERT INTO file_records SELECT record FROM links ANTI JOIN offered USING (row) WHERE row NOT IN (SELECT row FROM repeats);

-- name: next_id
SELECT coalesce(greatest(
    (SELECT max(id) FROM records), (SELECT max(id) FROM records_history),
    (SELECT max(id) FROM source_rows), (SELECT max(id) FROM source_rows_history)), 0) + 1;

-- name: write_new_records
INSERT INTO records BY NAME SELECT coalesce(record, $first_id + row) AS id, $change AS change_id, $columns
FROM unmatched LEFT JOIN (SELECT row, record FROM links) USING (row);

-- name: imports_with_the_same_starts
-- The earlier imports that have most of the new rows' starts, in records that no row has matched.
SELECT change_id FROM records ANTI JOIN matches USING (id)
WHERE change_id IN ($earlier) AND start IN (SELECT start FROM unmatched)
GROUP BY change_id
HAVING 2 * count(DISTINCT start) > (SELECT count(DISTINCT start) FROM unmatched);

-- name: adopt_spellings
UPDATE machine_names SET name = respelt.name FROM respelt
WHERE machine_names.id = respelt.id
  AND 2 * (SELECT count() FROM offered WHERE machine_id = respelt.id)
      > (SELECT count() FROM records WHERE machine_id = respelt.id);
