-- name: judge
CREATE TEMP TABLE judged AS
SELECT *, $hours AS row_hours, $meaning::VARCHAR AS row_meaning FROM ($parsed) WHERE start IS NOT NULL;

-- name: count
SELECT $column, count(), sum(row_hours), list(DISTINCT row_meaning) FROM judged
GROUP BY $column ORDER BY count() DESC, min(row) LIMIT $most;
