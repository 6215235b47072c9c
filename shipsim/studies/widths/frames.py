"""Results as pandas and xarray objects. Names are those of the JSON and CSV files."""

from typing import TYPE_CHECKING, Any

import numpy as np

from shipsim.extras import require
from shipsim.simulation.outcomes import ENDINGS, Simulation

if TYPE_CHECKING:
    import xarray

# Each profile along the channel, with the unit that it is given in and the factor from SI.
DEGREES = ("deg", float(np.degrees(1)))
PROFILES = {
    **dict.fromkeys(("port", "starboard", "swept", "offset", "ukc"), ("m", 1.0)),
    **dict.fromkeys(("crab", "drift", "rudder"), DEGREES),
    "speed": ("m_s", 1.0),
}
STATISTICS = {"mean": "mean", "sd": "sd", "min": "least", "max": "most"}


def reach_rows(conditions: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """One flat row for each condition and reach, from the conditions' summaries."""
    return [
        {
            "condition": condition["name"],
            **reach,
            "flags": " ".join(flag["kind"] for flag in reach["flags"]),
            **{key: condition[key] for key in ("runs", "grounded", "unfinished")},
        }
        for condition in conditions
        for reach in condition["reaches"]
    ]


def dataset(simulation: Simulation, rows: list[dict[str, Any]]) -> "xarray.Dataset":
    xr = require("xarray", "gis", "Results.to_xarray")
    site = simulation.site
    runs = simulation.runs
    most = max(len(each.ending) for each in runs)
    by_reach = (len(runs), len(site.reaches))

    def padded(arrays: list[np.ndarray], fill: Any = np.nan) -> np.ndarray:
        """Conditions have unequal runs under runs = "auto"."""
        whole = np.full((len(arrays), most, *arrays[0].shape[1:]), fill, arrays[0].dtype)
        for row, values in zip(whole, arrays, strict=True):
            row[: len(values)] = values
        return whole

    found: dict[str, Any] = {
        key: (("condition", "reach"), np.array([row[key] for row in rows], float).reshape(by_reach))
        for key in ("port_m", "starboard_m", "lane_m", "width_m", "available_m", "spare_m", "less_careful_width_m")
    }
    found["fits"] = ("condition", "reach"), np.array([row["fits"] for row in rows]).reshape(by_reach)
    found["verdict"] = ("condition", "reach"), np.array([row["verdict"] for row in rows], object).reshape(by_reach)
    found["run_port_m"] = ("condition", "run", "reach"), padded([each.port for each in runs])
    found["run_starboard_m"] = ("condition", "run", "reach"), padded([each.starboard for each in runs])
    found["ending"] = ("condition", "run"), padded([np.array(ENDINGS, object)[each.ending] for each in runs], "")
    found["end_station_m"] = ("condition", "run"), padded([each.end_station for each in runs])
    found["duration_s"] = ("condition", "run"), padded([each.figures["duration_s"] for each in runs])
    for name, (unit, factor) in PROFILES.items():
        for statistic, field in STATISTICS.items():
            values = factor * np.array([getattr(each.profiles[name], field) for each in runs])
            found[f"{name}_{statistic}_{unit}"] = ("condition", "station_m"), values
    places = {
        "condition": [each.name for each in simulation.scenario.conditions[: len(runs)]],
        "reach": [reach.name for reach in site.reaches],
        "run": np.arange(most),
        "station_m": site.stations,
    }
    return xr.Dataset(found, places, {"name": simulation.scenario.name, "seed": simulation.scenario.study.seed})
