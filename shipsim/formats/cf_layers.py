"""The water columns of a NetCDF file: which are dry, and how deep their layers lie (CF, appendix D)."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.cf_masks import Mask
from shipsim.formats.cf_mesh import mesh_of, on_mesh
from shipsim.formats.currents import DRY
from shipsim.formats.mesh import Mesh
from shipsim.formats.netcdf import attribute, floats, standard_name
from shipsim.formats.unit_words import metres_in

_ADVICE = "Name depth-averaged components with variables = [...], or export layers with CF's vertical coordinates."
_ABOVE_BED = r"(above|from)[ _](the[ _])?(sea[ _]?)?(floor|bed|bottom)"
_HIGHEST_LAYER = 1.0  # m above a datum that is taken as the surface


@dataclass
class Columns:
    """The water columns at some places of a mesh, at one step."""

    dataset: Any
    mesh: Mesh
    places: np.ndarray
    step: dict[str, int]

    def read(self, variable: Any, layer: str = "") -> np.ndarray:
        """As (layers, places) or (places), from wherever the model keeps it."""
        mesh = self.mesh
        names = variable.dimensions
        at = self._fixed(variable)
        if set(names) <= {layer, *at}:
            values = floats(variable, tuple(at.get(name, slice(None)) for name in names))
            return values[..., None] * np.ones(len(self.places))
        if set(mesh.dimensions) <= set(names):
            return on_mesh(variable, mesh, at)[..., self.places]
        other = mesh_of(self.dataset, variable)
        values = on_mesh(variable, other, at)
        if mesh.kind == "faces" and other.kind == "nodes" and mesh.faces is not None:
            nodes = mesh.faces[self.places]
            return np.where(nodes >= 0, values[..., nodes], 0).sum(axis=-1) / np.maximum((nodes >= 0).sum(axis=-1), 1)
        if mesh.kind == "faces":
            raise InputError(f"{variable.name} is not on the mesh of the current. {_ADVICE}")
        x, y = np.meshgrid(mesh.x, mesh.y) if mesh.kind == "regular" else (mesh.x, mesh.y)
        return other.sampler(x.ravel()[self.places], y.ravel()[self.places])(values)

    def _fixed(self, variable: Any) -> dict[str, int]:
        single = {name: 0 for name, size in zip(variable.dimensions, variable.shape, strict=True) if size == 1}
        return {name: index for name, index in (single | self.step).items() if name not in self.mesh.dimensions}

    def metres(self, variable: Any, layer: str = "") -> np.ndarray:
        unit = attribute(variable, "units").lower()
        factor = metres_in(unit or "m")
        if factor is None:
            raise InputError(f'{variable.name} is in "{unit}", which is not a length. {_ADVICE}')
        return self.read(variable, layer) * factor

    def _find(self, standard: str, *names: str) -> Any:
        fitting = [
            each
            for each in self.dataset.variables.values()
            if re.fullmatch(standard, standard_name(each)) or (each.name in names and not _is_thickness(each))
        ]
        return min(fitting, key=lambda each: each.name not in names, default=None)

    def _is_on_mesh(self, variable: Any, layer: str = "") -> bool:
        return set(variable.dimensions) - {layer, *self._fixed(variable)} == set(self.mesh.dimensions)

    def dry(self, masks: list[Mask], layer: str) -> np.ndarray:
        """As (places), or as (layers, places) where a mask has layers."""
        dry = np.zeros(len(self.places), bool)
        own = [mask for mask in masks if set(self.mesh.dimensions) <= set(mask.variable.dimensions)]
        for mask in own:
            marked = mask.is_land(self.read(mask.variable))
            if not self._is_on_mesh(mask.variable, layer):  # it has layers that the current lacks
                marked = np.asarray(marked.reshape(-1, len(self.places)).all(axis=0))
            dry = dry | marked
        if not own and self.mesh.kind == "curvilinear":
            for mask in masks:
                if mask.variable.name.endswith("mask_rho"):  # a staggered grid's, which is at the cells' centres
                    dry = dry | mask.is_land(np.round(self.read(mask.variable), 1))
        for each in self.dataset.variables.values():
            is_water = each.name.endswith("waterdepth") and standard_name(each) == "sea_floor_depth_below_sea_surface"
            if is_water and self._is_on_mesh(each):
                dry = dry | (self.read(each) < DRY)
        return dry

    def only_layer(self, variable: Any) -> str:
        """Where a field of one layer says that it lies, as the end of a note."""
        listed = [*variable.dimensions, *attribute(variable, "coordinates").split()]
        for each in self.dataset.variables.values():
            if each.name in listed and each.size == 1 and _vertical(each):
                value = f"{floats(each).item():g} {attribute(each, 'units')}".strip()
                return f" ({standard_name(each) or each.name} {value})"
        return ""

    def depths(self, variable: Any, layer: str) -> tuple[np.ndarray, np.ndarray | float, str]:
        """Each layer's depth below the surface, the depth of water where known, and the kind of layer in words."""
        names = self.dataset.variables
        listed = attribute(variable, "coordinates").split()
        options = [each for each in names.values() if layer in each.dimensions and _vertical(each)]
        bounds = {attribute(each, "bounds") for each in options}
        options = [each for each in options if each.name not in bounds]
        if not options:
            raise InputError(
                f"{variable.name} varies along {layer}, but the file does not say at what depths. {_ADVICE}"
            )
        axis = min(options, key=lambda each: (not each.name.endswith("zcc"), each.name not in (layer, *listed)))
        pairs = re.findall(r"(\w+):\s*(\S+)", attribute(axis, "formula_terms"))
        terms = {term: names[name] for term, name in pairs if name in names}
        level = terms.get("eta", self._find(r"sea_surface_(height|elevation)(_above_\w+)?", "zeta", "mesh2d_s1"))
        kind = _vertical(axis)
        if kind == "z":
            return self._z_layers(axis, layer, level)
        eta = 0.0 if level is None else self.metres(level)
        total = self._water_depth(terms, eta, axis)
        if kind == "above bed":
            return total - self.metres(axis, layer), total, f"layers at heights above the bed ({axis.name})"
        return self._by_formula(axis, layer, terms, total, eta), total, f"sigma layers ({axis.name})"

    def _z_layers(self, axis: Any, layer: str, level: Any) -> tuple[np.ndarray, float, str]:
        z = self.metres(axis, layer)
        standard = standard_name(axis)
        positive = attribute(axis, "positive").lower()
        up = positive == "up" or (not positive and (standard.startswith(("altitude", "height")) or np.nanmin(z) < 0))
        below = -z if up or np.nanmax(z) <= 0 else z
        from_datum = standard.startswith("depth_below") or (up and standard not in ("depth", "height"))
        if from_datum and level is not None:
            below = below + self.metres(level)
        elif standard == "depth":
            below = np.abs(below)
        elif np.nanmin(below) < -_HIGHEST_LAYER:
            raise InputError(
                f"{axis.name} reaches {-np.nanmin(below):.3g} m above its zero, and the file does not say where the "
                f"surface is. {_ADVICE}"
            )
        return below, np.inf, f"z layers ({axis.name}, positive {'up' if up else 'down'})"

    def _water_depth(self, terms: dict[str, Any], eta: np.ndarray | float, axis: Any) -> np.ndarray:
        below_datum = r"sea_floor_depth(_below_(geoid|mean_sea_level|sea_level|geopotential_datum))?"
        bed = terms.get("depth", self._find(below_datum, "h"))
        water = self._find("sea_floor_depth_below_sea_surface")
        if water is not None and (bed is None or water.name.endswith("waterdepth")):
            return self.metres(water)
        if bed is None:
            raise InputError(f"its layers, {axis.name}, need the depth of water, which it does not hold. {_ADVICE}")
        if bed is water and "depth" not in terms:
            return self.metres(water)
        return self.metres(bed) * (-1 if attribute(bed, "positive").lower() == "up" else 1) + eta

    def _by_formula(
        self, axis: Any, layer: str, terms: dict[str, Any], total: np.ndarray, eta: np.ndarray | float
    ) -> np.ndarray:
        kind = _vertical(axis)
        s = self.read(terms.get("s", terms.get("sigma", axis)), layer)
        bed = total - eta
        if kind == "sigma":
            positive = attribute(axis, "positive").lower()
            if np.nanmax(np.abs(s)) > 1.001 or (np.nanmax(s) > 1e-6 and positive not in ("up", "down")):
                raise InputError(f"{axis.name} does not say which of its layers is at the surface. {_ADVICE}")
            return total * (1 - s if np.nanmax(s) > 1e-6 and positive == "up" else np.abs(s))
        if "depth_c" in terms:
            critical = self.read(terms["depth_c"])
            if kind == "ocean_s_coordinate_g1" and "C" in terms:
                return -total * (critical * s + (bed - critical) * self.read(terms["C"], layer)) / bed
            if kind == "ocean_s_coordinate_g2" and "C" in terms:
                return -total * (critical * s + bed * self.read(terms["C"], layer)) / (bed + critical)
            if kind == "ocean_s_coordinate" and {"a", "b"} <= set(terms):
                a = np.maximum(self.read(terms["a"]), 1e-9)
                b = self.read(terms["b"])
                stretch = (1 - b) * np.sinh(a * s) / np.sinh(a) + b * (np.tanh(a * (s + 0.5)) / np.tanh(a / 2) - 1) / 2
                return -((eta + critical) * s + (bed - critical) * stretch)
            if kind == "ocean_sigma_z_coordinate" and {"sigma", "zlev"} <= set(terms):
                z = self.metres(terms["zlev"], layer)
                is_sigma = np.isfinite(s)
                if (is_sigma & np.isfinite(z)).any() and "nsigma" in terms:
                    is_sigma = np.arange(len(s))[:, None] < self.read(terms["nsigma"])
                return np.where(is_sigma, -s * (np.minimum(critical, bed) + eta), eta - z)
        raise InputError(f"its layers, {kind}, cannot be placed. {_ADVICE}")


def _is_thickness(variable: Any) -> bool:
    return "thickness" in standard_name(variable)


def _vertical(variable: Any) -> str:
    """The kind of vertical coordinate that it is, if any."""
    standard = standard_name(variable)
    name = variable.name.lower()
    units = attribute(variable, "units").lower()
    if standard.startswith(("ocean_s_", "ocean_sigma_z", "ocean_double")):
        return standard
    if standard.startswith("ocean_sigma") or re.search(r"sigma$|^siglay$", name):
        return "sigma"
    if "velocity" in standard:
        return ""
    if re.search(_ABOVE_BED, standard or attribute(variable, "long_name").lower()) and metres_in(units or "m"):
        return "above bed"
    marked = attribute(variable, "positive") or attribute(variable, "axis").upper() == "Z"
    lengths = marked and units not in ("", "1", "level", "layer")
    named = re.fullmatch(r"depth(_below_\w+)?|altitude|height(_above_\w+)?", standard)
    return "z" if lengths or named or (name in ("depth", "z") and not standard) else ""
