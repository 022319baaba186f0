-- Pairs the rows of an upload with the kept rows that they are copies of, by their cells alone.
--
-- `new_rows` and `old_rows` are the two sides. `new_side` and `old_side` add the `texts` of the columns that
-- the upload and one set of kept sheets both have. Each pair goes into `links`, which merging.sql explains.

-- name: stage_old_rows
CREATE OR REPLACE TEMP VIEW old_rows AS
SELECT rows.* REPLACE (coalesce(records.start, earlier.start, rows.start) AS start), source, file, sheet, title,
       records.machine_id, records."end"
FROM $rows AS rows JOIN sheets ON sheets.id = sheet_id
LEFT JOIN records ON records.id = record
LEFT JOIN (SELECT id, max(start) AS start FROM records_history GROUP BY id) AS earlier ON earlier.id = record;

-- name: stage_foreign_records
CREATE OR REPLACE TEMP VIEW foreign_records AS
SELECT record FROM source_rows EXCEPT SELECT record FROM source_rows WHERE sheet_id IN (
    SELECT id FROM sheets WHERE regexp_extract(layout, '[^:]*$$') = regexp_extract($layout, '[^:]*$$') OR source IN ($copied));

-- name: stage_replaced_rows
CREATE OR REPLACE TEMP VIEW replaced_rows AS
SELECT id FROM old_rows SEMI JOIN links USING (record) ANTI JOIN links USING (id);

-- name: stage_sides
CREATE OR REPLACE TEMP VIEW new_side AS SELECT *, $new_texts AS texts FROM new_rows;
CREATE OR REPLACE TEMP VIEW old_side AS SELECT *, $old_texts AS texts FROM old_rows WHERE sheet_id IN $sheets;

-- name: find_identical
-- The nth of some like rows goes with the nth of the kept ones.
CREATE OR REPLACE TEMP TABLE found AS
WITH new AS (SELECT row, hash(array_to_string(texts, chr(31))) AS content FROM new_side ANTI JOIN links USING (row)),
     old AS (SELECT id, hash(array_to_string(texts, chr(31))) AS content FROM old_side ANTI JOIN links USING (id))
SELECT row, id, []::VARCHAR[] AS changed, false AS is_older
FROM (SELECT *, row_number() OVER (PARTITION BY content ORDER BY row) AS nth FROM new)
JOIN (SELECT *, row_number() OVER (PARTITION BY content ORDER BY id) AS nth FROM old SEMI JOIN new USING (content))
USING (content, nth);

-- name: link
-- A row that is rejected now, or comes from an older copy of the sheet, leaves the kept one as it is.
INSERT INTO links
SELECT row, id, record, coalesce(is_shared, false),
       $may_change AND NOT is_older AND (
           len(changed) > 0 OR (NOT is_rejected AND (
               sheet_id IN $read_otherwise OR new.sheet <> old.sheet OR new.oddities IS DISTINCT FROM old.oddities
               OR $cells_differ))),
       if(is_older, [], changed)
FROM found JOIN new_rows AS new USING (row) JOIN old_rows AS old USING (id);

-- name: find_missing
-- The kept rows that the upload lacks, of each source that it is a copy of. They are `is_gone` unless they are
-- a stretch of time or a farm that the upload does not cover, as in an export of another period. An upload
-- that `may_roll` covers nothing before its first start or its first end, nor then any row that has no start.
CREATE OR REPLACE TEMP TABLE copied AS
SELECT source, count(links.id) AS found FROM old_rows
LEFT JOIN (SELECT DISTINCT record, true AS id FROM links) AS links USING (record)
GROUP BY source HAVING 2 * found >= least(count(), (SELECT count() FROM new_rows)) AND found > 0;

CREATE OR REPLACE TEMP TABLE missing AS
WITH rows AS (
    SELECT id, record, source, start, "end", machine_id, found, record IN (SELECT record FROM links) AS is_found
    FROM old_rows JOIN copied USING (source)
    WHERE source IN (SELECT source FROM old_rows ANTI JOIN links USING (record))),
