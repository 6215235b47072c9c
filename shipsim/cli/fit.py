"""`shipsim fit`: tune a ship to her trial figures."""

from pathlib import Path
from typing import Annotated

import typer

from shipsim.cli.common import JsonFlag, OverwriteFlag, emit, file_checked, output_file
from shipsim.cli.trial import ShallowOption, ShipArgument, show_chapters
from shipsim.errors import InputError
from shipsim.files import write_text


def fit(
    ship: ShipArgument,
    trials: Annotated[
        Path, typer.Argument(metavar="TRIALS", help="Measured figures: TOML with the keys of trial's JSON.")
    ],
    shallow_water: ShallowOption = "hirano",
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH", help="The new ship file (.toml), or its folder. Default: a new one under results/."
        ),
    ] = None,
    overwrite: OverwriteFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Tune a few coefficients to a ship's sea-trial figures, and write the new ship file."""
    import tomli_w

    from shipsim.report.sea_trials.tables import fit_chapters
    from shipsim.studies.sea_trials.fitting import fit as fit_ship

    stem = Path(ship).stem
    place = (out, f"{stem}-fit", overwrite, f"{stem}_fitted.toml")
    with file_checked(*place) as intended:
        if intended.resolve() == trials.resolve():
            raise InputError(f"{out} holds the trial figures. Choose another --out.")
        found = fit_ship(ship, trials, shallow_water=shallow_water.lower())
    file = output_file(*place)
    write_text(file, tomli_w.dumps(found.keys))
    payload = found.summary() | {"files": [file]}
    emit(payload, found.warnings, as_json, lambda console: show_chapters(console, fit_chapters(found), file))
