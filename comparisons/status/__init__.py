"""How a comparison stands, and what needs doing next."""
