"""Piloted trials beside the autopilot's runs."""

import numpy as np
from matplotlib.figure import Figure

from shipsim.kernel.state import FINISHED
from shipsim.report import shapes, style, words
from shipsim.report.page import Cell, Chapter, Picture, Table
from shipsim.studies.piloted.study import PASSES_WANTED, Piloted
from shipsim.studies.piloted.trial import PilotedTrial, minutes_and_seconds
from shipsim.studies.verdict import WORDS
from shipsim.studies.widths.evidence import study_judgement
from shipsim.studies.widths.results import Results

CONDITIONS_DRAWN = 6
HEADINGS = ["Reach", "Passes", "Failed", "Port", "Stbd", "Needed", "Autopilot", "Available", "Verdict"]


def piloted_line(piloted: Piloted) -> Cell:
    sample = sum(not trial.set_apart for trial in piloted.trials)
    opening = f"{words.count(len(piloted.trials), 'piloted trial')}, {sample} in the design sample."
    widths = [width for condition in piloted.conditions.values() for width in condition.reaches]
    fewest = min((width.entered for width in widths), default=0)
    failed = sum(each.grounded + each.unfinished for each in piloted.conditions.values())
    if failed:
        opening += f" Of those, {failed} grounded or left the channel."
    if fewest < PASSES_WANTED:
        passes = f"{fewest} pass{'' if fewest == 1 else 'es'}"
        text = f"{opening} The least sailed reach has {passes}; the guides rest a final design on 12 to 15."
        return Cell(text, "bad" if failed else "")
    opening += " Each reach has the 12 to 15 passes that the guides ask for, in each condition sailed."
    judgement = study_judgement(list(piloted.conditions.values()))
    text = f"{opening} Verdict on the trials: {WORDS[judgement.verdict].lower()}. {judgement.reason}"
    return Cell(text, words.TONES[judgement.verdict])


def width_rows(results: Results, piloted: Piloted, index: int) -> list[list[str]]:
    return [
        [
            width.reach.name,
            str(width.entered),
            str(width.failed),
            *map(words.number, (*(width.limits or (None, None)), width.width, automatic.width, width.reach.available)),
            WORDS[width.verdict],
        ]
        for width, automatic in zip(piloted.conditions[index].reaches, results.conditions[index].reaches, strict=True)
    ]


def piloted_chapter(results: Results, piloted: Piloted) -> Chapter:
    text = [
        "The trials go through the same statistics as the autopilot's runs, and change no other section. A bound "
        "from a dozen passes is wide on purpose, and narrows as passes are added. A trial counts in the reaches that "
        "it completed, mostly by hand. Trials with an instructor's failure, or mostly on the autopilot, are set apart."
    ]
    tables = [
        Table(HEADINGS, width_rows(results, piloted, index), f"Piloted widths in metres: {each.name}", (0, 8))
        for index, each in piloted.conditions.items()
    ]
    headings = ["Trial", "Pilot", "Condition", "Run", "Outcome", "By hand", "Least UKC (m)", "Rudder, mean / max (deg)"]
    tables.append(Table([*headings, "Set apart"], list(map(_row, piloted.trials)), "Trials", (0, 1, 2, 4, 8)))
    comments = [
        [
            trial.path.stem,
            trial.about["pilot"],
            minutes_and_seconds(each["time_s"]),
            f"{each['station_m'] / 1000:.2f}",
            each["text"],
        ]
        for trial in piloted.trials
        for each in trial.about["comments"]
    ]
    if comments:
        tables.append(Table(["Trial", "Pilot", "Time", "At (km)", "Comment"], comments, "Comments", (0, 1, 4)))
    if piloted.assumptions:
        tables.append(Table(["Topic", "Assumed"], piloted.assumptions, "Assumed when the trials were sailed", (0, 1)))
    names = {trial.condition for trial in piloted.trials}
    sailed = [index for index, condition in enumerate(results.conditions) if condition.name in names]
    if len(sailed) > CONDITIONS_DRAWN:
        text.append(f"The figures show the first {CONDITIONS_DRAWN} conditions.")
    figures = [_tracks(results, piloted, index) for index in sailed[:CONDITIONS_DRAWN]]
    return Chapter("Piloted trials", text, tables, figures, headline=piloted_line(piloted))


def _row(trial: PilotedTrial) -> list[str | Cell]:
    found = trial.summary()
    outcome = trial.outcome + (f", {found['beyond_edge_m']:.1f} m over the edge" if found["beyond_edge_m"] else "")
    bad = trial.simulation.runs[0].ending[0] != FINISHED or found["beyond_edge_m"] or found["contact"]
    return [
        trial.path.stem,
        found["pilot"],
        trial.condition,
        str(found["run"]),
        Cell(outcome + (", touched a ship" if found["contact"] else ""), "bad" if bad else ""),
        f"{found['by_hand_share']:.0%}",
        words.number(found["ukc_min_m"], 2),
        f"{found['rudder_mean_abs_deg']:.1f} / {found['rudder_max_deg']:.0f}",
        trial.set_apart or words.MISSING,
    ]


def _tracks(results: Results, piloted: Piloted, index: int) -> Picture:
    site = results.simulation.site
    name = results.conditions[index].name
    sign = shapes.hand(results.simulation, index)
    profiles = results.simulation.runs[index].profiles
    km = site.stations / 1000
    figure = Figure(figsize=(style.WIDTH, 4), layout="constrained")
    axes = figure.subplots()
    envelope = profiles["port"].least, profiles["starboard"].most
    axes.fill_between(km, *envelope, color=style.colour(2), alpha=0.3, lw=0, label="Autopilot's envelope")
    for edge in (site.port_edge, site.starboard_edge):
        axes.plot(km, sign * edge, color=style.INK, lw=1, label="Channel edge")
    for trial in (each for each in piloted.trials if each.condition == name):
        frames = trial.log.frames
        runs = trial.simulation.runs[0]
        track = frames["station"] / 1000, frames["offset"]
        if trial.set_apart:
            axes.plot(*track, color=style.GREY, lw=0.7, ls="--", label="Midship, set apart")
        else:
            axes.plot(*track, color=style.colour(0), lw=0.8, label="Midship, piloted")
        if runs.ending[0] != FINISHED:
            axes.plot(track[0][-1], track[1][-1], "x", color=style.BAD, label="Failed")
    if index in piloted.conditions:
        paths = [t.simulation.runs[0].swept_paths[0] for t in piloted.trials if t.condition == name and not t.set_apart]
        for side in (np.fmin.reduce(paths)[:, 0], np.fmax.reduce(paths)[:, 1]):
            axes.plot(km, side, color=style.colour(0), lw=1, ls=":", label="Piloted envelope")
        for width in piloted.conditions[index].reaches:
            for limit in width.limits or ():
                ends = width.reach.start / 1000, width.reach.end / 1000
                axes.plot(ends, (limit, limit), color=style.colour(5), lw=1.4, label="Piloted limits")
    axes.set(xlim=(0, site.centreline.length / 1000), title=style.shorten(name, 80))
    axes.set(xlabel="Station (km)", ylabel="Offset to starboard (m)")
    entries = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=4)
    return Picture.of(figure, "Each trial's track over the water that the autopilot's hulls covered.")
