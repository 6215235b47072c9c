"""Results for GIS and CAD. Internal."""
