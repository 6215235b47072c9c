"""The content of sections.csv: the mean track and the guides' fits at every cross-section."""

import numpy as np

from shipsim.report import shapes
from shipsim.statistics.fits import FAMILIES
from shipsim.studies.widths.results import Results
from shipsim.studies.widths.sections import Side


def section_columns(results: Results, index: int) -> dict[str, np.ndarray]:
    """The columns of sections.csv for one condition. A missing number is NaN."""
    simulation = results.simulation
    condition = results.conditions[index]
    site = simulation.site
    offset = simulation.runs[index].profiles["offset"]
    count = len(site.stations)
    track = shapes.points(site, site.stations, shapes.hand(simulation, index) * np.nan_to_num(offset.mean))
    columns = {
        "condition": np.full(count, condition.name, object),
        "reach": np.array([reach.name for reach in site.reaches], object)[site.reach_of_section],
        "station_m": site.stations,
        "offset_mean_m": offset.mean,
        "offset_sd_m": offset.sd,
    }
    names = ("track_east_m", "track_north_m")
    if site.projection:
        names = ("track_longitude_deg", "track_latitude_deg")
        track = site.projection.to_lonlat(track)
    columns |= dict(zip(names, np.where(offset.count > 0, track.T, np.nan), strict=True))
    columns["runs_fitted"] = np.zeros(count, int)
    numbers = ["mean_m", "sd_m", "estimate_m", "limit_m", "weibull_shape"]
    numbers += [f"{family}_{key}" for family in FAMILIES for key in ("correlation", "limit_m")]
    for name, sign in (("port", -1), ("starboard", 1)):
        families = np.full(count, "", object)
        figures = np.full((len(numbers), count), np.nan)
        for found in filter(None, (width.sections for width in condition.reaches)):
            side: Side = getattr(found, name)
            values = [sign * side.chosen.mean, side.chosen.sd, sign * side.estimate, sign * side.limit]
            values.append(np.full(len(found.sections), side.fits[-1].law.shape))
            for fit, limit in zip(side.fits, side.limits_by_family, strict=True):
                values += [fit.correlation, sign * limit]
            families[found.sections] = side.chosen.law.family
            figures[:, found.sections] = values
            columns["runs_fitted"][found.sections] = side.chosen.runs
        columns[f"{name}_family"] = families
        columns |= {f"{name}_{key}": row for key, row in zip(numbers, figures, strict=True)}
    return columns
