-- Workspace format 1. Once a format is released, change it only by a step in schema.py.
--
-- Each table that users change has an `id` and the `change_id` that wrote the row, and a twin
-- `<table>_history` (made in schema.py) with the versions that later changes replaced.

CREATE TABLE workspace (format_version INTEGER NOT NULL, revision VARCHAR NOT NULL);
CREATE TABLE changes (
    id INTEGER NOT NULL, made_at TIMESTAMP NOT NULL, made_by VARCHAR NOT NULL, action VARCHAR NOT NULL,
    description VARCHAR NOT NULL, added BIGINT, updated BIGINT, duplicates BIGINT, rejected BIGINT,
    undone_at TIMESTAMP, undone_by VARCHAR
);
CREATE TABLE machine_names (id INTEGER NOT NULL, farm VARCHAR NOT NULL, name VARCHAR NOT NULL);
CREATE TABLE component_names (id INTEGER NOT NULL, farm VARCHAR, name VARCHAR NOT NULL);

CREATE TABLE records (
    id BIGINT NOT NULL, change_id INTEGER NOT NULL, machine_id INTEGER NOT NULL, component_id INTEGER NOT NULL,
    position VARCHAR, failure BOOLEAN NOT NULL, replaced BOOLEAN,
    start TIMESTAMP NOT NULL, start_is_date BOOLEAN, "end" TIMESTAMP, end_is_date BOOLEAN, downtime_hours DOUBLE,
    work_start TIMESTAMP, hands_on_hours DOUBLE, meter DOUBLE, cause VARCHAR, remedy VARCHAR, cost DOUBLE,
    record_id VARCHAR, note VARCHAR, still_down BOOLEAN
);

-- In the tables below, `id` is the row's key fields in lower case.
CREATE TABLE settings (id VARCHAR, change_id INTEGER, name VARCHAR, value VARCHAR);
CREATE TABLE mappings (id VARCHAR, change_id INTEGER, headers VARCHAR, mapping VARCHAR);
CREATE TABLE merges (id VARCHAR, change_id INTEGER, what VARCHAR, farm VARCHAR, spelling VARCHAR, name VARCHAR);
CREATE TABLE seasons (id VARCHAR, change_id INTEGER, season VARCHAR, farm VARCHAR, first_day DATE, last_day DATE);
CREATE TABLE working_hours (
    id VARCHAR, change_id INTEGER, farm VARCHAR, weekday INTEGER, from_minute INTEGER, to_minute INTEGER
);
CREATE TABLE component_table (
    id VARCHAR, change_id INTEGER, farm VARCHAR, machine VARCHAR, component VARCHAR,
    mean_life_hours DOUBLE, mean_repair_hours DOUBLE, failures DOUBLE
);
CREATE TABLE machines (
    id VARCHAR, change_id INTEGER, farm VARCHAR, machine VARCHAR, model VARCHAR,
    in_service TIMESTAMP, retired TIMESTAMP, hours_per_day DOUBLE
);
CREATE TABLE components (
    id VARCHAR, change_id INTEGER, component VARCHAR, part_number VARCHAR, quantity DOUBLE, hands_on_hours DOUBLE,
    allowed_hours DOUBLE, waiting_hours DOUBLE, price DOUBLE, mean_life_hours DOUBLE, cause VARCHAR, remedy VARCHAR
);
CREATE TABLE lives (
    id VARCHAR, change_id INTEGER, component VARCHAR, farm VARCHAR, machine VARCHAR,
    hours DOUBLE, failed BOOLEAN, count DOUBLE, nth BIGINT
);
CREATE TABLE readings (
    id VARCHAR, change_id INTEGER, parameter VARCHAR, "group" VARCHAR, unit VARCHAR, hours DOUBLE, value DOUBLE
);
CREATE TABLE tasks (
    id VARCHAR, change_id INTEGER, task VARCHAR, interval_hours DOUBLE, interval_days DOUBLE,
    model VARCHAR, farm VARCHAR, machine VARCHAR, component VARCHAR, replaces BOOLEAN,
    last_done TIMESTAMP, last_done_meter DOUBLE, parameter VARCHAR, "group" VARCHAR,
    upper_limit DOUBLE, lower_limit DOUBLE, service_cost DOUBLE, repair_cost DOUBLE,
    service_hours DOUBLE, repair_hours DOUBLE, safety BOOLEAN
);
CREATE TABLE accepted_intervals (
    id VARCHAR, change_id INTEGER, task VARCHAR, model VARCHAR, farm VARCHAR, machine VARCHAR, interval_hours DOUBLE
);
CREATE TABLE operations (
    id VARCHAR, change_id INTEGER, model VARCHAR, main_parameter DOUBLE, operation VARCHAR, kind VARCHAR,
    "interval" DOUBLE, interval_unit VARCHAR, main_hours DOUBLE, auxiliary_hours DOUBLE,
    complexity DOUBLE, auxiliary_complexity DOUBLE
);
CREATE TABLE model_supplies (
    id VARCHAR, change_id INTEGER, model VARCHAR, fluid_grades DOUBLE, tools DOUBLE, service_points DOUBLE,
    standard_sizes DOUBLE, standard_parts DOUBLE
);
CREATE TABLE model_parts (
    id VARCHAR, change_id INTEGER, model VARCHAR, assembly VARCHAR, part VARCHAR, price DOUBLE, repair_cost DOUBLE,
    reusable_share DOUBLE, repairable_share DOUBLE, equipment_factor DOUBLE
);
CREATE TABLE repair_steps (
    id VARCHAR, change_id INTEGER, model VARCHAR, assembly VARCHAR, part VARCHAR, step VARCHAR,
    main_hours DOUBLE, auxiliary_hours DOUBLE, skill_factor DOUBLE
);
CREATE TABLE model_components (
    id VARCHAR, change_id INTEGER, model VARCHAR, component VARCHAR, mean_life_hours DOUBLE, mean_repair_hours DOUBLE
);
