"""PIANC Report 121. Internal."""
