"""Merging a log into the stored records, so that no job counts twice and no two jobs become one."""
