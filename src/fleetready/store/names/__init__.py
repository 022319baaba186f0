"""Resolving differently spelled, merged or moved names to one machine, component, farm or table row."""
