"""What a channel keeps of the files that its waypoints and edges came from, and when that no longer holds."""

from typing import Any

TITLES = {"waypoints": "Route from", "edges": "Edges from"}


def forget_file(channel: dict[str, Any], key: str) -> None:
    """Drop the note on how "waypoints" or "edges" were read, once they are replaced."""
    notes = channel.get("notes")
    channel["notes"] = [n for n in notes if not str(n).startswith(TITLES[key])] if isinstance(notes, list) else []


def forget_names(channel: dict[str, Any], waypoints: Any) -> None:
    """Waypoints that are only moved keep their names. Another route does not."""
    names = channel.get("waypoint_names")
    if not (isinstance(waypoints, list) and isinstance(names, list) and len(names) == len(waypoints)):
        channel.pop("waypoint_names", None)
