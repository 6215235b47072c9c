"""What every command shares: the --json flag, printing, progress and the choice of an output folder."""

import itertools
import json
import math
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console

from shipsim.errors import InputError

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else, on standard output.")]
OutOption = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="Where to write. Default: a new folder under results/.")
]
OverwriteFlag = Annotated[bool, typer.Option("--overwrite", help="Replace files that are already there.")]
ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario file, or the name of a bundled one.", show_default=False)
]

AlternativeOption = Annotated[
    str | None, typer.Option("--alternative", metavar="NAME", help="Work on this alternative. Default: the base case.")
]
SeedOption = Annotated[int | None, typer.Option(min=0, help="Random seed. Default: the scenario's.")]
ThreadsOption = Annotated[int | None, typer.Option(min=1, help="Threads to sail on. Default: every core.")]
ClusterOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help='Sail on the Dask scheduler at HOST:PORT; "local" starts one.')
]

WARNINGS_SHOWN = 30


def study_name(scenario: str, alternative: str | None) -> str:
    """For a default folder: the scenario file's name, and the alternative's in letters that any disk takes."""
    stem = Path(scenario).stem
    if alternative is None:
        return stem
    words = re.findall(r"\w+", alternative.casefold())
    return f"{stem}-{'-'.join(words)[:60] or 'alternative'}"


def console(*, stderr: bool = False) -> Console:
    """A console that prints users' text as it is: no markup, emoji codes or highlighting."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def emit(payload: dict[str, Any], warnings: list[str], as_json: bool, show: Callable[[Console], None]) -> None:
    """Give a command's answer: `payload` as JSON, or whatever `show` prints. Warnings go to standard error."""
    if as_json:
        print(json.dumps(_plain({**payload, "warnings": warnings}), indent=2, allow_nan=False))
    else:
        show(console())
    sys.stdout.flush()
    for warning in warnings[:WARNINGS_SHOWN]:
        print(f"Warning: {warning}", file=sys.stderr)
    if len(warnings) > WARNINGS_SHOWN:
        print(f"Warning: and {len(warnings) - WARNINGS_SHOWN} more; --json lists them all.", file=sys.stderr)


def _plain(value: Any) -> Any:
    """JSON's own types, with null for NaN and infinity."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value


@contextmanager
def progress_bar(description: str = "Sailing") -> Iterator[Callable[[int, int], None]]:
    """Yield `advance(done, total)`, which draws on standard error. A log file gets a line every quarter instead."""
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    errors = console(stderr=True)
    if not errors.is_terminal:
        logged = 0

        def log(done: int, total: int) -> None:
            nonlocal logged
            quarter = 4 * done // max(total, 1)
            if quarter > logged:
                logged = quarter
                print(f"{description}: {done} of {total}", file=sys.stderr)

        yield log
        return
    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    with Progress(*columns, console=errors, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def output_folder(out: Path | None, default_name: str, overwrite: bool, files: Sequence[str]) -> Path:
    """Make the folder that `files` will go to, and prove it writable, before any time is spent on them.

    Without `out` it is results/NAME, or results/NAME-2 and so on when that already holds one of them.
    """

    def taken(folder: Path) -> list[str]:
        return [name for name in files if (folder / name).exists()]

    folder = out
    try:
        if folder is None:
            names = (default_name if n == 1 else f"{default_name}-{n}" for n in itertools.count(1))
            choices = (Path("results", name) for name in names)
            folder = next(path for path in choices if not path.is_file() and (overwrite or not taken(path)))
        if taken(folder) and not overwrite:
            raise InputError(
                f"{folder} already holds {', '.join(taken(folder))}. Choose another --out, or add --overwrite."
            )
        for name in taken(folder):
            if (folder / name).is_dir():
                raise InputError(f"{folder / name} is a folder, so it cannot be replaced. Choose another --out.")
        if folder.is_file():
            raise InputError(f"{folder} is a file. --out takes a folder.")
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"Cannot write to {folder or 'results'}: {error.strerror}. Choose another --out.") from None
    return folder


@contextmanager
def folder_checked(out: Path | None, default_name: str, overwrite: bool, files: Sequence[str]) -> Iterator[Path]:
    """Refuse a bad folder before long work. Choose it again afterwards: another command may have written there.

    If the work fails, the folders that were made for it go again.
    """
    top = out or Path("results")
    made = [each for each in (top, *top.parents) if not os.path.lexists(each)]
    folder = output_folder(out, default_name, overwrite, files)
    try:
        yield folder
    except BaseException:
        for each in made if out else [folder, *made]:
            with suppress(OSError):
                each.rmdir()  # if it is empty
        raise


def output_file(out: Path | None, default_folder: str, overwrite: bool, name: str) -> Path:
    """As `output_folder`, for a command that writes one file: `out` may name the file itself."""
    out, name = _folder_and_name(out, name)
    return output_folder(out, default_folder, overwrite, [name]) / name


@contextmanager
def file_checked(out: Path | None, default_folder: str, overwrite: bool, name: str) -> Iterator[Path]:
    """As `folder_checked`, for a command that writes one file."""
    out, name = _folder_and_name(out, name)
    with folder_checked(out, default_folder, overwrite, [name]) as folder:
        yield folder / name


def _folder_and_name(out: Path | None, name: str) -> tuple[Path | None, str]:
    if out is not None and out.suffix.lower() == Path(name).suffix:
        return out.parent, out.name
    return out, name
