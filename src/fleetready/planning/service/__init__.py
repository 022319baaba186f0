"""Plans how often to service each machine, and on which days."""
