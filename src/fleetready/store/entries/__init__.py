"""Storing what users enter besides the log: settings, answers to proposals, machine moves and stock."""
