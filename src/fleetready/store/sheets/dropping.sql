-- name: blank_cells
CREATE OR REPLACE TEMP VIEW with_cells AS SELECT *, unpacked(packed) AS cells FROM $table WHERE sheet_id IN $sheets;
INSERT INTO dropped_cells SELECT DISTINCT record, lower(trim(cells[$place])) FROM with_cells
WHERE cells[$place] IS NOT NULL;

CREATE OR REPLACE TEMP TABLE blanked AS SELECT * EXCLUDE (cells) REPLACE ($packed AS packed) FROM with_cells;
DELETE FROM $table WHERE sheet_id IN $sheets;
INSERT INTO $table FROM blanked;

-- name: scrub_field
UPDATE $table SET $field = NULL FROM dropped_cells
WHERE record = id AND regexp_replace(lower($field), '[\s'']', '', 'g') = regexp_replace(text, '[\s'']', '', 'g');

-- name: scrub_unread
UPDATE $table SET unread_cells = NULL FROM dropped_cells
WHERE record = id AND contains(lower(unread_cells), to_json(text)::VARCHAR);

-- name: scrub_names
-- A column that was once read as the machine, the farm or the component has left names that only the history uses.
UPDATE ${what}_names SET name = if(lower(name) IN (SELECT text FROM dropped_cells), '?' || id, name),
                         farm = if(lower(farm) IN (SELECT text FROM dropped_cells), '?' || id, farm)
WHERE id NOT IN (SELECT ${what}_id FROM records);

-- name: scrub_descriptions
UPDATE changes SET description = $said
WHERE action = 'meaning' AND contains(lower(description), lower($header))
  AND EXISTS (FROM dropped_cells WHERE contains(lower(description), text));
