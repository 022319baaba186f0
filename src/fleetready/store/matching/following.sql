-- Brings the records of linked rows in line with what those rows now say.

-- name: find_corrections
-- One row for each record with corrections that stand: their `aspects`, and the values that were typed.
CREATE OR REPLACE TEMP TABLE by_hand AS
SELECT record, list(field) AS aspects, $typed_values,
       bool_or(ends_by_duration(typed.start, typed."end", typed.downtime_hours)) FILTER (field = 'end') AS is_duration
FROM corrections SEMI JOIN links USING (record)
JOIN (FROM records UNION ALL BY NAME FROM records_history) AS typed
  ON typed.id = record AND typed.change_id = corrections.change_id
WHERE NOT EXISTS (FROM links WHERE links.record = corrections.record AND list_contains(changed, field))
GROUP BY record;

-- name: begin_fates
CREATE OR REPLACE TEMP TABLE deleted_by_hand AS
SELECT id FROM records_history AS before
WHERE replaced_by IN (SELECT id FROM changes WHERE action = 'edit' AND undone_at IS NULL)
  AND NOT EXISTS (FROM (FROM records UNION ALL BY NAME FROM records_history) AS after
                  WHERE after.id = before.id AND after.change_id = before.replaced_by);

CREATE OR REPLACE TEMP TABLE with_other_rows AS
SELECT DISTINCT record FROM source_rows ANTI JOIN links USING (id) WHERE $is_not_replaced;

CREATE OR REPLACE TEMP TABLE fates AS
SELECT *, false AS has_others, false AS is_own, false AS is_deleted, false AS is_stored, false AS is_record,
       false AS is_rejected, false AS doubtful
FROM links LIMIT 0;

-- name: find_fates
-- Of one block of rows. A row that `is_own` is all there is to its record. A record that was deleted by hand
-- stays deleted.
INSERT INTO fates BY NAME
WITH block AS (FROM links WHERE row BETWEEN $first AND $last),
others AS (SELECT record, true AS is_there FROM with_other_rows SEMI JOIN block USING (record))
SELECT block.*, is_there IS NOT NULL AS has_others, NOT (is_shared OR has_others) AS is_own,
       record IN (FROM deleted_by_hand) AS is_deleted,
       record IN (SELECT records.id FROM records SEMI JOIN block ON records.id = record) AS is_stored,
       row IN (SELECT row FROM offered ANTI JOIN repeats USING (row) WHERE row BETWEEN $first AND $last) AS is_record,
       row IN ($rejected) AS is_rejected, coalesce(doubtful, false) AS doubtful
FROM block JOIN (SELECT row, doubtful FROM matches WHERE row BETWEEN $first AND $last) USING (row)
LEFT JOIN others USING (record);

-- name: keep_one_fate
DELETE FROM fates WHERE row IN (
    SELECT row FROM fates SEMI JOIN (SELECT record FROM fates GROUP BY record HAVING count() > 1) USING (record)
    QUALIFY row_number() OVER (PARTITION BY record ORDER BY is_record DESC, row DESC) > 1);

-- name: clear_updates
CREATE OR REPLACE TEMP TABLE updates AS
SELECT 0::BIGINT AS row, false AS doubtful, * EXCLUDE (change_id) FROM records LIMIT 0;

-- name: find_updates
-- Of one block of rows. `old` is the stored record, or all NULL for one that comes back.
INSERT INTO updates BY NAME
WITH block AS (FROM fates WHERE row BETWEEN $first AND $last),
followed AS (
    SELECT row, doubtful, record AS id, is_stored, $values, ($old_values) AS was
    FROM block JOIN (FROM file_rows WHERE row BETWEEN $first AND $last) AS new USING (row)
    LEFT JOIN by_hand USING (record)
    LEFT JOIN (SELECT records.*, m.same AS machine, c.same AS component
               FROM records SEMI JOIN block ON record = records.id
               JOIN machine_same AS m ON m.id = machine_id JOIN component_same AS c ON c.id = component_id
    ) AS old ON old.id = record
    WHERE is_record AND NOT is_deleted AND (is_stored OR $comes_back))
SELECT * EXCLUDE (is_stored, was) FROM followed WHERE doubtful OR NOT is_stored OR was IS DISTINCT FROM ($columns);

-- name: find_removals
-- A kind that was corrected by hand outranks whatever now leaves the row out.
SELECT record FROM fates LEFT JOIN by_hand USING (record)
WHERE is_stored AND (is_deleted OR (
    NOT is_record AND if(is_rejected, $drops_rejected AND is_own, is_own OR is_changed OR $kind_is_touched)
    AND NOT coalesce(list_contains(aspects, 'kind'), false)));
