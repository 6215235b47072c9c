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
from shipsim.scenario.schema import Scenario
from shipsim.site.keep_out import keep_out_areas
from shipsim.studies.dredging.study import Dredging
from shipsim.studies.sizing.freedom import Layout, given_outline
from shipsim.studies.sizing.study import Design, Sizing, stated_volume
from shipsim.waterway.layout import TAPER, outline, toe_along

FILES = ("sized.toml", "outline.csv", "outline.geojson", "outline.gpkg", "outline.dxf", "size.html")
REACH_WORDS = (0, 6)  # the columns that are not numbers
HEADINGS = ["Reach", "Sized (m)", "Needed (m)", "Less careful (m)", "PIANC (m)", "As given (m)", "Verdict"]
TOE_HEADINGS = ["Reach", "Port toe (m)", "Moved out (m)", "Starboard toe (m)", "Moved out (m)", "Dredged (m³)"]
ALTERNATIVE_WORDS = (0, 5, 6)
ALTERNATIVE_HEADINGS = ["Alternative", "Widest (m)", "Area (ha)", "Dredged (m³)", "Cost", "Verdict", ""]
SHAPES = {
    "even": "evenly about the centreline",
    "both": "with a toe of its own on each side",
    "port": "widened to port alone",
    "starboard": "widened to starboard alone",
}


def method(sizing: Sizing) -> str:
    sized = sizing.best.scenario
    runs = sized.study.runs if sized else None
    given = sizing.given.study.runs
    study = f"a study of {runs:,} runs" if isinstance(runs, int) else "a study"
    least = "cost" if sizing.best.cost is not None else "area" if sizing.best.dredged is None else "dredging"
    held = ", nowhere narrower than as given" if sizing.holds_toes else ""
    text = (
        f"Sized is the layout of least {least}, {SHAPES[sizing.side]}{held}, in which {study} on "
        "another seed will nearly always fit. Needed is what the search's own runs ask for without that allowance; "
        "more runs, such as --runs 20000, bring the two together. A reach may also be kept wider to spare its "
        "neighbour a sheer."
    )
    if isinstance(runs, int) and isinstance(given, int) and given < runs:
        text += f" With only {given:,} runs, shipsim run gives a more cautious bound, which can be wider than Sized."
    reaches = sizing.best.reaches
    notes = words.less_careful_notes([(each.reach.name, each.less_careful) for each in reaches])
    return " ".join([text, *notes, *words.bends_note(each.reach for each in reaches)])


def reach_rows(design: Design) -> list[list[str | Cell]]:
    return [
        [
            each.reach.name,
            *map(words.number, (each.width, each.needed, each.less_careful.width, each.pianc, each.reach.available)),
            words.verdict_cell(each.verdict),
        ]
        for each in design.reaches
    ]


def toe_rows(design: Design) -> list[list[str]]:
    """Distances from the centreline as given."""
    rows = []
    for each in design.reaches:
        if each.toes and design.layout:
            port, starboard = each.toes
            figures = (-port, each.reach.port_edge - port, starboard, starboard - each.reach.starboard_edge)
            texts = [words.number(round(figure, 1) + 0.0) for figure in figures]
            rows.append([each.reach.name, *texts, _volume(each.dredged)])
    return rows


def alternative_rows(sizing: Sizing) -> list[list[str | Cell]]:
    return [
        [
            design.label,
            words.number(max(each.width or 0 for each in design.reaches) if design.area else None),
            words.number(design.area and design.area / 1e4),
            _volume(design.dredged),
            _cost(design.dredging),
            words.verdict_cell(design.verdict),
            "no width" if design.area is None else "least" if design is sizing.best else "",
        ]
        for design in sizing.designs
    ]


def _cost(dredging: Dredging | None) -> str:
    if dredging is None or dredging.cost is None:
        return "-"
    return f"{float(f'{dredging.cost:.3g}'):,.0f} {dredging.currency or ''}".strip()


