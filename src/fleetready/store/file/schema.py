"""The tables of a workspace file, and the migrations that upgrade each older format."""

from pathlib import Path

from fleetready.domain.kinds import KINDS, LOG
from fleetready.store.file.sql import Connection


def _with_columns(**columns: list[str]) -> str:
    return "".join(
        f"ALTER TABLE {table}{twin} ADD COLUMN {column};"
        for table in columns
        for column in columns[table]
        for twin in ("", "_history")
    )


def _with_tables(**columns: str) -> str:
    return "".join(
        f"""CREATE TABLE {table} (id VARCHAR, change_id INTEGER, {columns[table]});
            CREATE TABLE {table}_history AS SELECT *, 0 AS replaced_by FROM {table};"""
        for table in columns
    )


# MIGRATIONS[n] is the SQL that turns format n + 1 into format n + 2. A new workspace runs them all,
# so that new and migrated files cannot differ.
MIGRATIONS: list[str] = [
    # Format 2 keeps the text of each optional cell that could not be read, as a JSON object by field.
    """ALTER TABLE records ADD COLUMN unread_cells VARCHAR;
       ALTER TABLE records_history ADD COLUMN unread_cells VARCHAR""",
    # Format 3 has stops with an outside cause, and rows that count several failures or name a shift.
    """ALTER TABLE records ADD COLUMN outside BOOLEAN;
       ALTER TABLE records ADD COLUMN failure_count DOUBLE;
       ALTER TABLE records ADD COLUMN shift VARCHAR;
       ALTER TABLE records_history ADD COLUMN outside BOOLEAN;
       ALTER TABLE records_history ADD COLUMN failure_count DOUBLE;
       ALTER TABLE records_history ADD COLUMN shift VARCHAR""",
    # Format 4 keeps the user's answer to each proposal, and the data that the accepted ones add.
    _with_tables(
        answers="question VARCHAR, answer VARCHAR, terms VARCHAR, description VARCHAR",
        text_rules="words VARCHAR, component VARCHAR, kind VARCHAR, is_proposed BOOLEAN",
        service_dates="farm VARCHAR, machine VARCHAR, in_service TIMESTAMP, retired TIMESTAMP",
        open_repairs="farm VARCHAR, machine VARCHAR, start TIMESTAMP, still_down BOOLEAN",
    ),
    # Format 5 has the stock of each part and its lead time, and the age from which a listed life was watched.
    _with_columns(components=["on_hand DOUBLE", "lead_days DOUBLE"], lives=["entry_hours DOUBLE"]),
    # Format 6 has the targets of single farms and models, and the model that a log gives a machine.
    _with_tables(targets="farm VARCHAR, model VARCHAR, target DOUBLE")
    + _with_columns(records=["model VARCHAR"]),
    # Format 7 has distances and months, answers on meters, machines' moves, and farms' time zones.
    _with_columns(
        records=["meter_unit VARCHAR"],
        machines=["meter_unit VARCHAR"],
        lives=["age_unit VARCHAR"],
        readings=["age_unit VARCHAR"],
        tasks=["interval_months DOUBLE", "interval_km DOUBLE", "interval_miles DOUBLE"],
        accepted_intervals=["interval_km DOUBLE"],
    )
    + _with_tables(
        odometers="farm VARCHAR, machine VARCHAR, meter_unit VARCHAR",
        meter_falls="farm VARCHAR, machine VARCHAR, day DATE, answer VARCHAR",
        moves="farm VARCHAR, machine VARCHAR, day DATE, to_farm VARCHAR, to_machine VARCHAR",
        zones="farm VARCHAR, zone VARCHAR",
    ),
    # Format 8 keeps the uploaded rows, what their values mean, and which fields were corrected by hand.
    Path(__file__).with_name("format_8.sql").read_text(encoding="utf-8"),
    # Format 9 has machines' types, their supply, crops and weather, the visits that calendars were given,
    # the moves of stock, campaigns, the files and rows of watched folders, and the messages that were sent.
    # A campaign has a row for each machine, with its share of the cost.
    _with_columns(
        seasons=["type VARCHAR"],
        components=["counted_on TIMESTAMP"],
        machines=[
            *(
                "type VARCHAR",
                "fed_by VARCHAR",
                "hectares DOUBLE",
                "capacity_mm_day DOUBLE",
                "flow_m3_h DOUBLE",
            ),
            *(
                "soil VARCHAR",
                "soil_water_mm DOUBLE",
                "crop VARCHAR",
                "planted TIMESTAMP",
                "harvested TIMESTAMP",
            ),
            *("yield_t_ha DOUBLE", "price_per_t DOUBLE"),
        ],
    )
    + _with_tables(
        plantings="""farm VARCHAR, machine VARCHAR, crop VARCHAR, planted TIMESTAMP, harvested TIMESTAMP,
            yield_t_ha DOUBLE, price_per_t DOUBLE""",
        weather="""farm VARCHAR, date TIMESTAMP, month DOUBLE, eto_mm DOUBLE, rain_mm DOUBLE, tmin_c DOUBLE,
            tmax_c DOUBLE, latitude DOUBLE""",
        crops="""crop VARCHAR, initial_days DOUBLE, development_days DOUBLE, middle_days DOUBLE,
            late_days DOUBLE, kc_first DOUBLE, kc_middle DOUBLE, kc_last DOUBLE, least_roots_m DOUBLE,
            most_roots_m DOUBLE, depletion_share DOUBLE, ky DOUBLE""",
        campaigns="""campaign VARCHAR, farm VARCHAR, machine VARCHAR, day DATE, component VARCHAR,
            measure VARCHAR, cost DOUBLE, action VARCHAR""",
        stock_moves="component VARCHAR, what VARCHAR, entered TIMESTAMP, day DATE, quantity DOUBLE",
        waiting_rows="record BIGINT, why VARCHAR, other BIGINT",
    )
    + """CREATE TABLE sent_visits (uid VARCHAR, farm VARCHAR, day DATE, summary VARCHAR, sequence BIGINT);
         CREATE TABLE arrivals (
             id INTEGER, folder VARCHAR, file VARCHAR, size BIGINT, modified TIMESTAMP, seen TIMESTAMP,
             digest VARCHAR, outcome VARCHAR, import_id INTEGER, added BIGINT);
         CREATE TABLE sends (
             uid VARCHAR, recipient VARCHAR, what VARCHAR, state VARCHAR, tried TIMESTAMP, tries INTEGER)""",
]

