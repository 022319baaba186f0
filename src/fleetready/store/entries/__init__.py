"""What users enter beside the log: settings, answers, moves, stock and the like."""
