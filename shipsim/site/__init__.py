"""From a scenario to its site: route, bottom, marks, currents and records. Internal."""
