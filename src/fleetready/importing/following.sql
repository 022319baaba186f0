-- name: changes_of_sheets
SELECT change_id FROM (FROM sheets UNION ALL BY NAME FROM sheets_history) WHERE id IN $sheets

-- name: put_back_replaced
-- What some changes overwrote in a keyed table comes back, before their rows are read again.
INSERT INTO $table BY NAME
SELECT * EXCLUDE (replaced_by) REPLACE ($change AS change_id) FROM ${table}_history
WHERE replaced_by IN ($changes) AND change_id NOT IN ($changes) AND id NOT IN (SELECT id FROM $table)
QUALIFY row_number() OVER (PARTITION BY id ORDER BY change_id DESC) = 1;

-- name: link_kept_rows
INSERT INTO links SELECT $row, kept_id, kept_record, coalesce(kept_is_shared, false), $is_changed, [] FROM $loaded;

-- name: find_relinked
CREATE OR REPLACE TEMP TABLE relinked AS
SELECT source_rows.* REPLACE ($change AS change_id, links.record AS record, true AS is_shared)
FROM source_rows JOIN links USING (id) WHERE links.record <> source_rows.record;

-- name: machines_of_rows
SELECT farm, name FROM machine_names
WHERE id IN (SELECT machine_id FROM records WHERE id IN (SELECT record FROM $rows));
