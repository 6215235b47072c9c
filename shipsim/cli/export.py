"""`shipsim export`: stored results for GIS and CAD."""

from pathlib import Path
from typing import Annotated

import typer

from shipsim.cli.common import JsonFlag, OverwriteFlag, emit, output_file, output_folder
from shipsim.errors import InputError


def export(
    path: Annotated[Path, typer.Argument(metavar="RESULTS", help="A results.h5 file or its folder.")],
    kind: Annotated[
        str | None,
        typer.Option(
            "--format", metavar="FORMAT", help="gpkg, shp, kml, dxf or geojson. Default: as --out ends, or gpkg."
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="PATH", help="A folder or a file. Default: beside the results.")
    ] = None,
    crs: Annotated[
        str | None,
        typer.Option("--crs", metavar="CRS", help='For gpkg, shp and dxf: "EPSG:32619". Default: the site\'s.'),
    ] = None,
    overwrite: OverwriteFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Write the channel, envelopes, limits, tracks and hull outlines for GIS or CAD."""
    from shipsim.report.export.drawing import write_drawing
    from shipsim.report.export.features import hull_shapes, result_shapes
    from shipsim.report.export.gis import FORMATS, choose_crs, placed_layers, write_shapes
    from shipsim.report.export.shapefile import plan_shapefiles, write_shapefiles
    from shipsim.studies.widths.results import load_results

    suffix = out.suffix[1:].lower() if out and not out.is_dir() else ""
    kind = (kind or suffix or "gpkg").lower()
    if suffix.isalpha() and kind in FORMATS and suffix != kind:
        raise InputError(f"--format is {kind}, but --out ends in .{suffix}. Make them agree.")
    results = load_results(path)
    projection = results.simulation.site.projection
    used, note = choose_crs(kind, projection, crs)
    stem = "export" if path.is_dir() or path.name == "results.h5" else path.stem
    out = out or (path if path.is_dir() else path.parent)
    shapes = [*result_shapes(results), *hull_shapes(results)]
    notes = [note]
    layers = list(dict.fromkeys(about["layer"] for shape, about in shapes if not shape.is_empty))
    if kind == "shp":
        if suffix == kind:
            stem = out.stem
            out = out.parent
        plan = plan_shapefiles(stem, placed_layers(shapes, projection, used))
        folder = output_folder(out, "export", overwrite, plan.file_names)
        files = write_shapefiles(folder, plan, used)
        notes += plan.notes + plan.leftovers(folder)
    else:
        files = [output_file(out, "export", overwrite, f"{stem}.{kind}")]
        if kind == "dxf":
            drawn = write_drawing(results, files[0], crs=crs)
            layers = drawn.layers
            notes = drawn.notes
        else:
            write_shapes(files[0], shapes, projection, crs)
    payload = {"files": files, "format": kind, "crs": used, "layers": layers, "notes": notes}
    text = "\n".join([f"Wrote {', '.join(map(str, files))}, with layers {', '.join(layers)}.", *notes])
    emit(payload, results.warnings, as_json, lambda to: to.print(text, soft_wrap=True))
