"""What happened: availability, repair times, lives and trends, on plain arrays and frames."""
