"""`shipsim report`: a report from stored results, or a comparison of several."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from shipsim.cli.common import JsonFlag, OverwriteFlag, emit, output_file
from shipsim.cli.piloted import report_trials
from shipsim.cli.tables import show_comparison, show_widths
from shipsim.errors import InputError

MOST_ALTERNATIVES = 12


def report(
    paths: Annotated[
        list[Path], typer.Argument(metavar="RESULTS...", help="results.h5 files or their folders, or piloted trials.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH",
            help="A folder or an .html file. Default: beside the results, or results/comparison for several.",
        ),
    ] = None,
    overwrite: OverwriteFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Rebuild a report from stored results. With several, compare them. Piloted trials go beside their study."""
    from shipsim.files import write_text
    from shipsim.report.comparison import comparison_page, comparison_warnings, differences, labels_of
    from shipsim.report.widths.page import study_page
    from shipsim.studies.piloted.trial import holds_trials
    from shipsim.studies.widths.results import load_results

    trials = [path for path in paths if holds_trials(path)]
    if trials:
        report_trials(trials, [path for path in paths if path not in trials], out, overwrite, as_json)
        return
    if len(paths) > MOST_ALTERNATIVES:
        raise InputError(f"One page compares at most {MOST_ALTERNATIVES} results, and {len(paths)} were given.")
    studies = [load_results(path) for path in paths]
    name = "report.html" if len(studies) == 1 else "comparison.html"
    if out is None and len(studies) == 1:
        # A study's own report holds nothing that its results do not, so rebuilding it loses nothing.
        own = paths[0].is_dir() or paths[0].name == "results.h5"
        out = paths[0] if paths[0].is_dir() else paths[0].parent
        overwrite = overwrite or own
        name = name if own else f"{paths[0].stem}.html"
    target = output_file(out, "comparison", overwrite, name)
    if len(studies) == 1:
        payload = studies[0].summary()
        warnings = studies[0].warnings
        page = study_page(studies[0])
        show = partial(show_widths, studies=studies, files=[target])
    else:
        labelled = dict(zip(labels_of(studies, paths), studies, strict=True))
        payload = {"alternatives": [{"label": label, **study.summary()} for label, study in labelled.items()]}
        payload["differences"] = [
            {"label": label, **pair.summary()} for label, pairs in differences(labelled).items() for pair in pairs
        ]
        warnings = comparison_warnings(labelled)
        page = comparison_page(labelled)
        show = partial(show_comparison, alternatives=labelled, file=target)
    write_text(target, page)
    emit({**payload, "files": [target]}, warnings, as_json, show)
