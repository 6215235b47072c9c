"""The client's report on a comparison of alternatives: one description of it, written as HTML and as Word."""
