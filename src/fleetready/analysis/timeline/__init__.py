"""When each machine was required, and when it stood still."""
