"""How machine models compare, and whether a design can meet a target."""
