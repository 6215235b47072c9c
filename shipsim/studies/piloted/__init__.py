"""How did people sail the channel? Internal."""
