"""shipsim: widths of harbour approach channels from thousands of simulated passages.

The names in `__all__` are kept for good. Everything else is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from shipsim.errors import InputError
from shipsim.version import __version__ as __version__

if TYPE_CHECKING:
    from shipsim.report.widths.outputs import write_outputs
    from shipsim.scenario.schema import Scenario
    from shipsim.site.problem import load_scenario
    from shipsim.studies.concept.study import concept
    from shipsim.studies.risk.study import risk
    from shipsim.studies.sea_trials.study import load_ship, trial
    from shipsim.studies.sizing.study import size
    from shipsim.studies.weather_limits.study import limits
    from shipsim.studies.widths.results import Results, load_results
    from shipsim.studies.widths.study import run

__all__ = [
    "InputError",
    "Results",
    "Scenario",
    "concept",
    "limits",
    "load_results",
    "load_scenario",
    "load_ship",
    "risk",
    "run",
    "size",
    "trial",
    "write_outputs",
]

# Imported on first use, so that `shipsim --help` need not load Numba.
_HOMES = {
    "Results": "studies.widths.results",
    "Scenario": "scenario.schema",
    "concept": "studies.concept.study",
    "limits": "studies.weather_limits.study",
    "load_results": "studies.widths.results",
    "load_scenario": "site.problem",
    "load_ship": "studies.sea_trials.study",
    "risk": "studies.risk.study",
    "run": "studies.widths.study",
    "size": "studies.sizing.study",
    "trial": "studies.sea_trials.study",
    "write_outputs": "report.widths.outputs",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'shipsim' has no attribute {name!r}")
    return getattr(import_module(f"shipsim.{_HOMES[name]}"), name)
