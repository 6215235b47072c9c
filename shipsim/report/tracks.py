"""Recorded ships beside the simulated ones."""

import numpy as np
import tomli_w
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from shipsim.report import style, words
from shipsim.report.basis import assumed_chapter
from shipsim.report.page import Chapter, Picture, Table, render
from shipsim.studies.tracks.pilot_fit import PilotFit
from shipsim.studies.tracks.study import Direction, Tracks, passage_summary

HEADINGS = ["Reach", "Source", "Count", "Port", "Stbd", "Width", "Swept", "Offset", "SD", "Crab"]
KEYS = ("port_m", "starboard_m", "width_m", "swept_mean_m", "offset_mean_m", "offset_sd_m", "crab_mean_deg")
TRACKS_DRAWN = 100
PASSAGES_LISTED = 1000


def caption(way: Direction) -> str:
    return (
        f"{way.name.title()}: {words.count(len(way.passages), 'passage')}, beside everyday runs in "
        f'"{way.simulated.conditions[0].name}". Metres; crab in degrees.'
    )


def _tenths(value: float | None) -> str:
    return words.number(None if value is None else round(value, 1) + 0.0)  # never "-0.0"


def reach_rows(way: Direction) -> list[list[str]]:
    return [
        [name, source, str(figures["entered"]), *(_tenths(figures[key]) for key in KEYS)]
        for reach in way.reaches
        for name, source, figures in ((reach["name"], "recorded", reach), ("", "simulated", reach["simulated"]))
    ]


def fit_line(fit: PilotFit) -> str:
    (low, high), (short, long), (least, most) = fit.intervals
    other = (
        f"correlation time {fit.error_time:.0f} s ({short:.0f} to {long:.0f}). The channel is too narrow to show the "
        "wander of the aim, which was left as it is."
    )
    if "wander" in fit.keys:
        other = (
            f"with its correlation time held at {fit.error_time:.0f} s. The wander of the aim, which changes no needed "
            f"width, is {fit.autopilot.wander:.2f} times the usual ({least:.2f} to {most:.2f})."
        )
    return (
        f"The pilot's error of position, fitted to {fit.passages} passages: standard deviation {fit.error:.1f} m "
        f"(95 % interval {low:.1f} to {high:.1f}), {other}"
    )


def autopilot_text(fit: PilotFit, aids: str) -> str:
    note = f'# Only {" and ".join(fit.keys)} were fitted. Use it with aids = "{aids}".\n'
    return note + tomli_w.dumps(fit.autopilot.model_dump(mode="json", exclude_none=True))


@style.drawing()
def tracks_page(tracks: Tracks) -> str:
    study = tracks.directions[0].simulated.simulation.scenario.study
    text = [
        f"Port and Stbd are the offsets that one passage crosses with a probability of {study.exceedance / 2:.2g} a "
        f"side, at {study.confidence:.0%} confidence; from a few passages they are wide on purpose. Width adds the "
        "margins. Swept is the mean breadth of the hull's path; Offset and SD are the mean and spread of midship. "
        "The recorded ships differ in size and met their own weather, and all of them got through. The simulated "
        "ones are everyday runs, which use the room that there is, so their width is not the needed width."
    ]
    tables = [Table(HEADINGS, reach_rows(way), caption(way), (0, 1)) for way in tracks.directions]
    chapters = [Chapter("Swept paths", text, tables, [_figure(tracks, way) for way in tracks.directions])]
    fit = tracks.fit
    if fit:
        measures = ("Spread about the mean track", f"Change in {fit.lag:.0f} s")
        rows = [[name, f"{fit.recorded[k]:.1f}", f"{fit.fitted[k]:.1f}"] for k, name in enumerate(measures)]
        about = (
            "All spread that the scenario's weather and the pilot's other habits do not explain is put down to these."
        )
        table = Table(["Root mean square (m)", "Recorded", "Fitted pilot"], rows, "What was matched")
        chapters.append(Chapter("The pilot", [fit_line(fit), about], [table]))
    numbers = ("length_m", "beam_m", "interval_s", "speed_mean_m_s", "port_m", "starboard_m")
    rows = [
        [each["mmsi"], each["started"], each["direction"], *(words.number(each[key]) for key in numbers)]
        for each in map(passage_summary, tracks.passages[:PASSAGES_LISTED])
    ]
    headings = [
        "Ship",
        "First fix",
        "Way",
        "Length (m)",
        "Beam (m)",
        "Fixes (s)",
        "Speed (m/s)",
        "Port (m)",
        "Stbd (m)",
    ]
    listed = Table(headings, rows, f"{len(rows)} of {len(tracks.passages)} passages", (0, 1, 2), folded=len(rows) > 15)
    chapters.append(assumed_chapter(tracks.assumptions))
    if tracks.warnings:
        chapters.append(Chapter("Warnings", bullets=tracks.warnings))
    chapters.append(Chapter("How the files were read", tracks.notes, [listed]))
    return render(tracks.scenario.name, "Recorded ships beside the simulated ones", chapters)


def _figure(tracks: Tracks, way: Direction) -> Picture:
    site = tracks.site
    profiles = way.simulated.simulation.runs[0].profiles
    km = style.thin(site.stations / 1000)
    sign = -1 if way.name == "outbound" else 1
    figure = Figure(figsize=(style.WIDTH, 4), layout="constrained")
    axes = figure.subplots()
    envelope = style.thin(profiles["port"].least, np.fmin), style.thin(profiles["starboard"].most, np.fmax)
    axes.fill_between(km, *envelope, color=style.colour(2), alpha=0.25, lw=0, label="Simulated envelope")
    for edge in (site.port_edge, site.starboard_edge):
        axes.plot(km, sign * style.thin(edge), color=style.INK, lw=1, label="Channel edge")
    for each in way.passages[:TRACKS_DRAWN]:
        axes.plot(km, style.thin(each.offset), color=style.colour(0), lw=0.6, alpha=0.7, label="Midship, recorded")
    drawn: list[ArrayLike] = [
        site.port_edge,
        site.starboard_edge,
        *envelope,
        *((each.port, each.starboard) for each in way.passages),
    ]
    furthest = 1.5 * max(float(np.nanmax(np.abs(each), initial=0)) for each in drawn)
    for name, keep in (("port", np.fmin), ("starboard", np.fmax)):
        side = style.thin(keep.reduce([getattr(each, name) for each in way.passages]), keep)
        axes.plot(km, side, color=style.colour(0), ls=":", label="Recorded envelope")
        for reach in way.reaches:
            for figures, colour, label in ((reach, 5, "Recorded limits"), (reach["simulated"], 2, "Simulated limits")):
                limit = figures[f"{name}_m"]
                if limit is not None and abs(limit) < furthest:
                    ends = reach["start_m"] / 1000, reach["end_m"] / 1000
                    axes.plot(ends, (limit, limit), color=style.colour(colour), lw=1.4, label=label)
    axes.set(xlim=(0, site.centreline.length / 1000), title=way.name.title())
    axes.set(xlabel="Station (km)", ylabel="Offset to starboard (m)")
    entries = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=3)
    return Picture.of(
        figure,
        "Recorded tracks over the water that the simulated hulls covered. Limits far off the channel are not drawn.",
    )
