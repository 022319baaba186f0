-- name: undo_in_table
-- A version that the change replaced, and that a later change has replaced in turn, now yields to that one.
UPDATE ${table}_history AS older SET replaced_by = undone.replaced_by
FROM (SELECT id, replaced_by FROM ${table}_history WHERE change_id = $change) AS undone
WHERE older.id = undone.id AND older.replaced_by = $change;

DELETE FROM ${table}_history WHERE change_id = $change;
DELETE FROM $table WHERE change_id = $change;

INSERT INTO $table BY NAME SELECT * EXCLUDE (replaced_by) FROM ${table}_history
WHERE replaced_by = $change AND id NOT IN (SELECT id FROM $table);
DELETE FROM ${table}_history WHERE replaced_by = $change;

-- name: drop_corrections
-- Removes, in all their versions, the records that the change added and that were since edited only by hand.
CREATE TEMP TABLE orphans AS
SELECT versions.id
FROM (SELECT id, change_id FROM records UNION ALL SELECT id, change_id FROM records_history) AS versions
JOIN changes ON changes.id = versions.change_id
WHERE versions.id IN (SELECT id FROM records_history WHERE change_id = $change)
GROUP BY versions.id
HAVING min(change_id) = $change AND bool_and(change_id = $change OR action = 'edit');

DELETE FROM records WHERE id IN (FROM orphans);
DELETE FROM records_history WHERE id IN (FROM orphans);
