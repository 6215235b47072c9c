"""The volume and cost of dredging a layout."""
