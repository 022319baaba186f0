-- name: sort_rows
-- `status` is 0 for a good row, below 0 for one that is no record or is left out, and else its problem's number.
CREATE TEMP TABLE ${cells}_rows AS
SELECT row, $columns,
       CASE $ignored
            WHEN fault > 0 THEN if($is_not_a_record OR $is_a_remark, $not_a_record, fault)
            -- A log's totals and titles fail the checks anyway, so its good rows are spared the look for them.
            WHEN $is_a_total_among_good_rows THEN $not_a_record
            ELSE 0 END::SMALLINT AS status
FROM ($parsed);

CREATE TEMP VIEW $good_rows AS SELECT * EXCLUDE (status) FROM ${cells}_rows WHERE status = 0;

-- name: is_not_a_record
-- An empty row, a repeated header, or a total. `filled` is the list of the row's cells that are not empty.
(len($filled) = 0 OR 2 * ($cells_like_their_header) > len($filled)
 OR regexp_full_match(lower($filled[1]), '(?:$totals):?'))

-- name: is_a_remark
-- A comment, or a longer title of a total that has no date in its row.
((starts_with($filled[1], '#') AND (len($filled) = 1 OR starts_with($filled[1], '# ')))
 OR (regexp_matches(lower($filled[1]), '^(?:$totals)(?:[\s:]|$$)|\s(?:$totals):?$$')
     AND NOT regexp_matches(array_to_string($filled, ' '), '\d[-./]\d\d?[-./]\d')))

-- name: rejected_rows
SELECT status, $place, CASE status $values_by_status END AS reason_values, [$cell_columns] AS cells
FROM ($parsed)
JOIN (SELECT row, status FROM ${cells}_rows WHERE status > 0 ORDER BY row LIMIT $most) USING (row)
ORDER BY row;

-- name: unread_cells
SELECT $place, $text, count() OVER () AS total
FROM ($parsed) SEMI JOIN $good_rows USING (row)
WHERE ${field}_lapsed AND NOT $is_doubted ORDER BY row LIMIT $most;

-- name: has_uncomputed_cell
SELECT EXISTS (FROM $cells WHERE $column = $no_value AND $row IN (SELECT row FROM ${cells}_rows WHERE status >= 0));
