"""`shipsim fit`: tune a ship to her trial figures."""

from pathlib import Path
from typing import Annotated

import typer

from shipsim.cli.common import JsonFlag, OverwriteFlag, emit, output_file
from shipsim.cli.trial import ShallowOption, ShipArgument, show_sections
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

    from shipsim.report.sea_trials.tables import fit_sections
    from shipsim.scenario.trials_file import read_trials
    from shipsim.studies.sea_trials import fitting
    from shipsim.studies.sea_trials.study import Programme, check, load_ship, ship_keys

    keys = ship_keys(ship)
    measured = read_trials(trials)
    method = shallow_water.lower()
    loaded = load_ship(ship)
    check(loaded, Programme(loaded.particulars.service_speed, shallow_water=method))
    try:
        fitting.plan(loaded, measured, method)
    except InputError as error:
        raise InputError(f"{trials}: {error}") from None
    stem = Path(ship).stem
    place = (out, f"{stem}-fit", overwrite, f"{stem}_fitted.toml")
    if output_file(*place).resolve() == trials.resolve():
        raise InputError(f"{out} holds the trial figures. Choose another --out.")
    result = fitting.fit(keys, measured, trials.name, method)
    file = output_file(*place)  # again, since something may have been written there meanwhile
    write_text(file, tomli_w.dumps(result.keys))
    payload = {"ship": result.keys["name"], "figures": result.figures, "coefficients": result.coefficients}
    emit(
        {**payload, "files": [file]}, result.warnings, as_json, lambda to: show_sections(to, fit_sections(result), file)
    )
