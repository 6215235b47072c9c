"""`shipsim report TRIALS [RESULTS]`: piloted trials beside the autopilot's runs."""

from pathlib import Path

from rich.console import Console

from shipsim.cli.common import emit, output_file, progress_bar
from shipsim.cli.tables import show_widths, table
from shipsim.errors import InputError


def report_trials(paths: list[Path], studies: list[Path], out: Path | None, overwrite: bool, as_json: bool) -> None:
    from shipsim.files import write_text
    from shipsim.report.widths.page import study_page
    from shipsim.report.widths.piloted import HEADINGS, piloted_line, width_rows
    from shipsim.studies.piloted.study import beside_the_autopilot
    from shipsim.studies.piloted.trial import read_trial, read_trials
    from shipsim.studies.widths.results import load_results

    if len(studies) > 1:
        raise InputError(f"Piloted trials go beside one study, and {len(studies)} were given.")
    found = [read_trials(path) if path.is_dir() else ([read_trial(path)], []) for path in paths]
    trials = [trial for each, _ in found for trial in each]
    warnings = [line for _, each in found for line in each]
    if not trials:
        raise InputError(f"{paths[0]} holds no trial that can be read. {' '.join(warnings[:1])}")
    name = "report.html" if paths[0].is_dir() else f"{paths[0].stem}.html"
    if out is None:  # a folder's report is rebuilt as its trials gather
        out, overwrite = (paths[0], True) if paths[0].is_dir() else (paths[0].parent, overwrite)
    target = output_file(out, "", overwrite, name)
    stored = load_results(studies[0]) if studies else None
    with progress_bar("Sailing the autopilot's runs") as advance:
        results, piloted = beside_the_autopilot(trials, stored, advance)
    results = results.with_warnings_first(warnings)
    write_text(target, study_page(results, piloted))

    def show(console: Console) -> None:
        show_widths(console, [results], [])
        for index, condition in piloted.conditions.items():
            console.print(f"Piloted, {condition.name}. Widths in metres.")
            console.print(table(HEADINGS, width_rows(results, piloted, index), words=(0, 8)))
        console.print(f"\n{piloted_line(piloted).text}\n", style="bold")
        console.print(f"Wrote {target}", soft_wrap=True)

    emit({**results.summary(), "piloted": piloted.summary(), "files": [target]}, results.warnings, as_json, show)
