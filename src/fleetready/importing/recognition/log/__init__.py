"""Guessing which column of a log holds each field. Each module handles a few fields; `logs` combines them."""
