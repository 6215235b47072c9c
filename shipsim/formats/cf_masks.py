"""The variables of a NetCDF file that mark land and dry cells."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from shipsim.formats.netcdf import attribute, standard_name

_LAND = r"(dry_)?(land|dry)(_(point|cell|area|mask|only)s?)?"
_ZERO_ON_LAND = r"wet_(cells|nodes)|(wetdry_)?mask_(rho|u|v)|[tuv]mask(util)?|fsm|(sea|ocean|water|wet)_?mask"


@dataclass(frozen=True)
class Mask:
    variable: Any
    land: tuple[float, ...]  # the values that mean land; for a fraction, that of a cell which is all land
    bits: int = 0  # or else the bits that do
    is_fraction: bool = False

    def is_land(self, values: np.ndarray) -> np.ndarray:
        if self.bits:
            return np.nan_to_num(values).astype(np.int64) & self.bits != 0
        if self.is_fraction:
            whole = 100 if attribute(self.variable, "units") in ("%", "percent") else 1
            return np.abs(values / whole - self.land[0]) < 0.5
        return np.isin(values, self.land)


def masks_in(dataset: Any) -> list[Mask]:
    found = (_mask(each) for each in dataset.variables.values() if each.ndim)
    return [each for each in found if each is not None]


def unclear_masks(dataset: Any, dimensions: tuple[str, ...]) -> list[str]:
    """A note on each variable that is called a mask and does not say what its values mean."""
    return [
        f"{each.name} is not used, since it does not say which value is land (give it flag_meanings)"
        for each in dataset.variables.values()
        if re.fullmatch(r"(land_?)?(sea_?)?mask|lsm", each.name.lower())
        and set(dimensions) <= set(each.dimensions)
        and _mask(each) is None
    ]


def _mask(variable: Any) -> Mask | None:
    if np.dtype(variable.dtype).kind not in "fiu" or variable.name.endswith("_psi"):
        return None
    flagged = _flagged(variable)
    if flagged is not None:
        return flagged
    standard = re.fullmatch(r"(land|sea)_(binary_mask|area_fraction)", standard_name(variable))
    if standard:
        return Mask(variable, (float(standard[1] == "land"),), is_fraction=standard[2] == "area_fraction")
    for value in (0, 1):  # as ROMS once wrote them
        if attribute(variable, f"option_{value}").lower() == "land":
            return Mask(variable, (value,))
    if "mask" in variable.name.lower():
        words = "; ".join(attribute(variable, key) for key in ("long_name", "comment", "description", "units")).lower()
        said = re.search(r"\b(\d) *(?:[=:]|for|over|on|is) *land\b", words) or re.search(r"land *[=:] *(\d)\b", words)
        if said:
            return Mask(variable, (float(said[1]),))
    return Mask(variable, (0.0,)) if re.fullmatch(_ZERO_ON_LAND, variable.name.lower()) else None


def _flagged(variable: Any) -> Mask | None:
    meanings = re.split(r"[\s,]+", attribute(variable, "flag_meanings").lower())
    for key in ("flag_values", "flag_masks"):
        stored = variable.getncattr(key) if key in variable.ncattrs() else ()
        codes = re.findall(r"-?\d+\.?\d*", stored) if isinstance(stored, str) else np.ravel(stored)
        land = [float(code) for code, meaning in zip(codes, meanings, strict=False) if re.fullmatch(_LAND, meaning)]
        if land and len(codes) == len(meanings):
            return Mask(variable, tuple(land), int(sum(land)) if key == "flag_masks" else 0)
    return None
