-- Pairs the rows of a file that are not stored yet with the records that they might be, and notes what
-- speaks for each pair. rules.py decides from these notes.
--
-- It reads `file_rows` and `versions` (see merging.sql), and `matches`, the pairs made so far.

-- name: make_pairs
CREATE OR REPLACE TEMP MACRO agree(a, b) AS coalesce(a = b, true);  -- an empty cell is in no conflict
CREATE OR REPLACE TEMP MACRO equal(a, b) AS coalesce(a = b, false);
CREATE OR REPLACE TEMP MACRO id_key(text) AS ltrim(lower(text), '0');  -- spreadsheets drop leading zeros
CREATE OR REPLACE TEMP MACRO days_between(a, b) AS abs(epoch(a - b)) / 86400;
-- The end of the time that a job covers: at least its first second, or all of a bare date.
CREATE OR REPLACE TEMP MACRO covers_until(start, is_date, finish) AS
    greatest(finish, start + if(is_date, INTERVAL 1 DAY, INTERVAL 1 SECOND));

-- A mistyped day is seldom further off than `days`; a month covers a mistyped month.
CREATE OR REPLACE TEMP TABLE file_span AS
SELECT min(start) AS first_start, max(start) AS last_start, 3 AS days, 31 AS month FROM file_rows;

-- Numbers behave as ids if four in five name one job each, both in the file and among the stored records
-- of its time. A project's or a contract's number does not.
CREATE OR REPLACE TEMP TABLE file_ids AS
SELECT farm, id_key(record_id) AS key, count(DISTINCT (machine, start)) AS jobs, count() AS lines
FROM file_rows ANTI JOIN repeats USING (row) WHERE record_id IS NOT NULL GROUP BY ALL;

CREATE OR REPLACE TEMP TABLE stored_ids AS
SELECT farm, id_key(record_id) AS key, count(DISTINCT (machine, start)) AS jobs, count() AS lines,
       bool_or(start BETWEEN first_start AND last_start) AS in_span
FROM versions, file_span
WHERE record_id IS NOT NULL AND is_current AND farm IN (SELECT farm FROM file_rows)
  AND start BETWEEN first_start - to_days(month) AND last_start + to_days(month)
GROUP BY ALL;

CREATE OR REPLACE TEMP TABLE id_habits AS
SELECT coalesce((SELECT count() >= 0.8 * sum(jobs) FROM file_ids), true)
   AND coalesce((SELECT count() >= 0.8 * sum(jobs) FROM stored_ids), true) AS numbers_are_ids;

-- Where most of the numbers that both sides have name other jobs now, the rows were numbered anew: the
-- numbers count the rows of a re-sorted sheet, or start again each month. One or two cases show no habit.
CREATE OR REPLACE TEMP TABLE numbering AS
SELECT count() >= 3 AND 2 * count() FILTER (names_the_same_job) < count() AS numbered_anew FROM (
    SELECT bool_or(new.start = old.start OR (new.machine = old.machine AND new.component = old.component))
           AS names_the_same_job
    FROM (SELECT *, id_key(record_id) AS key FROM file_rows) AS new
    SEMI JOIN (FROM file_ids WHERE lines = 1) USING (farm, key)
    JOIN (SELECT *, id_key(record_id) AS key FROM versions, file_span
          WHERE is_current AND farm IN (SELECT farm FROM file_rows)
            AND start BETWEEN first_start - to_days(month) AND last_start + to_days(month)
    ) AS old USING (key)
    GROUP BY key);

-- How much of each earlier import the file repeats. That tells a new copy of a sheet, which should still
-- have all its records, from a sheet of the next weeks or from another log of the same machines.
CREATE OR REPLACE TEMP TABLE imports_repeated AS
SELECT change_id, count() AS records, count(job.start) AS repeated,
       count() FILTER (versions.start BETWEEN first_start AND last_start) AS in_span,
       min(job.start) AS first_repeated, max(job.start) AS last_repeated
FROM versions CROSS JOIN file_span
LEFT JOIN (SELECT DISTINCT machine, component, start FROM file_rows) AS job USING (machine, component, start)
WHERE is_current AND NOT entered_by_hand GROUP BY change_id;

CREATE OR REPLACE TEMP TABLE free_rows AS
SELECT file_rows.*, id_key(record_id) AS key, numbered_anew,
       numbers_are_ids AND NOT numbered_anew AND file_ids.lines = 1 AS id_counts,
       coalesce(id_key(record_id) IN (SELECT key FROM stored_ids WHERE in_span), false) AS id_is_taken,
       min(machine) OVER (PARTITION BY start) = max(machine) OVER (PARTITION BY start) AS start_is_its_own
FROM file_rows SEMI JOIN unmatched USING (row) CROSS JOIN id_habits CROSS JOIN numbering
LEFT JOIN file_ids ON file_ids.farm = file_rows.farm AND file_ids.key = id_key(record_id);

CREATE OR REPLACE TEMP TABLE free_records AS
WITH whole_file AS (SELECT min(first_repeated) AS first, max(last_repeated) AS last FROM imports_repeated)
SELECT versions.*, id_key(record_id) AS key, coalesce(stored_ids.lines = 1, true) AS id_counts,
       coalesce(id_key(record_id) IN (SELECT key FROM file_ids), false) AS id_is_taken,
       -- An export of the last few days has left behind the jobs before its first.
       $may_roll AND (start < first_start OR coalesce("end" < (SELECT min("end") FROM file_rows), false))
           AS has_rolled_off,
       -- The file should have this job, since it repeats most of its import, or jobs of the days around it.
       coalesce(
           is_current AND NOT entered_by_hand AND id NOT IN (FROM of_another_time)
           AND NOT (is_foreign AND $may_roll)
           AND (whole_file.first <> start OR whole_file.last <> start OR EXISTS (FROM matches))
           AND (2 * its.repeated >= its.records
                OR (start BETWEEN first_start - to_days(if(EXISTS (FROM matches), days, 0))
                          AND last_start + to_days(days)
                    AND (its.repeated > 0 OR (its.in_span < 3 AND NOT is_foreign)))),
           false) AS dropped
