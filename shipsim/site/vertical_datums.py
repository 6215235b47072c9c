"""Whether the sources of a site's depths are measured from the same level."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from shipsim.errors import InputError
from shipsim.formats.unit_words import unit_word
from shipsim.formats.vertical_datum import CHART_DATUM, datum_named, is_for_charts


@dataclass(frozen=True)
class DatumSource:
    name: str
    datum: str | None  # as the file states it
    has_offset: bool  # the user gave datum_offset, even of 0 m
    is_chart: bool = False  # whose datum is chart datum, whatever its name


def check_vertical_datums(sources: Sequence[DatumSource]) -> list[str]:
    """Refuse two datums that no offset reconciles, and warn of a zero that is unlikely to be chart datum."""
    stated = [(each, datum_named(each.datum or "")) for each in sources]
    charted = {datum for source, datum in stated if source.is_chart}
    unshifted = [(source.name, datum) for source, datum in stated if datum and not source.has_offset]
    for (name, datum), (other_name, other_datum) in combinations(unshifted, 2):
        if not _agree(datum, other_datum):
            raise InputError(
                f"{name} is measured from {datum}, and {other_name} from {other_datum}. Vertical datums are never "
                "converted: give the file that is not on chart datum a datum_offset, which is added to its depths. "
                'If its zero is 1.5 m above chart datum, write datum_offset = "-1.5 m"; if they are level, "0 m".'
            )
    return [
        f"channel.bathymetry: {name} is measured from {datum}, which is taken as chart datum. Chart datum is usually "
        "lower, so the water may be shallower than it seems. Set datum_offset to minus the height of that zero above "
        'chart datum, or to "0 m" if your water levels are measured from it too.'
        for name, datum in unshifted
        if not is_for_charts(datum) and datum not in charted
    ]


def _agree(datum: str, other: str) -> bool:
    if CHART_DATUM in (datum, other):
        return is_for_charts(datum) and is_for_charts(other)
    return unit_word(datum) == unit_word(other)