def _volume(volume: float | None) -> str:
    return "-" if volume is None else f"{round(volume, -3):,.0f}"


def verdict(design: Design) -> Cell:
    judged = f" Judged at {design.risk_words}." if design.risk_words else ""
    cell = words.verdict_cell(design.verdict)
    return Cell(f"Verdict: {cell.text.lower()}. {design.verdict_reason}{judged}", cell.tone)


def answer(design: Design) -> str:
    if design.area is None:
        return f"No width meets the risk in {next(each.reach.name for each in design.reaches if each.width is None)}."
    widths = [each.width or 0 for each in design.reaches]
    span = " to ".join(dict.fromkeys(f"{round(width, 1):g}" for width in (min(widths), max(widths))))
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
    if design.cost:
        text += f" At the given rates it costs {_cost(design.dredging)}."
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
    if design.scenario and design.layout:
        # The meetings of two-way reaches are added again when the file is read.
        traffic = tuple(other for other in design.scenario.traffic if other.for_reach is None)
        written = design.scenario.model_copy(update={"traffic": traffic})
        keys = written.model_dump(mode="json", by_alias=True, exclude_none=True, exclude_defaults=True)
        text = tomli_w.dumps({"format": design.scenario.format} | keys)
        a_point_a_line = re.sub(r"\[\n +([-+.e\d]+),\n +([-+.e\d]+),\n +\]", r"[\1, \2]", text)
        write_text(scenario_file, a_point_a_line)
        write_text(table, _corners(design, design.layout))
        wanted = {geojson: design.site.projection, package: find_spec("pyogrio"), drawing: find_spec("ezdxf")}
        for path in filter(wanted.get, wanted):
            write_shapes(path, _shapes(design, design.layout), design.site.projection)
    if report:
        write_text(page, _page(sizing))
    return [path for path in paths if path.exists()]


def _pianc(design: Design) -> list[float] | None:
    widths = [each.pianc for each in design.reaches if each.pianc]
    return widths if len(widths) == len(design.reaches) else None


def _corners(design: Design, layout: Layout) -> str:
    projection = design.site.projection
    text = io.StringIO()
    corners = shapely.get_coordinates(max(shapely.get_parts(layout.area), key=shapely.area).exterior)
    station, offset = design.site.centreline.locate(*corners.T)
    places = projection.from_local(corners).round(8) if projection else corners.round(2)
    writer = csv.writer(text)
    writer.writerow([*(("x", "y") if projection else ("east_m", "north_m")), "station_m", "offset_m"])
    writer.writerows((np.column_stack([places, station.round(1), offset.round(2)]) + 0.0).tolist())
    return text.getvalue()


def _shapes(design: Design, layout: Layout) -> list[Shape]:
    site = design.site
    found: list[Shape] = [
        (part, {"layer": "outline", "dredged_m3": stated_volume(design.dredging)})
        for part in shapely.get_parts(layout.area)
    ]
    pianc = _pianc(design)
    if pianc:
        found.append((outline(site, pianc), {"layer": "pianc", "dredged_m3": stated_volume(design.pianc_dredging)}))
    for each in design.reaches:
        line = shapes.points(site, shapes.stations_between(site, each.reach.start, each.reach.end), layout.shift)
        found.append(
            (shapely.LineString(line), {"layer": "centreline", "reach": each.reach.name, "width_m": each.width})
        )
    return found


def _plan(sizing: Sizing, scenario: Scenario) -> Picture:
    design = sizing.best
    site = design.sized_site
    chart = Chart(site, 0.0, site.centreline.length, north_up=scenario.report.north_up)
    chart.keep_out(keep_out_areas(scenario, site))

    def draw(area: shapely.Geometry, label: str, **look: Any) -> None:
        points = shapely.get_coordinates(max(shapely.get_parts(area), key=shapely.area).exterior)
        if design.site.projection and site.projection:  # a centreline that has moved has a plane of its own
            points = site.projection.to_local(design.site.projection.from_local(points))
        chart.line(points, label, lw=0.8, **look)

    pianc = _pianc(design)
    if pianc:
        draw(outline(design.site, pianc), "PIANC concept", color=style.colour(1), ls="--")
    if design.layout:
        draw(given_outline(sizing.given, design.site), "As given", color=style.GREY, ls=":")
    chart.name_reaches()
    chart.mark_stations()
    return Picture.of(chart.finish(), "The sized channel." if design.layout else "The channel as given.")


