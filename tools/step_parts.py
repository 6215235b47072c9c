"""Nanoseconds per step and run by part, from a copy of the kernel's step that times each call."""

import ast
import inspect
import time

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from shipsim.kernel import step
from shipsim.kernel.jit import OPTIONS
from shipsim.kernel.state import BLOCK_RUNS
from shipsim.kernel.tally import no_sums
from shipsim.simulation.block import Block
from shipsim.simulation.pack import pack_voyage
from shipsim.simulation.runs import ALL_STEPS, draw_key, draws_of, outcome, start_runs
from shipsim.site.build import site_of

BLOCKS = 30


@intrinsic
def cycles(typing_context):
    def generate(context, builder, signature, arguments):
        return builder.call(
            builder.module.declare_intrinsic("llvm.readcyclecounter", fnty=ir.FunctionType(ir.IntType(64), [])), []
        )

    return numba.int64(), generate


class Timed(ast.NodeTransformer):
    def __init__(self):
        self.names = []

    def visit_Expr(self, node):
        if not isinstance(node.value, ast.Call):
            return node
        self.names.append(node.value.func.id)
        after = ast.parse(f"spent[{len(self.names) - 1}] += cycles() - before").body[0]
        return [ast.parse("before = cycles()").body[0], node, after]


def parts(scenario) -> dict[str, float]:
    """Reading the counter adds about 0.3 ns to each part."""
    timed = Timed()
    tree = ast.parse(inspect.getsource(step.sail.py_func))
    function = timed.visit(tree).body[0]
    function.decorator_list = []
    function.args.args.append(ast.arg("spent"))
    space = vars(step) | {"cycles": cycles}
    exec(compile(ast.fix_missing_locations(tree), "timed step", "exec"), space)
    sail = numba.njit(**OPTIONS)(space["sail"])

    voyage = pack_voyage(scenario, site_of(scenario)[0], scenario.conditions[0])
    block = Block(voyage.inputs)
    rounds = []
    sums = no_sums(len(voyage.reach_of_section))
    for first in range(0, BLOCKS * BLOCK_RUNS, BLOCK_RUNS):
        spent = np.zeros(len(timed.names), np.int64)
        times = [time.perf_counter()]
        draws = draws_of(voyage, draw_key(1, 0), first + np.arange(BLOCK_RUNS))
        times.append(time.perf_counter())
        start_runs(block, voyage, draws, BLOCK_RUNS)
        times.append(time.perf_counter())
        sail(block.state, block.inputs, block.draws, block.trace, ALL_STEPS, spent)
        times.append(time.perf_counter())
        outcome(block, voyage, BLOCK_RUNS, sums)
        drawing, starting, sailing, tallying = np.diff([*times, time.perf_counter()])
        seconds = [*(sailing * spent / spent.sum()), drawing, starting, tallying]
        rounds.append(1e9 * np.array(seconds) / (block.state["steps"] * BLOCK_RUNS))
    names = [*timed.names, "random numbers", "starting a block", "tally"]
    return {name: value for name, value in zip(names, np.median(rounds, axis=0).tolist(), strict=True) if value}
