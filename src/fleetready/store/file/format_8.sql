-- The step from format 7 to format 8. docs/architecture.md says how these tables work together.

-- One sheet of one upload. `upload` is the change that brought it, and the uploads that are copies of one
-- another share a `source`. `reading` is JSON: what was said or found of this file alone, such as its farm.
CREATE TABLE sheets (
    id BIGINT, change_id INTEGER, upload INTEGER, source BIGINT, layout VARCHAR,
    file VARCHAR, sheet VARCHAR, title VARCHAR, headers VARCHAR[], reading VARCHAR
);
-- `record` is the id that the row's record has, or would have. A row that `is_shared` only adds to a record
-- that came from elsewhere. `start` is kept for rows that never had a record. `oddities` is JSON: the cells
-- past the headers, and those that only repeat a merged one. `packed` has the cells, with a NUL between each
-- two, which no reader lets into a cell. That is written in half the time of a list.
CREATE TABLE source_rows (
    id BIGINT, change_id INTEGER, sheet_id BIGINT, line BIGINT, packed VARCHAR, oddities VARCHAR,
    start TIMESTAMP, record BIGINT, is_shared BOOLEAN
);
-- The corrected value is in the version of the record that the same change wrote.
CREATE TABLE corrections (id VARCHAR, change_id INTEGER, record BIGINT, field VARCHAR);
CREATE TABLE meanings (id VARCHAR, change_id INTEGER, layout VARCHAR, header VARCHAR, value VARCHAR, meaning VARCHAR);
CREATE TABLE register_cells (id VARCHAR, change_id INTEGER, farm VARCHAR, machine VARCHAR, header VARCHAR, value VARCHAR);
-- Dropping a column cannot be undone, so this table has no history.
CREATE TABLE dropped_columns (header VARCHAR);

CREATE TABLE sheets_history AS SELECT *, 0 AS replaced_by FROM sheets;
CREATE TABLE source_rows_history AS SELECT *, 0 AS replaced_by FROM source_rows;
CREATE TABLE corrections_history AS SELECT *, 0 AS replaced_by FROM corrections;
CREATE TABLE meanings_history AS SELECT *, 0 AS replaced_by FROM meanings;
CREATE TABLE register_cells_history AS SELECT *, 0 AS replaced_by FROM register_cells;

-- `kind_by` is 'words' where the built-in words gave the kind, from the cell `kind_word`, and 'text' where the
-- record's text is to give it. Either way, an owner's rule may overrule it.
ALTER TABLE records ADD COLUMN kind_by VARCHAR;
ALTER TABLE records ADD COLUMN kind_word VARCHAR;
ALTER TABLE records_history ADD COLUMN kind_by VARCHAR;
ALTER TABLE records_history ADD COLUMN kind_word VARCHAR;

-- Earlier formats show a correction only as the difference between two versions of a record.
INSERT INTO corrections
WITH versions AS (
    SELECT id, change_id, replaced_by, MAP {
        'machine': machine_id::VARCHAR, 'component': component_id::VARCHAR, 'position': position,
        'kind': concat(failure, coalesce(outside, false)), 'replaced': replaced::VARCHAR, 'start': start::VARCHAR,
        'end': concat("end", ' ', round(downtime_hours, 6)), 'work_start': work_start::VARCHAR,
        'hands_on_hours': round(hands_on_hours, 6)::VARCHAR, 'meter': concat(round(meter, 6), meter_unit),
        'cause': cause, 'remedy': remedy, 'cost': round(cost, 6)::VARCHAR, 'record_id': record_id, 'note': note,
        'failure_count': failure_count::VARCHAR, 'shift': shift, 'model': model} AS fields
    FROM (FROM records UNION ALL BY NAME FROM records_history)
    WHERE id IN (SELECT id FROM records_history WHERE replaced_by IN (SELECT id FROM changes WHERE action = 'edit')))
SELECT edited.id || ' ' || field, max(edited.change_id), edited.id, field
FROM versions AS edited
JOIN changes ON changes.id = edited.change_id AND action = 'edit'
JOIN versions AS before ON before.id = edited.id AND before.replaced_by = edited.change_id
JOIN (SELECT id, arg_max(fields, change_id) AS fields FROM versions GROUP BY id) AS latest ON latest.id = edited.id,
unnest(map_keys(edited.fields)) AS names(field)
WHERE edited.fields[field] IS DISTINCT FROM before.fields[field]
  AND edited.fields[field] IS NOT DISTINCT FROM latest.fields[field]
GROUP BY edited.id, field