placed AS (
    SELECT *, count() FILTER (is_found AND start IS NOT NULL) OVER (PARTITION BY source ORDER BY start) AS before,
           count() FILTER (is_found AND start IS NOT NULL) OVER (PARTITION BY source ORDER BY start DESC)
           + if(start < (SELECT max(start) FROM new_starts), $few, 0) AS after
    FROM rows),
runs AS (
    SELECT *, count(start) OVER (PARTITION BY source, before) AS run,
           coalesce(machine_id IN (SELECT id FROM machine_names WHERE lower(farm) NOT IN (FROM new_farms)), false)
               AS is_elsewhere,
           $may_roll AND coalesce(start < (SELECT min(start) FROM new_starts)
                                  OR "end" < (SELECT min("end") FROM rows WHERE is_found), false) AS has_rolled_off
    FROM placed WHERE NOT is_found),
judged AS (
    SELECT *, (start IS NULL OR least(before, after) >= $few OR (least(before, after) > 0 AND run <= $few)
               OR (run = 1 AND found > 1) OR (run <= $few AND run <= $edge_share * (found + run)))
              AND NOT (is_elsewhere AND count() FILTER (is_elsewhere) OVER (PARTITION BY source) > 1)
              AND NOT if(start IS NULL, bool_or(has_rolled_off) OVER (PARTITION BY source), has_rolled_off) AS is_covered
    FROM runs)
SELECT id, record, start, machine_id IS NOT NULL AS has_record, NOT is_covered AND run > $few AS is_of_another_time,
       is_covered AND found >= count(start) FILTER (is_covered) OVER (PARTITION BY source) AS is_gone
FROM judged;

-- name: find_changed
-- Pairs a missing row with a new one where they differ in little, and agree in more than chance would give.
-- The evidence is in bits: a cell that one kept row in eight has gives three.
CREATE OR REPLACE TEMP TABLE found AS
WITH new AS (FROM new_side ANTI JOIN links USING (row) LEFT JOIN new_starts USING (row)),
kept AS (FROM old_side SEMI JOIN copied USING (source)),
old AS (FROM kept ANTI JOIN links USING (id)
        WHERE id IN (SELECT id FROM missing WHERE is_gone OR start IN (SELECT start FROM new))),
new_cells AS (SELECT row, unnest(texts) AS text, generate_subscripts(texts, 1) AS place FROM new),
old_cells AS (SELECT id, unnest(texts) AS text, generate_subscripts(texts, 1) AS place FROM old),
bits AS (
    SELECT place, text, greatest(log2((SELECT count() FROM kept) / count()), if(count() = 1, 3, 0)) AS bits
    FROM (SELECT unnest(texts) AS text, generate_subscripts(texts, 1) AS place FROM kept)
    SEMI JOIN old_cells USING (place, text) WHERE text <> '' GROUP BY ALL),
telling AS (
    FROM (SELECT place, text, count() AS olds FROM old_cells WHERE text <> '' GROUP BY ALL)
    JOIN (SELECT place, text, count() AS news FROM new_cells GROUP BY ALL) USING (place, text)
    WHERE olds * news <= $most_pairs),
near AS (SELECT DISTINCT row, id FROM telling JOIN new_cells USING (place, text) JOIN old_cells USING (place, text)),
compared AS (
    SELECT row, id, coalesce(sum(bits) FILTER (is_equal), 0) AS bits,
           count() FILTER (is_equal AND bits IS NOT NULL) AS equal,
           list(DISTINCT fact) FILTER (NOT is_equal AND was <> '') AS differing,
           list(DISTINCT aspect) FILTER (NOT is_equal) AS changed,
           bool_and(is_equal OR text = '') AS is_emptier
    FROM (SELECT row, id, place, new_cells.text, old_cells.text AS was, new_cells.text = was AS is_equal
          FROM near JOIN new_cells USING (row) JOIN old_cells USING (id, place))
    JOIN compared_columns USING (place) LEFT JOIN bits USING (place, text) GROUP BY row, id),
