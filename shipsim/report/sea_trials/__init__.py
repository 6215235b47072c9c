"""The page and tables of sea trials. Internal."""
