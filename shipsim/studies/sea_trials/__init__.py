"""How does the ship manoeuvre? Internal."""
