"""What holds for every alternative is said once."""

from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

Item = TypeVar("Item", bound=Hashable)


def split_shared(items: Mapping[str, Sequence[Item]]) -> tuple[list[Item], dict[str, list[Item]]]:
    """What every alternative has, and what is left to each."""
    first = next(iter(items.values()))
    everywhere = set(first).intersection(*items.values())
    shared = [item for item in first if item in everywhere]
    return shared, {name: [item for item in own if item not in everywhere] for name, own in items.items()}
