"""Constants that several packages share (SI, unless noted). Gravity is the kernel's, in kernel/maths.py."""

NAUTICAL_MILE = 1852.0
KNOT = NAUTICAL_MILE / 3600
TONNE_FORCE = 9806.65
SEA_WATER = 1025.0  # density
RUN_UP = 6.0  # ship lengths sailed before the first waypoint, so that ship, pilot and errors have settled there
