"""Proposals: changes that the log itself suggests, which do nothing until the user accepts them."""
