"""What is the least channel that meets the risk? Internal."""
