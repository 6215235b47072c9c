"""The volume and cost of dredging a layout, reach by reach."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from shipsim.scenario.dredging import DredgingTable
from shipsim.scenario.route import local_edges
from shipsim.scenario.schema import Scenario
from shipsim.site.bottom import design_profile
from shipsim.site.clashes import check_dredging, clashes_of, land_in
from shipsim.site.excavation import TRIED_HEIGHTS, Excavation, excavation_of, ground_is_known
from shipsim.site.ground import ground_at_nodes
from shipsim.site.problem import Problem
from shipsim.site.soil import strata_of
from shipsim.studies.display import Assumptions, listed
from shipsim.studies.dredging.assumptions import assumptions_of
from shipsim.studies.dredging.upkeep import YEAR, capital_recovery, siltation_of, yearly_thickness
from shipsim.waterway.edges import Outline

UNMEASURED_SHARE = 0.01  # of an outline, above which it is worth a warning


@dataclass(frozen=True)
class ReachDredging:
    """Volumes are in cubic metres, and None where the ground is unknown."""

    name: str
    volume: float | None = None
    box: float | None = None
    slopes: float | None = None
    overdepth: float | None = None
    by_layer: dict[str, float] = field(default_factory=dict)
    cost: float | None = None
    depth: float | None = None  # the least design depth; None where the bottom is used as it is
    siltation: float | None = None  # in a year
    interval: float | None = None  # s, in which siltation fills the overdepth

    def summary(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "depth_m": self.depth,
            **_volumes(self),
            "cost": self.cost,
            "siltation_m3_per_year": self.siltation,
            "maintenance_interval_s": self.interval,
        }


@dataclass(frozen=True)
class Dredging:
    """`volume` is all that is paid for: box, slopes and overdepth. Costs are None without the user's rates."""

    volume: float | None = None
    box: float | None = None
    slopes: float | None = None
    overdepth: float | None = None
    by_layer: dict[str, float] = field(default_factory=dict)
    unsurveyed: float = 0.0  # the part of the volume that rests on no depth
    from_land: float = 0.0
    cost: float | None = None
    siltation: float | None = None  # in a year
    maintenance_cost: float | None = None  # in a year
    yearly_cost: float | None = None
    currency: str = ""
    reaches: list[ReachDredging] = field(default_factory=list)
    clashes: list[str] = field(default_factory=list)
    kept_out: dict[str, float] = field(default_factory=dict)  # the area cut in each keep-out area that is cut
    warnings: list[str] = field(default_factory=list)
    assumptions: Assumptions = field(default_factory=list)

    def summary(self) -> dict[str, Any]:
        return {
            **_volumes(self),
            "unsurveyed_m3": self.unsurveyed,
            "from_land_m3": self.from_land,
            "cost": self.cost,
            "siltation_m3_per_year": self.siltation,
            "maintenance_cost_per_year": self.maintenance_cost,
            "cost_per_year": self.yearly_cost,
            "currency": self.currency,
            "reaches": [reach.summary() for reach in self.reaches],
            "clashes": list(self.clashes),
            "warnings": list(self.warnings),
            "assumptions": listed(self.assumptions),
        }


@dataclass(frozen=True, eq=False)
class Cut:
    """Depths on the site's grid, (sections, offsets). `design` has no overdepth, and is `ground` where none is cut."""

    ground: np.ndarray
    design: np.ndarray


def dredging_of(problem: Problem) -> Dredging:
    scenario = problem.scenario
    site = problem.site
    check_dredging(scenario, site)
    table = scenario.dredging or DredgingTable()
    excavation = excavation_of(scenario, site)
    reaches = [_reach(scenario, table, excavation, number) for number in range(len(site.reaches))]
    clashes = clashes_of(scenario, excavation)
    kept_out: dict[str, float] = {}
    for clash in clashes:
        if clash.kind == "keep_out":
            kept_out[clash.name] = kept_out.get(clash.name, 0.0) + clash.area
    cost = _total(reach.cost for reach in reaches)
    siltation = _total(reach.siltation for reach in reaches)
    maintenance = None if siltation is None or table.maintenance_rate is None else siltation * table.maintenance_rate
    return Dredging(
        volume=_total(reach.volume for reach in reaches),
        box=_total(reach.box for reach in reaches),
        slopes=_total(reach.slopes for reach in reaches),
        overdepth=_total(reach.overdepth for reach in reaches),
        by_layer={name: sum(reach.by_layer[name] for reach in reaches) for name in reaches[0].by_layer},
        unsurveyed=float(excavation.volume[excavation.ground.unsurveyed].sum()),
        from_land=float(excavation.volume[land_in(scenario, excavation)].sum()),
        cost=cost,
        siltation=siltation,
        maintenance_cost=maintenance,
        yearly_cost=_yearly_cost(table, cost, maintenance),
        currency=table.currency,
        reaches=reaches,
        clashes=[clash.words for clash in clashes],
        kept_out=kept_out,
        warnings=_warnings(scenario, table, excavation),
        assumptions=assumptions_of(scenario),
    )


