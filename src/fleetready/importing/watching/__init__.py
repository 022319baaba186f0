"""Importing the files of a watched folder automatically, with no user there to answer questions."""
