"""The design guides' answers, for people. Internal."""
