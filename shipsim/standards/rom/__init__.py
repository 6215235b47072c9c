"""The Spanish recommendations ROM 3.1. Internal."""
