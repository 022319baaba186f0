"""Stage 4: the text of each mapped column becomes names, dates, numbers and meanings."""
