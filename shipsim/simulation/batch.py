"""Sail a condition's runs in batches."""

from dataclasses import dataclass

import numpy as np

from shipsim.kernel import tables as t
from shipsim.kernel.state import BLOCK_RUNS
from shipsim.kernel.tally import LEAST, MOST, no_sums
from shipsim.simulation.block import Block
from shipsim.simulation.runs import Sailed, draws_of, sail_block
from shipsim.simulation.voyage import Voyage

BATCH = 4 * BLOCK_RUNS
# Whole swept paths of the first runs, fewer on a long channel.
KEPT_PATHS = 1024
KEPT_PATH_VALUES = 2_000_000


@dataclass
class Batch:
    sailed: Sailed
    paths: np.ndarray  # (runs kept, sections, port and starboard)


def sail_batch(voyage: Voyage, key: np.uint64, runs: range) -> Batch:
    block = Block(voyage.inputs)
    sections = len(voyage.reach_of_section)
    kept = max(min(KEPT_PATHS, KEPT_PATH_VALUES // sections), BLOCK_RUNS)
    sums = no_sums(sections)
    parts = []
    paths = [np.empty((0, sections, 2), np.float32)]
    for first in runs[::BLOCK_RUNS]:
        numbers = np.arange(first, min(first + BLOCK_RUNS, runs.stop))
        parts.append(sail_block(block, voyage, draws_of(voyage, key, numbers), len(numbers), sums))
        if first < kept:
            paths.append(block.trace[:, [t.PORT, t.STARBOARD], : len(numbers)].transpose(2, 0, 1))
    return Batch(joined(parts, sums), np.concatenate(paths))


def batches(runs: int, done: int = 0) -> list[range]:
    return [range(first, min(first + BATCH, runs)) for first in range(done, runs, BATCH)]


def add_sums(sums: np.ndarray, more: np.ndarray) -> None:
    sums[..., :LEAST] += more[..., :LEAST]
    np.minimum(sums[..., LEAST], more[..., LEAST], out=sums[..., LEAST])
    np.maximum(sums[..., MOST], more[..., MOST], out=sums[..., MOST])


def joined(parts: list[Sailed], sums: np.ndarray) -> Sailed:
    return Sailed(
        np.concatenate([part.ending for part in parts]),
        np.concatenate([part.end_station for part in parts]),
        np.concatenate([part.extremes[..., :4] for part in parts]),
        {name: np.concatenate([part.figures[name] for part in parts]) for name in parts[0].figures},
        sums,
    )
