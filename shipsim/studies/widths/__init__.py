"""How wide must each reach be? Internal."""