FROM (SELECT *, id IN (FROM foreign_records) AS is_foreign FROM versions) AS versions
ANTI JOIN matches USING (id) CROSS JOIN file_span CROSS JOIN whole_file
LEFT JOIN imports_repeated AS its USING (change_id)
LEFT JOIN stored_ids ON stored_ids.farm = versions.farm AND stored_ids.key = id_key(record_id);

CREATE OR REPLACE TEMP TABLE pairs AS
WITH near AS (
    SELECT row, version FROM free_rows JOIN free_records USING (plain_name, start)
    UNION
    SELECT row, version FROM free_rows AS new JOIN free_records AS old USING (key, machine)
    WHERE new.id_counts AND old.id_counts
    UNION
    SELECT row, version FROM free_rows AS new JOIN free_records AS old USING (key, farm, start)
    WHERE new.id_counts AND old.id_counts
    UNION
    SELECT row, version FROM free_rows JOIN (FROM free_records WHERE dropped) USING (farm, start)
    UNION
    SELECT row, version FROM free_rows JOIN (FROM free_records WHERE dropped) USING (machine)
    UNION
    SELECT row, version FROM free_rows AS new JOIN (
        FROM free_records WHERE covers_until(start, start_is_date, "end") > (SELECT first_start FROM file_span)
    ) AS old USING (machine)
    WHERE new.start < covers_until(old.start, old.start_is_date, old."end")
      AND old.start < covers_until(new.start, new.start_is_date, new."end")
)
SELECT new.row, old.id, old.version, old.is_current, old.entered_by_hand, old.is_foreign, new.start_is_its_own,
       new.file_names_farms, equal(new.own_number, old.id) AS same_own_number,
       -- The newest row does not stand in for a job that has rolled off. One among the known rows may.
       old.dropped AND (NOT old.has_rolled_off OR (
           days_between(new.start, old.start) <= days
           AND equal(new.start < (SELECT max(start) FROM offered SEMI JOIN matches USING (row)), true))) AS dropped,

       new.machine = old.machine AS same_machine,
       new.farm = old.farm AS same_farm,
       new.plain_name = old.plain_name AND NOT same_machine AS namesake,
       least(new.component_id, old.component_id) = 0 AS one_component_unnamed,
       new.component = old.component OR one_component_unnamed AS components_agree,
       new.component = old.component AND NOT one_component_unnamed AS same_named_component,

       new.start = old.start AS same_start,
       same_machine AND new.component = old.component AND same_start AS same_job,
       NOT (new.start_is_date OR old.start_is_date) AS both_timed,
       equal(new."end", old."end") AND NOT (new.end_is_date OR old.end_is_date) AS same_end,
       NOT (new.start_is_date AND old.start_is_date)
           AND new.start < covers_until(old.start, old.start_is_date, old."end")
           AND old.start < covers_until(new.start, new.start_is_date, new."end") AS overlap,
       days_between(new.start, old.start) AS days_apart,
       days_apart <= 1 AS within_a_day,
       days_apart <= days AS within_days,
       days_apart <= month AS within_a_month,
       both_timed AND new.start::TIME = old.start::TIME AND equal(new."end"::TIME, old."end"::TIME)
           AS same_clock_times,
       -- A job's number and its times to the minute do not come round again by chance.
       same_clock_times AND strftime(new.start, '%m-%d') = strftime(old.start, '%m-%d') AS other_year_only,
       old."end" IS NULL AND old.downtime_hours IS NULL
           AND (new."end" IS NOT NULL OR new.downtime_hours IS NOT NULL OR equal(new.still_down, false))
           AS closes_it,

       equal(new.key, old.key) AND new.id_counts AND old.id_counts AS same_id,
       -- Two ids tell two jobs apart, unless one is now on another job: then the rows were numbered anew.
       agree(new.key, old.key) OR new.numbered_anew OR (same_farm AND (new.id_is_taken OR old.id_is_taken))
           AS ids_allow,

       agree(lower(new.position), lower(old.position)) AS positions_agree,
       agree(new.failure, old.failure) AND agree(new.outside, old.outside) AS kinds_agree,
       agree(new."end", old."end") AND agree(round(new.downtime_hours, 6), round(old.downtime_hours, 6))
           AS ends_agree,
       equal(lower(new.note), lower(old.note)) AS same_note,
       [$equalities_of_details] AS details,
       kinds_agree AND NOT list_contains(details, false) AS no_conflict,
       len(list_filter(details, lambda is_equal: is_equal)) + equal(new.key, old.key)::INTEGER AS equal_details
FROM near JOIN free_rows AS new USING (row) JOIN free_records AS old USING (version) CROSS JOIN file_span
-- Another sheet of the same file may repeat a job, but never corrects it.
WHERE NOT old.from_this_file OR (same_job AND no_conflict);

-- Two layouts that tell of one stop are no question, since the proposal `same-stops` joins their records.
INSERT INTO two_sources SELECT row, id FROM pairs
WHERE is_foreign AND same_machine AND overlap AND NOT (dropped OR same_id);
