"""Which kind of table it is, and the columns of the kinds that are no log."""
