"""Forecasts of which machines and parts fail next, and tests of those forecasts on the past."""
