-- name: visible
-- The records that this person may see, with the places of their machine and component.
CREATE TEMP VIEW visible AS
SELECT *, logged_end(start, start_is_date, "end", end_is_date, downtime_hours) AS logged_end
FROM placed JOIN machine_codes USING (machine_id) JOIN component_codes USING (component_id);

-- name: texts
-- Only the records whose text can still tell something. A kind from the built-in words yields to a rule alone.
CREATE TEMP TABLE worded AS
SELECT id, concat_ws('; ', note, cause, remedy) AS words,
       CASE kind_by WHEN 'words' THEN 1 WHEN 'text' THEN 3 ELSE if($kind_is_stated, 0, 2) END AS judged_by
FROM visible
WHERE coalesce(note, cause, remedy) IS NOT NULL
  AND (component_id = 0 OR judged_by > 1 OR (judged_by = 1 AND $has_rules_on_kinds));
CREATE TEMP TABLE text_codes AS SELECT DISTINCT words FROM worded;
CREATE TEMP TABLE record_texts AS
SELECT id, text_code, judged_by
FROM worded JOIN (SELECT words, ($row + 1)::INTEGER AS text_code FROM text_codes) USING (words);
SELECT words FROM text_codes ORDER BY rowid;

-- name: held_open
-- The records with no end that were reported on a page, or whose end was taken away there.
WITH edits AS (SELECT id FROM changes WHERE action = 'edit')
SELECT id FROM visible
WHERE logged_end IS NULL AND (
    id IN (SELECT record FROM corrections WHERE field = 'end')
    OR id IN (SELECT id FROM (SELECT id, change_id FROM records UNION ALL SELECT id, change_id FROM records_history)
              WHERE id IN (SELECT id FROM visible WHERE logged_end IS NULL)
              GROUP BY id HAVING min(change_id) IN (FROM edits)));

-- name: sources
-- Numbers the layout that each record came from, and 1 stands for none. To spare a large log the join, the
-- records of the commonest layout are not listed. Each person's key of a layout ends in its signature.
CREATE TEMP TABLE sheet_sources AS
WITH own AS (SELECT id, regexp_extract(layout, '[^:]*$$') AS signature, rows
             FROM sheets JOIN (SELECT sheet_id AS id, count() AS rows FROM source_rows GROUP BY ALL) USING (id))
SELECT id AS sheet_id, source FROM own
JOIN (SELECT signature, row_number() OVER (ORDER BY sum(rows) DESC, signature) AS source FROM own GROUP BY signature)
USING (signature);

CREATE TEMP TABLE record_sources AS
SELECT id, min(source)::SMALLINT AS source FROM (
    SELECT record AS id, source FROM source_rows JOIN sheet_sources USING (sheet_id)
    WHERE source > 1 AND is_shared IS NOT true
    UNION ALL
    SELECT id, 1 FROM (SELECT id, change_id FROM records UNION ALL SELECT id, change_id FROM records_history)
    WHERE change_id IN (SELECT id FROM changes WHERE action <> 'meaning' EXCEPT SELECT upload FROM sheets)
      AND EXISTS (FROM sheets) AND id NOT IN (SELECT record FROM source_rows WHERE is_shared IS NOT true))
SEMI JOIN records USING (id) GROUP BY id;

-- name: columns
-- One column for each field of `LoggedRecords`.
SELECT id, machine, component, failure,
       coalesce(position_codes.code, 0) AS position,
       coalesce(cause_codes.code, 0) AS cause,
       coalesce(text_code, 0) AS text,
       coalesce(judged_by, if(kind_by = 'words', 1, 0))::TINYINT AS kind_by,
       coalesce(kind_word_codes.code, 0) AS kind_word,
       coalesce(outside, false) AS outside,
       coalesce(failure_count, 1)::INTEGER AS failure_count,
       failure_count IS NOT NULL OR shift IS NOT NULL AS is_tally,
       coalesce(record_sources.source, 0)::SMALLINT AS source,
       coalesce(replaced, false) AS replaced,
       epoch(start) AS start,
       coalesce(epoch(work_start), 'nan') AS work_start,
       coalesce(hands_on_hours, 'nan') AS hands_on_hours,
       coalesce(meter, 'nan') AS meter,
       coalesce(list_position(['hours', 'km', 'miles'], meter_unit) - 1, -1)::TINYINT AS meter_unit,
       coalesce(cost, 'nan') AS cost,
       coalesce(epoch(logged_end), 'nan') AS logged_end,
       coalesce(still_down, $any_record_has_an_end) AS may_be_open,
       coalesce(start_is_date, false) AS start_is_date,
       coalesce(end_is_date, false) AS end_is_date,
       downtime_hours IS NOT NULL AS has_duration,
       ends_by_duration(start, logged_end, downtime_hours) AS ends_by_duration
FROM visible
LEFT JOIN record_texts USING (id)
LEFT JOIN record_sources USING (id)
LEFT JOIN position_codes ON position_codes.text = visible.position
LEFT JOIN kind_word_codes ON kind_word_codes.text = visible.kind_word
LEFT JOIN cause_codes ON cause_codes.text = visible.cause

-- name: disagreements
-- A duration is often rounded to a tenth of an hour, and bare dates leave a day of play.
SELECT id FROM visible
WHERE abs(epoch("end" - start) / 3600 - downtime_hours) > if(start_is_date OR end_is_date, 24, 0.1);

-- name: without_water
-- The failures and outside stops that speak of no water, but for those whose kind someone has set by hand.
WITH said AS (
    SELECT id, lower(concat_ws('; ', note, cause, name)) AS words
    FROM visible LEFT JOIN (SELECT id AS component_id, name FROM component_names) USING (component_id)
    WHERE (failure OR outside) AND (coalesce(note, cause) IS NOT NULL
                       OR component_id IN (SELECT id FROM component_names WHERE regexp_matches(lower(name), $no_water))))
SELECT id FROM said
WHERE regexp_matches(words, $no_water) AND NOT regexp_matches(words, $other_fluid)
  AND id NOT IN (SELECT record FROM corrections WHERE field = 'kind');

-- name: planned_work
SELECT machine::BIGINT AS machine_index, remedy, max(start) AS done_at
FROM visible WHERE NOT failure AND remedy IS NOT NULL GROUP BY machine, remedy, start::DATE;
