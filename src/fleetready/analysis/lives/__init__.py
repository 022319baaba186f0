"""How long parts last, and whether machines are getting worse."""
