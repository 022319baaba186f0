"""What has come in and gone out. It is no data of the fleet, so undo leaves it alone."""
