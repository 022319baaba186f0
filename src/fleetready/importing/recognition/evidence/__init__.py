"""What a column's header and values say about it."""