def _toes_figure(design: Design, layout: Layout) -> Picture:
    site = design.site
    sized = design.sized_site
    figure, (axes,) = style.panels(1, height=3.0)
    km = site.stations / 1000
    sized_km = sized.stations * site.centreline.length / sized.centreline.length / 1000
    lines = {}
    for edge in (sized.port_edge, sized.starboard_edge):
        (lines["Sized"],) = axes.plot(sized_km, edge + layout.shift, color=style.colour(0), lw=2)
    for edge in (site.port_edge, site.starboard_edge):
        (lines["As given"],) = axes.plot(km, edge, color=style.GREY, lw=1)
    pianc = _pianc(design)
    if pianc:
        half = toe_along(site, np.array(pianc) / 2, site.stations)
        for edge in (-half, half):
            (lines["PIANC concept"],) = axes.plot(km, edge, color=style.colour(1), ls="--", lw=1)
    lines["Centreline"] = axes.axhline(layout.shift, color=style.colour(0), ls="-.", lw=0.8)
    axes.set(xlabel="Station (km)", ylabel="Offset to starboard (m)", xlim=(0, km[-1]))
    axes.invert_yaxis()  # as seen from above, sailing to the right
    axes.grid()
    style.legend(figure, lines)
    caption = f"Its toes, from the centreline as given. Transitions are 1 in {TAPER:g}, in the narrower reach."
    return Picture.of(figure, caption)


def _tables(sizing: Sizing) -> list[Table]:
    design = sizing.best
    tables = [Table(HEADINGS, reach_rows(design), words=REACH_WORDS, notes=[method(sizing)])]
    if design.layout:
        note = "From the centreline as given, looking along the waypoints, where each reach is narrowest."
        tables.append(Table(TOE_HEADINGS, toe_rows(design), notes=[note]))
    dredgings = {"Sized": design.dredging, "PIANC concept": design.pianc_dredging, "As given": design.given_dredging}
    rows = [[name, _volume(each.volume), _cost(each)] for name, each in dredgings.items() if each]
    if any(each and each.volume for each in dredgings.values()):
        note = "In place, from the ground as surveyed or given, with the slopes and any overdepth."
        tables.append(Table(["Channel", "Dredged (m³)", "Cost"], rows, notes=[note]))
    if len(sizing.designs) > 1:
        tables.append(Table(ALTERNATIVE_HEADINGS, alternative_rows(sizing), words=ALTERNATIVE_WORDS))
    return tables


def _page(sizing: Sizing) -> str:
    design = sizing.best
    attempts = words.count(design.attempts, "attempt")
    subtitle = f"The least channel: {attempts}, the one kept with {design.runs:,} runs per condition."
    text = [answer(design)]
    if design.scenario:
        text.append("Run sized.toml for the full study of this channel.")
    else:
        text += [f"{each.reach.name}: {each.reason}" for each in design.reaches if each.width is None]
    scenario = design.scenario or sizing.given
    with style.drawing():
        pictures = [_plan(sizing, scenario)]
        if design.layout:
            pictures.append(_toes_figure(design, design.layout))
    chapters = [
        Chapter("The least channel", text, _tables(sizing), pictures, headline=verdict(design)),
        inputs_chapter(scenario, design.sized_site),
        assumed_chapter(sizing.assumptions),
        warnings_chapter(sizing.warnings),
    ]
    return render(sizing.given.name, subtitle, chapters)
