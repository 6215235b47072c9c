"""An [[alternatives]] table: the keys that differ from the base case, and how they are laid over it."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict

from shipsim.scenario.base import Name, Table
from shipsim.scenario.channel_files import forget_file, forget_names
from shipsim.scenario.keys import parts_of

MOST_ALTERNATIVES = 20
Tables = dict[str, Any]

# A file's name may stand for these tables. An alternative that sets one of their keys changes what was read.
_READ_FROM_FILES = (("ship", "model"), ("pilot", "autopilot"))


class Alternative(Table):
    """Its other keys are a scenario's. Once loaded, they hold what their files held, as the base case's do."""

    model_config = ConfigDict(extra="allow")

    name: Name
    remove: Annotated[tuple[str, ...], BeforeValidator(lambda keys: [keys] if isinstance(keys, str) else keys)] = ()

    @property
    def changes(self) -> Tables:
        return self.model_extra or {}


def copied(value: Any) -> Any:
    """Tables and lists afresh; what they hold, such as a steering law, stays the same object."""
    if isinstance(value, dict):
        return {key: copied(item) for key, item in value.items()}
    return [copied(item) for item in value] if isinstance(value, list) else value


def holder_of(tables: Tables, key: str) -> Tables | None:
    """The table that has this dotted key, if any has."""
    parts = parts_of(key)
    node: Any = tables
    for part in parts[:-1]:
        node = node.get(part) if isinstance(node, dict) else None
    return node if parts and isinstance(node, dict) and parts[-1] in node else None


def laid_over(written: Tables, read: Tables, alternative: Alternative) -> Tables:
    """The alternative's own tables. `written` is the base case as given, and `read` the same with its files read."""
    tables: Tables = copied(written)
    changes = alternative.changes
    for table, key in _READ_FROM_FILES:
        tables[table] = (tables.get(table) or {}) | {key: copied(read[table][key])}
    for key in alternative.remove:
        holder = holder_of(tables, key)
        if holder is not None:
            del holder[parts_of(key)[-1]]
    if isinstance(changes.get("channel"), dict) and isinstance(tables.get("channel"), dict):
        _make_way(tables["channel"], changes["channel"])
    _merge(tables, copied(changes))
    return tables | {"name": alternative.name}


def _make_way(channel: Tables, changes: Tables) -> None:
    """Drop what the changes replace under another key."""
    edges = changes.get("edges")
    if changes.get("width") is not None and edges is None:
        channel.pop("edges", None)
        forget_file(channel, "edges")
    if edges is not None:
        channel.pop("width", None)
        forget_file(channel, "edges")
    old = channel.get("edges")
    if isinstance(edges, dict) and "chart" in edges and not (isinstance(old, dict) and "chart" in old):
        channel.pop("edges", None)
    if isinstance(edges, dict) and "file" in edges and "chart" not in edges and isinstance(old, dict):
        channel["edges"] = {} if "chart" in old else old
    if "waypoints" in changes:
        forget_names(channel, changes["waypoints"])


def _merge(tables: Tables, changes: Tables) -> None:
    for key, value in changes.items():
        old = tables.get(key)
        if isinstance(value, dict) and isinstance(old, str) and "file" not in value:
            old = tables[key] = {"file": old}
        if isinstance(value, dict) and isinstance(old, dict) and not _names_a_ship(key, value):
            _merge(old, value)
        else:
            tables[key] = value


def _names_a_ship(key: str, value: Tables) -> bool:
    return key == "model" and list(value) == ["model"]


def as_read(alternative: Alternative, base: Tables, own: Tables) -> Alternative:
    """The alternative, such that it needs no file to turn the resolved `base` into the resolved `own`.

    A key that it set is kept even where it equals the base case's, since that may be changed later.
    """
    remove = [".".join(parts_of(key)) for key in alternative.remove]

    def differences(theirs: Tables, ours: Tables, given: Mapping[str, Any], above: str) -> Tables:
        found = {}
        remove.extend(above + key for key in theirs if key not in ours)
        for key, value in ours.items():
            path = above + key
            both_tables = isinstance(value, dict) and isinstance(theirs.get(key), dict)
            inner = given.get(key, {})
            if both_tables and path not in remove and isinstance(inner, dict) and not _names_a_ship(key, inner):
                within = differences(theirs[key], value, inner, f"{path}.")
                if within:
                    found[key] = within
            elif key in given or path in remove or key not in theirs or value != theirs[key]:
                found[key] = value
                if both_tables:
                    remove.append(path)
        return found

    changes = differences(base, own, alternative.changes, "")
    return Alternative.model_validate(changes | {"name": alternative.name, "remove": list(dict.fromkeys(remove))})
