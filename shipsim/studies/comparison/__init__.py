"""How do studies differ? Internal."""
