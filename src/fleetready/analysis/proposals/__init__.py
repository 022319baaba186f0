"""Proposals: settings that the log suggests, such as seasons, which do nothing until the user accepts."""
