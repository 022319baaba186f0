"""The workspace format, and the steps from each older one."""

from pathlib import Path

from fleetready.domain.kinds import KINDS, LOG
from fleetready.store.sql import Connection

# MIGRATIONS[n] is the SQL that turns format n + 1 into format n + 2. A new workspace runs them all,
# so that new and migrated files cannot differ.
MIGRATIONS: list[str] = [
    # Format 2 keeps the text of each optional cell that could not be read, as a JSON object by field.
    """ALTER TABLE records ADD COLUMN unread_cells VARCHAR;
       ALTER TABLE records_history ADD COLUMN unread_cells VARCHAR""",
    # Format 3 has outside stops, which are no failures, and rows that are tallies or belong to a shift.
    """ALTER TABLE records ADD COLUMN outside BOOLEAN;
       ALTER TABLE records ADD COLUMN failure_count DOUBLE;
       ALTER TABLE records ADD COLUMN shift VARCHAR;
       ALTER TABLE records_history ADD COLUMN outside BOOLEAN;
       ALTER TABLE records_history ADD COLUMN failure_count DOUBLE;
       ALTER TABLE records_history ADD COLUMN shift VARCHAR""",
    # Format 4 keeps what was answered to each proposal, and what the accepted ones need.
    "".join(
        f"""CREATE TABLE {table} (id VARCHAR, change_id INTEGER, {columns});
            CREATE TABLE {table}_history AS SELECT *, 0 AS replaced_by FROM {table};"""
        for table, columns in {
            "answers": "question VARCHAR, answer VARCHAR, terms VARCHAR, description VARCHAR",
            "text_rules": "words VARCHAR, component VARCHAR, kind VARCHAR, is_proposed BOOLEAN",
            "service_dates": "farm VARCHAR, machine VARCHAR, in_service TIMESTAMP, retired TIMESTAMP",
            "open_repairs": "farm VARCHAR, machine VARCHAR, start TIMESTAMP, still_down BOOLEAN",
        }.items()
    ),
    # Format 5 has the stock of each part and its lead time, and the age from which a listed life was watched.
    "".join(
        f"""ALTER TABLE {table} ADD COLUMN {column} DOUBLE;
            ALTER TABLE {table}_history ADD COLUMN {column} DOUBLE;"""
        for table, column in (
            ("components", "on_hand"),
            ("components", "lead_days"),
            ("lives", "entry_hours"),
        )
    ),
    # Format 6 has the targets of single farms and models, and the model that a log gives a machine.
    """CREATE TABLE targets (id VARCHAR, change_id INTEGER, farm VARCHAR, model VARCHAR, target DOUBLE);
       CREATE TABLE targets_history AS SELECT *, 0 AS replaced_by FROM targets;
       ALTER TABLE records ADD COLUMN model VARCHAR;
       ALTER TABLE records_history ADD COLUMN model VARCHAR""",
]

TABLE_KEYS: dict[str, tuple[str, ...]] = {
    "settings": ("name",),
    "mappings": ("headers",),
    "merges": ("what", "farm", "spelling"),
    "seasons": ("season", "farm"),
    "working_hours": ("farm", "weekday"),
    "targets": ("farm", "model"),
    "answers": ("question",),
    "text_rules": ("words",),
    "service_dates": ("farm", "machine"),
    "open_repairs": ("farm", "machine", "start"),
    "accepted_intervals": KINDS["tasks"].key,
    **{kind.table: kind.key for kind in KINDS.values() if kind is not LOG},
}
VERSIONED_TABLES = ("records", *TABLE_KEYS)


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