-- Between the same two unchanged rows, a row is most likely the one that stood there.
new_gaps AS (SELECT row, [lag(id IGNORE NULLS) OVER by_row, lead(id IGNORE NULLS) OVER by_row] AS gap
             FROM new_rows LEFT JOIN links USING (row) WINDOW by_row AS (ORDER BY row)),
old_gaps AS (SELECT kept.id, [lag(links.id IGNORE NULLS) OVER by_id, lead(links.id IGNORE NULLS) OVER by_id] AS gap
             FROM kept LEFT JOIN links USING (id) WINDOW by_id AS (ORDER BY kept.id)),
weighed AS (
    SELECT row, id, changed, coalesce(len(differing), 0) AS facts, abs(epoch(new.start - old.start)) / 86400 AS days,
           bits + if(new_gaps.gap[2] = old_gaps.gap[2] AND new_gaps.gap IS NOT DISTINCT FROM old_gaps.gap, 4, 0)
           + CASE WHEN days <= 10 THEN 2 WHEN days > 31 THEN -3 - log2((SELECT count() FROM new)) ELSE 0 END AS evidence,
           is_emptier AND EXISTS (
               FROM source_rows_history AS earlier WHERE earlier.record = old.record AND earlier.packed = new.packed
           ) AS is_older
    FROM compared JOIN new USING (row) JOIN old USING (id) JOIN new_gaps USING (row) JOIN old_gaps USING (id)
    WHERE facts <= $most_facts AND (equal > 1 OR days = 0)
      -- Two numbers are two jobs, unless nothing else differs.
      AND NOT (facts > 1 AND list_contains(differing, 'record_id'))
      AND ($may_move OR NOT list_has_any(changed, ['machine', 'start'])))
SELECT row, id, coalesce(changed, []) AS changed, is_older FROM weighed WHERE evidence >= $sure_bits
QUALIFY count() OVER (PARTITION BY row ORDER BY facts, evidence DESC) = 1
    AND count() OVER (PARTITION BY id ORDER BY facts, evidence DESC) = 1;

-- name: note_missing
CREATE OR REPLACE TEMP TABLE would_be_gone AS SELECT record FROM missing WHERE is_gone;
CREATE OR REPLACE TEMP TABLE of_another_time AS SELECT record FROM missing WHERE is_of_another_time;

-- name: own_matched_records
-- A row that the records' own rules matched takes the place of a missing one, and so owns its record too.
-- If it lacks the end that the record has, it may be an older copy, and may only add to it.
UPDATE links SET is_shared = false
WHERE id IS NULL AND record IN (SELECT record FROM old_rows SEMI JOIN copied USING (source) WHERE is_shared IS NOT true)
  AND row NOT IN (SELECT row FROM links JOIN file_rows AS new USING (row) JOIN records AS old ON old.id = record
                  WHERE coalesce(new."end"::VARCHAR, new.downtime_hours::VARCHAR) IS NULL
                    AND coalesce(old."end"::VARCHAR, old.downtime_hours::VARCHAR) IS NOT NULL);

-- name: write_rows
INSERT INTO source_rows
SELECT coalesce(links.id, $first_id + row), $change, $first_sheet + origin, line, packed, oddities, start,
       coalesce(record, $first_id + row), nullif(is_shared, false)
FROM new_rows LEFT JOIN links USING (row) LEFT JOIN ($recordless) USING (row)
WHERE links.id IS NULL OR is_changed;

-- name: list_gone
SELECT *, count() OVER () AS total, count() FILTER (NOT was_kept) OVER () AS unanswered FROM (
SELECT file, sheet, line, cells, record IN (SELECT record FROM corrections WHERE field = 'kept') AS was_kept, id
FROM old_rows WHERE id IN (SELECT id FROM missing WHERE is_gone AND has_record))
ORDER BY was_kept, id LIMIT $most;

-- name: newly_rejected
SELECT * FROM (
    SELECT coalesce(record, $first_id + row) AS record, NULL AS other FROM new_rows LEFT JOIN links USING (row)
    WHERE is_rejected AND (links.id IS NULL OR is_changed))
WHERE record NOT IN (SELECT record FROM waiting_rows WHERE why IN ('similar', 'left out'))
