"""The most that a file may hold. Each is checked before the file is loaded."""

MAX_TEXT_BYTES = 8 * 1024**3
MAX_ROWS = 50_000_000
MAX_COLUMNS = 500
MAX_CELL_CHARACTERS = 32_767
MAX_LINE_BYTES = 1024**2
MAX_UNPACKED_BYTES = 600 * 1024**2
MAX_SHEET_CELLS = 25_000_000
