"""The statistics of a fleet's past: availability, repair times, part lives and trends."""
