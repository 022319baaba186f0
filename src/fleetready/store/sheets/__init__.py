"""Keeping every cell of the uploaded sheets in the workspace, and querying those cells."""
