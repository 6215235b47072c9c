"""What `shipsim size` leaves: the sized scenario, its outline for GIS, and a page."""

import csv
import io
import math
import re
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import tomli_w

from shipsim.files import write_text
from shipsim.report import shapes, style, words
from shipsim.report.basis import assumed_chapter
from shipsim.report.chart import Chart
from shipsim.report.export.features import Shape
from shipsim.report.export.gis import write_shapes
from shipsim.report.inputs import inputs_chapter
from shipsim.report.page import Cell, Chapter, Picture, Table, render
from shipsim.report.widths.page import warnings_chapter
from shipsim.studies.sizing.study import Design, Sizing
from shipsim.waterway.layout import TAPER, half_widths, outline
from shipsim.waterway.site import Site

FILES = ("sized.toml", "outline.csv", "outline.geojson", "outline.gpkg", "outline.dxf", "size.html")
HEADINGS = ["Reach", "Sized (m)", "Needed (m)", "Less careful (m)", "PIANC (m)", "As given (m)"]
ALTERNATIVE_HEADINGS = ["Alternative", "Widest (m)", "Area (ha)", "Dredged (m³)", ""]


def method(sizing: Sizing) -> str:
    sized = sizing.best.scenario
    runs = sized.study.runs if sized else None
    given = sizing.given.study.runs
    study = f"a study of {runs:,} runs" if isinstance(runs, int) else "a study"
    text = (
        f"Sized is the least width, evenly about the centreline and with the banks at its edges, at which {study} on "
        "another seed will nearly always fit. Needed is what the search's own runs ask for without that allowance; "
        "more runs, such as --runs 20000, bring the two together. A reach may also be kept wider to spare its "
        "neighbour a sheer."
    )
    if isinstance(runs, int) and isinstance(given, int) and given < runs:
        text += f" With only {given:,} runs, shipsim run gives a more cautious bound, which can be wider than Sized."
    reaches = sizing.best.reaches
    notes = words.less_careful_notes([(each.reach.name, each.less_careful) for each in reaches])
    text = " ".join([text, *notes, *words.bends_note(each.reach for each in reaches)])
    return text


def reach_rows(design: Design) -> list[list[str]]:
    return [
        [
            each.reach.name,
            *map(words.number, (each.width, each.needed, each.less_careful.width, each.pianc, each.reach.available)),
        ]
        for each in design.reaches
    ]


def alternative_rows(sizing: Sizing) -> list[list[str]]:
    return [
        [
            design.label,
            words.number(max(each.width or 0 for each in design.reaches) if design.area else None),
            words.number(design.area and design.area / 1e4),
            _volume(design.dredged),
            "no width" if design.area is None else "least" if design is sizing.best else "",
        ]
        for design in sizing.designs
    ]


def _volume(volume: float | None) -> str:
    return "-" if volume is None else f"{round(volume, -3):,.0f}"


def verdict(design: Design) -> str:
    if design.area is None:
        return f"No width meets the risk in {next(each.reach.name for each in design.reaches if each.width is None)}."
    widths = [each.width or 0 for each in design.reaches]
    span = " to ".join(dict.fromkeys(f"{width:g}" for width in (min(widths), max(widths))))
    text = f"The least channel is {span} m wide, at {design.label}."
    if design.dredged or design.pianc_dredged:
        text += f" It takes {_volume(design.dredged)} m³ of dredging"
        if design.pianc_dredged and design.dredged is not None:
            change = design.dredged / design.pianc_dredged - 1
            text += (
                f", {abs(change):.0%} {'more' if change > 0 else 'less'} than the {_volume(design.pianc_dredged)} m³ "
                "of PIANC's concept widths at the same depth"
            )
        text += "."
    missed = [each for each in design.reaches if (each.less_careful.width or math.inf) > (each.width or 0)]
    if missed:
        text += f" A less careful pilot is not shown to fit {len(missed)} of {words.count(len(widths), 'reach')}."
    return text


def write_sizing(sizing: Sizing, folder: Path, report: bool) -> list[Path]:
    """Replaces all of FILES. GeoPackage and DXF are written where the gis extra is installed."""
    design = sizing.best
    paths = [folder / name for name in FILES]
    scenario_file, table, geojson, package, drawing, page = paths
    for path in paths:
        path.unlink(missing_ok=True)
    if design.scenario:
        keys = design.scenario.model_dump(mode="json", by_alias=True, exclude_none=True, exclude_defaults=True)
        text = tomli_w.dumps({"format": design.scenario.format} | keys)
        write_text(
            scenario_file, re.sub(r"\[\n +([-+.e\d]+),\n +([-+.e\d]+),\n +\]", r"[\1, \2]", text)
        )  # a point a line
        write_text(table, _corners(design))
        wanted = {geojson: design.site.projection, package: find_spec("pyogrio"), drawing: find_spec("ezdxf")}
        for path in filter(wanted.get, wanted):
            write_shapes(path, _shapes(design), design.site.projection)
    if report:
        write_text(page, _page(sizing))
    return [path for path in paths if path.exists()]


