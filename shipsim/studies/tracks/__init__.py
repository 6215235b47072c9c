"""How did recorded ships sail the channel? Internal."""
