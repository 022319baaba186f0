"""How often to service, and on which days."""