TABLE_KEYS: dict[str, tuple[str, ...]] = {
    "settings": ("name",),
    "mappings": ("headers",),
    "meanings": ("layout", "header", "value"),
    "register_cells": ("farm", "machine", "header"),
    "merges": ("what", "farm", "spelling"),
    "seasons": ("season", "farm", "type"),
    "working_hours": ("farm", "weekday"),
    "targets": ("farm", "model"),
    "zones": ("farm",),
    "moves": ("farm", "machine", "day"),
    "odometers": ("farm", "machine"),
    "meter_falls": ("farm", "machine", "day"),
    "answers": ("question",),
    "text_rules": ("words",),
    "service_dates": ("farm", "machine"),
    "open_repairs": ("farm", "machine", "start"),
    "stock_moves": ("component", "what", "entered"),
    "campaigns": ("campaign", "farm", "machine"),
    "accepted_intervals": KINDS["tasks"].key,
    **{kind.table: kind.key for kind in KINDS.values() if kind is not LOG},
}
# A machine's rows in these tables follow it when it moves to another farm.
MOVING_TABLES = (
    "machines",
    "register_cells",
    "plantings",
    "tasks",
    "accepted_intervals",
    "service_dates",
    "open_repairs",
    "odometers",
    "meter_falls",
    "campaigns",
)
VERSIONED_TABLES = ("records", "sheets", "source_rows", "corrections", "waiting_rows", *TABLE_KEYS)


def format_version() -> int:
    return len(MIGRATIONS) + 1


def create(db: Connection) -> None:
    db.execute(Path(__file__).with_name("schema.sql").read_text(encoding="utf-8"))
    versioned = db.execute(
        """SELECT table_name FROM duckdb_columns()
           WHERE database_name = current_database() AND column_name = 'change_id'"""
    )
    for (table,) in versioned.fetchall():
        db.execute(f"CREATE TABLE {table}_history AS SELECT *, 0 AS replaced_by FROM {table} LIMIT 0")
    db.execute("INSERT INTO workspace VALUES (1, 'empty')")
    migrate(db, 1)


def migrate(db: Connection, version: int) -> None:
    for step in MIGRATIONS[version - 1 :]:
        db.execute(step)
    db.execute(f"UPDATE workspace SET format_version = {format_version()}")
