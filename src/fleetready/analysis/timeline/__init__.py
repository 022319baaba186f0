"""When each machine was required to work, and when it stood still."""
