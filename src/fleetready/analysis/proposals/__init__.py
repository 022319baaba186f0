"""Proposals: settings that the log suggests, such as seasons, for the user to accept or decline."""
