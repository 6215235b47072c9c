"""What do the design guides ask for? Internal."""