def _widths(design: Design) -> list[float]:
    return [each.width or 0 for each in design.reaches]


def _pianc(design: Design) -> list[float] | None:
    widths = [each.pianc for each in design.reaches if each.pianc]
    return widths if len(widths) == len(design.reaches) else None


def _corners(design: Design) -> str:
    projection = design.site.projection
    text = io.StringIO()
    corners = shapely.get_coordinates(outline(design.site, _widths(design)).exterior)
    station, offset = design.site.centreline.locate(*corners.T)
    places = projection.from_local(corners).round(8) if projection else corners.round(2)
    writer = csv.writer(text)
    writer.writerow([*(("x", "y") if projection else ("east_m", "north_m")), "station_m", "offset_m"])
    writer.writerows((np.column_stack([places, station.round(1), offset.round(2)]) + 0.0).tolist())
    return text.getvalue()


def _shapes(design: Design) -> list[Shape]:
    site = design.site
    found: list[Shape] = [(outline(site, _widths(design)), {"layer": "outline", "dredged_m3": design.dredged})]
    pianc = _pianc(design)
    if pianc:
        found.append((outline(site, pianc), {"layer": "pianc", "dredged_m3": design.pianc_dredged}))
    for each in design.reaches:
        line = shapes.points(site, shapes.stations_between(site, each.reach.start, each.reach.end), 0.0)
        found.append(
            (shapely.LineString(line), {"layer": "centreline", "reach": each.reach.name, "width_m": each.width})
        )
    return found


def _figures(design: Design, sized: Site) -> list[Picture]:
    if not design.scenario:
        return []
    site = design.site
    pianc = _pianc(design)
    chart = Chart(sized, 0.0, site.centreline.length)
    figure, (axes,) = style.panels(1, height=2.6)
    km = site.stations / 1000
    lines = {}
    (lines["Sized"],) = axes.plot(km, 2 * half_widths(site, _widths(design), site.stations), c=style.colour(0), lw=2)
    if pianc:
        look: dict[str, Any] = {"color": style.colour(1), "ls": "--"}
        chart.line(shapely.get_coordinates(outline(site, pianc).exterior), "PIANC concept", lw=0.8, **look)
        (lines["PIANC concept"],) = axes.plot(km, 2 * half_widths(site, pianc, site.stations), **look)
    (lines["As given"],) = axes.plot(km, site.starboard_edge - site.port_edge, color=style.GREY)
    axes.set(xlabel="Station (km)", ylabel="Width between the toes (m)", xlim=(0, km[-1]), ylim=(0, None))
    axes.grid()
    style.legend(figure, lines)
    chart.name_reaches()
    chart.mark_stations()
    return [
        Picture.of(chart.finish(), "The sized channel."),
        Picture.of(figure, f"Its width, with transitions of 1 in {TAPER:g} a side in the narrower reach."),
    ]


def _page(sizing: Sizing) -> str:
    design = sizing.best
    volumes = {"Sized": design.dredged, "PIANC concept": design.pianc_dredged, "As given": design.given_dredged}
    tables = [Table(HEADINGS, reach_rows(design), notes=[method(sizing)])]
    if any(volumes.values()):
        note = "In place, to the scenario's depth and side slope, without dredging tolerance, siltation or bulking."
        rows = [[name, _volume(volume)] for name, volume in volumes.items()]
        tables.append(Table(["Channel", "Dredged (m³)"], rows, notes=[note]))
    if len(sizing.designs) > 1:
        tables.append(Table(ALTERNATIVE_HEADINGS, alternative_rows(sizing), words=(0, 4)))
    attempts = words.count(design.attempts, "attempt")
    subtitle = f"The least channel: {attempts}, the last with {design.runs:,} runs per condition."
    text = ["Run sized.toml for the full study of this channel."] if design.scenario else []
    scenario = design.scenario or sizing.given
    site = design.sized_site
    with style.drawing():
        headline = Cell(verdict(design), "good" if design.scenario else "bad")
        answer = Chapter("The least channel", text, tables, _figures(design, site), headline=headline)
    chapters = [
        answer,
        inputs_chapter(scenario, site),
        assumed_chapter(sizing.assumptions),
        warnings_chapter(sizing.warnings),
    ]
    return render(sizing.given.name, subtitle, chapters)
