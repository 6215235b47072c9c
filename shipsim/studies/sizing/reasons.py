"""Why a reach has no width, or is wider than the risk asks."""

import numpy as np

from shipsim.studies.sizing.freedom import SAME_PLACE, SIDES
from shipsim.studies.sizing.search import TOLERANCE, Search

NEAR_A_REFUSAL = 1.0  # m, beside the search's tolerance


def reason_for(search: Search, index: int) -> str | None:
    best = search.best
    rooms = best.rooms[index]
    if (rooms >= 0).all():
        refusal = _refusal_beside(search.narrower_refused.get(index), best.spans[index])
        return refusal and f"the risk would allow less, but narrower cannot be sailed: {refusal}"
    if np.isnan(rooms).any():
        return "no width, because a reach before it has none."
    by_condition = {each.name: each.reaches[index].reason for each in search.results.conditions}
    failures = [f'In "{name}": {why}' for name, why in by_condition.items() if why]
    refusal = _refusal_beside(search.wider_refused.get(index), best.spans[index])
    sentences = [
        f"no width up to {best.layout.toes[index].sum():.0f} m meets the risk.",
        *_stopped_toes(search, index),
        *failures[:1],
        *([f"Any wider: {refusal}"] if refusal else []),
    ]
    return " ".join(sentences)


def _refusal_beside(refused: tuple[float, str] | None, spans: np.ndarray) -> str | None:
    if refused and (np.abs(spans - refused[0]) <= NEAR_A_REFUSAL + 2 * TOLERANCE * spans).any():
        return refused[1]
    return None


def _stopped_toes(search: Search, index: int) -> list[str]:
    """The keep-out areas that stand where the reach lacks room."""
    limits = search.freedom.limits
    sentences = []
    for side, word in enumerate(SIDES):
        toe = search.best.layout.toes[index, side]
        room = search.best.rooms[index, side]
        # With one toe fixed, the room on its side too must come from the other.
        lacks = room < 0 or search.freedom.fixed_side == 1 - side
        if lacks and toe >= limits.distances[index, side] - SAME_PLACE and side != search.freedom.fixed_side:
            short = f", about {max(-room, 1):.0f} m short" if -np.inf < room < 0 else ""
            sentences.append(
                f'The keep-out area "{limits.names[index][side]}" stops the {word} toe {toe:.0f} m from the '
                f"centreline{short}. Move the route away from it."
            )
    return sentences
