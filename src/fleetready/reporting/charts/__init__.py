"""Charts as plain data, and the two ways of drawing them."""
