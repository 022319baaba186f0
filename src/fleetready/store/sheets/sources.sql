-- name: layouts_resting_on
WITH own_sheets AS (
    SELECT id FROM (FROM sheets UNION ALL BY NAME FROM sheets_history) WHERE change_id = $change
    UNION SELECT sheet_id FROM source_rows WHERE record IN (
        SELECT record FROM (FROM corrections UNION ALL BY NAME FROM corrections_history) WHERE change_id = $change
        UNION SELECT id FROM records_history WHERE replaced_by = $change)
    UNION SELECT sheet_id FROM source_rows_history WHERE replaced_by = $change),
versions AS (FROM records UNION ALL BY NAME FROM records_history)
FROM (SELECT layout FROM sheets WHERE id IN (FROM own_sheets)
      UNION SELECT headers FROM (FROM mappings UNION ALL BY NAME FROM mappings_history) WHERE change_id = $change
      UNION SELECT layout FROM (FROM meanings UNION ALL BY NAME FROM meanings_history)
            WHERE $change IN (change_id, replaced_by))
WHERE EXISTS (FROM changes WHERE id > $change AND undone_at IS NULL)
   OR EXISTS (FROM versions JOIN changes ON undone_at IS NOT NULL AND changes.id = change_id)
   OR EXISTS (FROM records_history JOIN changes ON undone_at IS NOT NULL AND changes.id = replaced_by);
