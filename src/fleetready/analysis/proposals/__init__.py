"""What a log shows of itself: each finding is a proposal, which changes nothing until it is accepted."""
