-- name: new_marks
CREATE OR REPLACE TEMP TABLE new_marks AS
SELECT record::VARCHAR AS id, $change AS change_id, * FROM (
    SELECT DISTINCT record, '$why' AS why, other FROM ($rows) EXCEPT SELECT record, why, other FROM waiting_rows);

-- name: marked_rows
-- A row that is gone, and one that may have taken its place, are one question.
WITH marked AS (FROM waiting_rows SEMI JOIN source_rows USING (record))
SELECT record, why, if(other IN (SELECT id FROM records), other, NULL) AS other, source_rows.id AS row, sheet_id,
       layout, file, sheet, line, unpacked(packed) AS cells
FROM marked JOIN source_rows USING (record) JOIN sheets ON sheets.id = sheet_id
WHERE ($condition) AND why <> 'left out' AND (why <> 'gone' OR (
    record IN (SELECT id FROM records) AND record NOT IN (SELECT record FROM corrections WHERE field = 'kept')
    AND record NOT IN (SELECT other FROM marked WHERE why = 'similar')))
QUALIFY row_number() OVER (PARTITION BY record ORDER BY is_shared NULLS FIRST, source_rows.id DESC) = 1
ORDER BY row;

-- name: find_successors
CREATE OR REPLACE TEMP TABLE heirs_of_rows AS
SELECT source_rows.id, other, layout
FROM waiting_rows JOIN source_rows USING (record) JOIN sheets ON sheets.id = sheet_id
WHERE $among AND other IN (SELECT id FROM records)
QUALIFY row_number() OVER (PARTITION BY other ORDER BY source_rows.id DESC) = 1;

CREATE OR REPLACE TEMP TABLE predecessors AS
SELECT source_rows.id, record, is_shared FROM source_rows JOIN sheets ON sheets.id = sheet_id
WHERE (record, layout) IN (SELECT (other, layout) FROM heirs_of_rows);

CREATE OR REPLACE TEMP TABLE successors AS
SELECT source_rows.* REPLACE (
    $change AS change_id, other AS record,
    nullif(other NOT IN (SELECT record FROM predecessors WHERE is_shared IS NOT true), false) AS is_shared)
FROM source_rows JOIN heirs_of_rows USING (id);
