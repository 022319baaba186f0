"""Importing the files of a folder while no one is there to be asked."""
