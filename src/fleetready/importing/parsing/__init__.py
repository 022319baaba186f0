"""Stage 4 of an import: parsing the text of each mapped column into names, dates, numbers or categories."""
