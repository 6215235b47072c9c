"""The exceedance that a study is held to: the scenario's, or the one that its risk over a lifetime implies."""

import numpy as np

from shipsim.scenario.schema import Scenario, Study
from shipsim.simulation.outcomes import Simulation
from shipsim.standards.rom.width import acceptable_risk, useful_life
from shipsim.statistics.lifetime import per_passage
from shipsim.waterway.site import Site

YEAR = 365.25 * 86400
NO_LIFETIME = dict.fromkeys(("design_life", "lifetime_risk", "rom"))  # leaves a [study] to its exceedance alone


def design_life(study: Study) -> tuple[float, float]:
    """Years and acceptable risk: the user's, or else ROM's."""
    years = (study.design_life or 0) / YEAR
    risk = study.lifetime_risk or 0
    rom = study.rom
    if rom:
        years = years or useful_life(rom.infrastructure, rom.safety_level)
        risk = risk or acceptable_risk(rom.loss, rom.repercussion, rom.loss_of_life)
    return years, risk


def passages_a_year(scenario: Scenario) -> np.ndarray:
    return np.array([condition.passages_per_year or 0.0 for condition in scenario.conditions])


def exceedance_of(scenario: Scenario, site: Site) -> float:
    """Per passage and reach. Over a lifetime, the reaches share the whole channel's allowance equally."""
    if not scenario.study.over_a_lifetime:
        return scenario.study.exceedance
    years, risk = design_life(scenario.study)
    return float(per_passage(risk, years * passages_a_year(scenario).sum())) / len(site.reaches)


def design_exceedance(simulation: Simulation) -> float:
    return exceedance_of(simulation.scenario, simulation.site)
