"""The third stage of an import: deciding what kind of table a file holds, and which column is which field."""
