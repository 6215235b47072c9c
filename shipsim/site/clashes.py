"""Land, quays and keep-out areas that a layout would cut, so that none is cut in silence."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely

from shipsim.errors import InputError
from shipsim.scenario.schema import Scenario
from shipsim.site.excavation import Excavation, excavation_of, ground_is_known, overdepth_of
from shipsim.site.keep_out import keep_out_areas
from shipsim.site.soil import strata_of
from shipsim.waterway.site import Site

SMALLEST = 0.5  # m2: less is the rounding of a shared border
JOINED_WITHIN = 50.0  # m between stretches that are told as one
LISTED_STRETCHES = 3


@dataclass(frozen=True)
class Clash:
    kind: Literal["land", "structure", "keep_out"]
    name: str
    area: float
    words: str  # for a client


def dredging_warnings(scenario: Scenario, site: Site) -> list[str]:
    """What every study must say of the cut. Keys that the site shows to be wrong are refused."""
    check_dredging(scenario, site)
    channel = scenario.channel
    warnings = []
    if channel.outside_depth is not None and any(each.slope != channel.side_slope for each in strata_of(scenario)):
        warnings.append(
            "The slopes of dredging.layers shape the dredged volume only. Without a survey, the ship sails between "
            f"banks of channel.side_slope ({channel.side_slope:g}); set it to the steepest slope to be safe."
        )
    # Banks of land at outside_depth may be a canal that is already there.
    if channel.depths and (channel.bathymetry or scenario.dredging or scenario.keep_out):
        excavation = excavation_of(scenario, site)
        # Charted structures were named when the bottom was laid.
        warnings += [clash.words for clash in (*_land(scenario, excavation), *_kept_out(scenario, excavation))]
    return warnings


def check_dredging(scenario: Scenario, site: Site) -> None:
    keep_out_areas(scenario, site)
    table = scenario.dredging
    if table is None:
        return
    names = [reach.name for reach in site.reaches]
    for number, entry in enumerate(table.siltation, 1):
        if entry.reach is not None and entry.reach not in names:
            raise InputError(
                f'dredging.siltation[{number}].reach: there is no reach "{entry.reach}"; the reaches are '
                f"{', '.join(names)}."
            )
    base = table.layers[-1].down_to if table.layers else None
    deepest = max(scenario.channel.depths, default=-np.inf) + overdepth_of(scenario)
    if base is not None and deepest > base + 1e-6:
        raise InputError(
            f"dredging.layers[{len(table.layers)}].down_to: the soil is described to {base:g} m, but the cut goes to "
            f"{deepest:g} m. Add a layer below it, or remove this key."
        )


def land_in(scenario: Scenario, excavation: Excavation) -> np.ndarray:
    """The cells that are charted as land, or that are above chart datum and dry in every condition."""
    highest = max(0.0, *(each.water_level for each in scenario.conditions))
    return excavation.ground.charted_land | (excavation.ground.depth + highest <= 0)


def clashes_of(scenario: Scenario, excavation: Excavation) -> list[Clash]:
    if not scenario.channel.depths:
        return []
    return [*_land(scenario, excavation), *_structures(excavation), *_kept_out(scenario, excavation)]


def _land(scenario: Scenario, excavation: Excavation) -> list[Clash]:
    cut = land_in(scenario, excavation) & (excavation.area > 0)
    area = float(excavation.area[cut].sum())
    if area < SMALLEST:
        return []
    volume = excavation.volume[cut].sum()
    words = (
        f"The dredging cuts {area:,.0f} m² of land {_where(excavation, np.nonzero(cut)[0])}. That is "
        f"{volume:,.0f} m³, or {100 * volume / excavation.volume.sum():.1f} % of the volume."
    )
    charted = cut & excavation.ground.charted_land
    if charted.any():
        words += (
            f" A chart gives no heights, so its land is taken as {-excavation.ground.depth[charted].min():.0f} m high; "
            "a land survey is needed for the true volume."
        )
    return [Clash("land", "land", area, words)]


def _structures(excavation: Excavation) -> list[Clash]:
    """One that stands between the toes must go even where the water is deep enough."""
    structures = excavation.ground.structures
    if not structures:
        return []
    strips = _Strips(excavation, np.maximum(excavation.cut_share, excavation.floor_share))
    clashes = []
    for name in dict.fromkeys(name for name, _ in structures):
        area, rows = strips.within(shapely.union_all([shape for own, shape in structures if own == name]))
        if area >= SMALLEST:
            words = (
                f"The channel or its slopes take {area:,.0f} m² where the chart shows: {name}, "
                f"{_where(excavation, rows)}. Removal is not in the volume or the cost."
            )
            clashes.append(Clash("structure", name, area, words))
    return clashes


def _kept_out(scenario: Scenario, excavation: Excavation) -> list[Clash]:
    if not scenario.keep_out:
        return []
    is_known = ground_is_known(scenario)
    strips = _Strips(excavation, excavation.cut_share if is_known else excavation.floor_share)
    clashes = []
    for name, shape in keep_out_areas(scenario, excavation.site):
        area, rows = strips.within(shape)
        if area >= SMALLEST:
            verb = "dredging cuts" if is_known else "channel takes"
            words = f'The {verb} {area:,.0f} m² of the keep-out area "{name}" {_where(excavation, rows)}.'
            clashes.append(Clash("keep_out", name, area, words))
    return clashes


class _Strips:
    """Shapes are met as polygons, so that one thinner than a cell is found too."""

    def __init__(self, excavation: Excavation, share: np.ndarray) -> None:
        self._polygons, self._rows = excavation.strips(share)
        self._tree = shapely.STRtree(self._polygons)

    def within(self, shape: shapely.Geometry) -> tuple[float, np.ndarray]:
        """The area that they share with it, and in which rows."""
        met = self._tree.query(shape, "intersects")
        areas = shapely.area(shapely.intersection(self._polygons[met], shape))
        return float(areas.sum()), self._rows[met[areas > 1e-6]]


def _where(excavation: Excavation, rows: np.ndarray) -> str:
    rows = np.unique(rows)
    starts = excavation.borders[rows]
    ends = excavation.borders[rows + 1]
    gaps = np.flatnonzero(starts[1:] - ends[:-1] > JOINED_WITHIN)
    stretches = list(zip(starts[np.append(0, gaps + 1)], ends[np.append(gaps, -1)], strict=True))
    listed = ", ".join(f"{start:.0f} to {end:.0f} m" for start, end in stretches[:LISTED_STRETCHES])
    if len(stretches) > LISTED_STRETCHES:
        listed += f" and further stretches up to {ends[-1]:.0f} m"
    reaches = excavation.site.reaches
    names = dict.fromkeys(reaches[number].name for number in excavation.reach_of_row[rows])
    return f"from {listed} along the route ({', '.join(names)})"
