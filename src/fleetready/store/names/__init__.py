"""Telling which machine, component or farm a name means, across spellings and moves between farms."""
