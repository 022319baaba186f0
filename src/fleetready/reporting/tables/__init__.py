"""What each column is called, and the tables that commands print."""
