"""Reading a workspace into memory."""
