"""How likely is a passage to come to harm? Internal."""