def cut_of(problem: Problem) -> Cut:
    scenario = problem.scenario
    site = problem.site
    channel = scenario.channel
    if channel.bathymetry:
        ground = ground_at_nodes(scenario, site)
    elif channel.outside_depth is not None:
        ground = np.full(site.depth.shape, float(channel.outside_depth))
    else:
        return Cut(site.depth.copy(), site.depth.copy())
    if not channel.depths:
        return Cut(ground, ground.copy())
    design = design_profile(scenario, site)
    clear = (design <= ground) & (design <= 0)
    middle = len(site.offsets) // 2
    for outwards in (np.s_[:, middle:], np.s_[:, middle::-1]):  # a slope that has ended cuts nothing further out
        design[outwards][np.logical_or.accumulate(clear[outwards], axis=1)] = -np.inf
    return Cut(ground, np.maximum(ground, design))


def _reach(scenario: Scenario, table: DredgingTable, excavation: Excavation, number: int) -> ReachDredging:
    name = excavation.site.reaches[number].name
    rows = excavation.reach_of_row == number
    is_dredged = bool(scenario.channel.depths) and bool(rows.any())
    depth = float(excavation.floor[rows].min()) if is_dredged else None
    siltation, interval = _siltation(table, name, excavation, rows, is_dredged)
    if not ground_is_known(scenario):
        return ReachDredging(name, depth=depth, siltation=siltation, interval=interval)
    strata = strata_of(scenario)
    volumes = excavation.by_layer[:, rows].sum(axis=(1, 2)).tolist()
    box = float(excavation.box[rows].sum())
    slopes = float(excavation.slopes[rows].sum())
    cost = sum(volume * (stratum.rate or 0.0) for volume, stratum in zip(volumes, strata, strict=True))
    return ReachDredging(
        name=name,
        volume=sum(volumes),
        box=box,
        slopes=slopes,
        overdepth=max(sum(volumes) - box - slopes, 0.0) if table.overdepth else 0.0,
        by_layer={stratum.name: volume for volume, stratum in zip(volumes, strata, strict=True)},
        cost=cost if table.is_priced else None,
        depth=depth,
        siltation=siltation,
        interval=interval,
    )


def _siltation(
    table: DredgingTable, reach: str, excavation: Excavation, rows: np.ndarray, is_dredged: bool
) -> tuple[float | None, float | None]:
    """The volume in a year, and the time in which it fills the overdepth."""
    if not table.siltation:
        return None, None
    law = siltation_of(table, reach)
    area = excavation.floor_area[rows]
    if law is None or not area.any():
        return 0.0, None
    depths = excavation.floor[rows, None] if is_dredged else excavation.ground.depth[rows]
    overdepth = table.overdepth if is_dredged else 0.0
    thickness = yearly_thickness(law, float((depths * area).sum() / area.sum()), overdepth)
    interval = overdepth / thickness * YEAR if overdepth and thickness else None
    return thickness * float(area.sum()), interval


def _yearly_cost(table: DredgingTable, capital: float | None, maintenance: float | None) -> float | None:
    if table.interest is None or table.years is None:
        return maintenance
    if capital is None:
        return None
    return capital * capital_recovery(table.interest, table.years) + (maintenance or 0.0)


def _warnings(scenario: Scenario, table: DredgingTable, excavation: Excavation) -> list[str]:
    if not ground_is_known(scenario):
        return ["There is no dredged volume: without a survey or a depth outside the channel, the ground is unknown."]
    warnings = []
    unsurveyed = excavation.volume[excavation.ground.unsurveyed].sum()
    if unsurveyed >= 1:
        warnings.append(
            f"{unsurveyed:,.0f} m³, or {100 * unsurveyed / excavation.volume.sum():.1f} % of the dredged volume, lies "
            "in ground that is not surveyed. There the nearest known depth is carried on level."
        )
    if excavation.is_unfinished:
        warnings.append(
            f"A side slope is still in the ground {TRIED_HEIGHTS[-1]:.0f} m above chart datum and is followed no "
            "further, so the dredged volume is too small."
        )
    if scenario.channel.edges and scenario.channel.depths:
        warnings += _unmeasured(scenario, excavation)
    if table.siltation and table.maintenance_rate is None and table.is_priced:
        warnings.append("Siltation has no price, so maintenance dredging is not in any cost.")
    unsilted = [reach.name for reach in excavation.site.reaches if not siltation_of(table, reach.name)]
    if table.siltation and unsilted:
        warnings.append(f"No siltation is given for {', '.join(unsilted)}, so none is counted there.")
    return warnings


def _unmeasured(scenario: Scenario, excavation: Excavation) -> list[str]:
    site = excavation.site
    outline = Outline(local_edges(scenario.channel, site.projection), site.centreline).area
    missed = shapely.area(outline) - excavation.floor_area.sum()
    if missed <= UNMEASURED_SHARE * shapely.area(outline):
        return []
    return [
        f"About {missed:,.0f} m² of the channel's outline lies beyond the ends of the route, behind an island or far "
        "up a side basin. It is not in the dredged volume."
    ]


def _total(parts: Iterable[float | None]) -> float | None:
    known = [part for part in parts if part is not None]
    return sum(known) if known else None


def _volumes(dredging: Dredging | ReachDredging) -> dict[str, Any]:
    return {
        "dredged_m3": dredging.volume,
        "box_m3": dredging.box,
        "slopes_m3": dredging.slopes,
        "overdepth_m3": dredging.overdepth,
        "layers": [{"name": name, "dredged_m3": volume} for name, volume in dredging.by_layer.items()],
    }
