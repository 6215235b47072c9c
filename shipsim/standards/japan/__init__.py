"""The Japanese method. Internal."""
