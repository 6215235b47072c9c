"""One source of depths onto a site's grid, settling from the route what the file left open."""

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.depths import Survey
from shipsim.site.crests import lies_on_grid, survey_shoals
from shipsim.site.grid_cells import node_step
from shipsim.waterway.projection import LONLAT
from shipsim.waterway.site import ON_TOE, Site

WET = 0.5  # m of water
WET_SHARE = 0.9


def within_edges(site: Site) -> np.ndarray:
    return (site.offsets >= site.port_edge[:, None] - ON_TOE) & (site.offsets <= site.starboard_edge[:, None] + ON_TOE)


def beyond_edges(site: Site) -> np.ndarray:
    """How far each node is outside the nearer toe; negative inside."""
    return np.maximum(site.port_edge[:, None] - site.offsets, site.offsets - site.starboard_edge[:, None])


def wholly_within_edges(site: Site) -> np.ndarray:
    """The cells that nowhere reach past a toe, where a bank may begin. A toe runs straight between sections."""

    def nearest(toe: np.ndarray) -> np.ndarray:
        padded = np.pad(toe, 1, mode="reflect", reflect_type="odd")
        return (toe + np.minimum(toe, np.minimum(padded[:-2], padded[2:])))[:, None] / 2

    half = node_step(site) / 2 - ON_TOE
    return (site.offsets - half >= -nearest(-site.port_edge)) & (site.offsets + half <= nearest(site.starboard_edge))


def nodes_in(site: Site, crs: str | None, shift: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
    """The grid's nodes in `crs`, flat; `shift` moves them along the route, in sections."""
    east, north = site.centreline.position(site.stations[:, None] + shift * site.spacing, site.offsets)
    points = np.column_stack([east.ravel(), north.ravel()])
    if site.projection:
        points = site.projection.from_local(points, crs)
    return points[:, 0], points[:, 1]


def sample_survey(survey: Survey, site: Site, water_level: float) -> tuple[np.ndarray, np.ndarray]:
    """Depths at the nodes, NaN where unknown, and the shoals in their cells. Adds to the survey's notes."""
    name = survey.path.name
    assumed = survey.crs is None
    if site.projection is None and not assumed:
        raise InputError(
            f"{survey.path}: it has a CRS and the route has none; set channel.crs to the waypoints' system."
        )
    if assumed and site.projection:
        survey.crs = LONLAT if _in_degrees(survey, site) else site.projection.crs
    x, y = nodes_in(site, survey.crs)
    x = survey.wrapped(x)
    values = survey.values_at(x, y).reshape(site.depth.shape)
    if not np.isfinite(values).any() and not lies_on_grid(survey, site):
        west, south, east, north = survey.bounds
        swapped = ((y >= west) & (y <= east) & (x >= south) & (x <= north)).any()
        advice = "Its x and y look swapped; for soundings, set columns. " if swapped else ""
        if assumed:
            advice += "It names no CRS; set its crs" + ("." if site.projection else ", and channel.crs.")
        line = (
            f"{name} has no depths near the route: it spans x {west:.8g} to {east:.8g}, y {south:.8g} to {north:.8g}, "
            f"and the route starts near {x[len(site.offsets) // 2]:.8g}, {y[len(site.offsets) // 2]:.8g}. {advice}"
        ).strip()
        if assumed or swapped:
            raise InputError(line)
        survey.notes.append(line)
        return values, np.full(values.shape, np.inf)
    if assumed:
        system = survey.crs[:60] if survey.crs else "the route's local metres"
        survey.notes.append(f"{name} names no CRS. It is read in {system}, in which it lies under the route.")
    if not survey.unit_is_known and abs(survey.scale_at(0.0)[1] - 0.3048) < 1e-3:
        raise InputError(f'{survey.path}: its positions are in feet, and its depths may be; set unit = "ft" or "m".')
    if survey.positive is None:
        _settle_sign(survey, site, values, water_level)
    elif not survey.options.positive:
        _check_sign(survey, site, values)
    depth = survey.as_depth(values)
    return depth, survey_shoals(survey, site, depth, x, y)


def _in_degrees(survey: Survey, site: Site) -> bool:
    """Whether a file without a CRS lies under the route when read as longitude and latitude."""
    west, south, east, north = survey.bounds
    if site.projection is None or max(-west, east) > 361 or max(-south, north) > 91:
        return False
    x, y = site.projection.to_lonlat(np.column_stack(site.centreline.position(site.stations, 0.0))).T
    return bool((((x - west) % 360 <= east - west) & (y >= south) & (y <= north)).any())


def _check_sign(survey: Survey, site: Site, values: np.ndarray) -> None:
    """Files often hold "depths" that are negative under water."""
    depth = survey.as_depth(values[within_edges(site)])
    depth = depth[np.isfinite(depth)]
    if len(depth) and np.mean(depth < -WET) >= WET_SHARE:
        raise InputError(
            f"{survey.path}: by its own account it is positive {survey.positive}, which puts the channel on land, "
            f'{-np.median(depth):.1f} m above datum. Set positive = "down" for depths or "up" for elevations.'
        )


def _settle_sign(survey: Survey, site: Site, values: np.ndarray, water_level: float) -> None:
    track = values[:, len(site.offsets) // 2]
    track = track if np.isfinite(track).any() else values[within_edges(site)]
    track = track[np.isfinite(track)]
    afloat = [
        way
        for way in ("up", "down")
        if len(track) and np.mean(survey.as_depth(track, way) + water_level > WET) >= WET_SHARE
    ]
    if len(afloat) != 1:
        found = f"along the route they are {track.min():.4g} to {track.max():.4g}" if len(track) else "none is on it"
        raise InputError(
            f"{survey.path}: it does not say which way its values go, and the route does not settle it: {found}. "
            'Set positive = "down" for depths or "up" for elevations.'
        )
    survey.positive = afloat[0]
    survey.sign_is_guessed = True
    survey.notes.append(
        f"{survey.path.name} does not say which way its values go. It is read as positive {afloat[0]}, the only "
        "reading that leaves the route afloat; set positive to be sure."
    )
