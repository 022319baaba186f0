"""Measuring the evidence, in a column's header and values, for which field the column holds."""
