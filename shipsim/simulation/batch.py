"""Sail a condition's runs in batches."""

import numpy as np

from shipsim.kernel import tables as t
from shipsim.kernel.state import BLOCK_RUNS
from shipsim.kernel.tally import LEAST, MOST, no_sums
from shipsim.simulation.block import Block
from shipsim.simulation.runs import Batch, draws_of, sail_block
from shipsim.simulation.voyage import Voyage

BATCH = 4 * BLOCK_RUNS
# Whole swept paths of the first runs, fewer on a long channel.
MOST_PATHS = 1024
MOST_PATH_VALUES = 2_000_000


def sail_batch(voyage: Voyage, key: np.uint64, runs: range) -> Batch:
    block = Block(voyage.inputs)
    sections = len(voyage.reach_of_section)
    with_paths = max(min(MOST_PATHS, MOST_PATH_VALUES // sections), BLOCK_RUNS)
    sums = no_sums(sections)
    parts = []
    paths = [np.empty((0, sections, 2), np.float32)]
    for first in runs[::BLOCK_RUNS]:
        numbers = np.arange(first, min(first + BLOCK_RUNS, runs.stop))
        parts.append(sail_block(block, voyage, draws_of(voyage, key, numbers), len(numbers), sums))
        if first < with_paths:
            paths.append(block.trace[:, [t.PORT, t.STARBOARD], : len(numbers)].transpose(2, 0, 1))
    return joined(parts, sums, np.concatenate(paths))


def batches(runs: int, done: int = 0) -> list[range]:
    return [range(first, min(first + BATCH, runs)) for first in range(done, runs, BATCH)]


def add_sums(sums: np.ndarray, more: np.ndarray) -> None:
    sums[..., :LEAST] += more[..., :LEAST]
    np.minimum(sums[..., LEAST], more[..., LEAST], out=sums[..., LEAST])
    np.maximum(sums[..., MOST], more[..., MOST], out=sums[..., MOST])


def joined(parts: list[Batch], sums: np.ndarray, paths: np.ndarray) -> Batch:
    return Batch(
        np.concatenate([part.ending for part in parts]),
        np.concatenate([part.end_station for part in parts]),
        np.concatenate([part.extremes[..., t.STORED_EXTREMES] for part in parts]),
        {name: np.concatenate([part.figures[name] for part in parts]) for name in parts[0].figures},
        sums,
        paths,
    )
