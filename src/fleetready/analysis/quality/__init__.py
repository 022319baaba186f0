"""The records and names that deserve a second look."""
