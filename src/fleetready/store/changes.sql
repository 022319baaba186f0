-- name: undo_in_table
-- A version that the change replaced, and that a later change has replaced in turn, now yields to that one.
UPDATE ${table}_history AS older SET replaced_by = undone.replaced_by
FROM (SELECT id, replaced_by FROM ${table}_history WHERE change_id = $change) AS undone
WHERE older.id = undone.id AND older.replaced_by = $change;

DELETE FROM ${table}_history WHERE change_id = $change;
DELETE FROM $table WHERE change_id = $change;

-- So does one that the change removed, and that a later change brought back.
UPDATE ${table}_history AS older SET replaced_by = later.change_id
FROM (SELECT id, min(change_id) AS change_id
      FROM (SELECT id, change_id FROM $table UNION ALL SELECT id, change_id FROM ${table}_history)
      WHERE change_id > $change GROUP BY id) AS later
WHERE older.id = later.id AND older.replaced_by = $change;

INSERT INTO $table BY NAME SELECT * EXCLUDE (replaced_by) FROM ${table}_history
WHERE replaced_by = $change AND id NOT IN (SELECT id FROM $table);
DELETE FROM ${table}_history WHERE replaced_by = $change;

-- name: hand_layouts_on
-- What the first upload of a layout said of it passes to the next one, whose rows rest on it too.
CREATE OR REPLACE TEMP TABLE heirs AS
SELECT layout, min(upload) FILTER (upload <> $change) AS heir FROM sheets
WHERE upload IN (SELECT id FROM changes WHERE undone_at IS NULL)
GROUP BY layout HAVING min(upload) = $change AND heir IS NOT NULL;

UPDATE mappings SET change_id = heir FROM heirs WHERE change_id = $change AND headers = layout;
UPDATE mappings_history SET change_id = heir FROM heirs WHERE change_id = $change AND headers = layout;
UPDATE meanings SET change_id = heir FROM heirs WHERE change_id = $change AND meanings.layout = heirs.layout;
UPDATE meanings_history SET change_id = heir FROM heirs
WHERE change_id = $change AND meanings_history.layout = heirs.layout;

-- name: drop_orphans
-- Removes, in all their versions, the records that would be left with nothing that they came from: those that
-- only this change's rows gave, and those that it added without rows and that were since edited only by hand.
CREATE OR REPLACE TEMP TABLE orphans AS
WITH rows AS (
    SELECT record, is_shared, change_id = $change OR sheet_id IN (SELECT id FROM sheets WHERE upload = $change) AS is_its
    FROM (FROM source_rows UNION ALL BY NAME FROM source_rows_history))
(SELECT record AS id FROM rows WHERE is_its AND is_shared IS NOT true
 UNION
 SELECT versions.id
 FROM (SELECT id, change_id FROM records UNION ALL SELECT id, change_id FROM records_history) AS versions
 JOIN changes ON changes.id = versions.change_id
 WHERE versions.id IN (SELECT id FROM records_history WHERE change_id = $change)
 GROUP BY versions.id
 HAVING min(change_id) = $change AND bool_and(change_id = $change OR action = 'edit'))
EXCEPT SELECT record FROM rows WHERE NOT is_its;

DELETE FROM records WHERE id IN (FROM orphans);
DELETE FROM records_history WHERE id IN (FROM orphans);
DELETE FROM corrections WHERE record IN (FROM orphans);
DELETE FROM corrections_history WHERE record IN (FROM orphans);
DELETE FROM waiting_rows WHERE record IN (FROM orphans);
DELETE FROM waiting_rows_history WHERE record IN (FROM orphans);
-- A sheet that was read again has a later version, which goes with its upload.
DELETE FROM sheets WHERE upload = $change;
DELETE FROM sheets_history WHERE upload = $change;
DELETE FROM source_rows WHERE sheet_id NOT IN (SELECT id FROM sheets) AND change_id <> $change;
DELETE FROM source_rows_history WHERE sheet_id NOT IN (SELECT id FROM sheets) AND change_id <> $change;
