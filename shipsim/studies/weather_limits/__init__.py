"""In what weather does the channel meet its risk? Internal."""
