"""The plans of the alternatives, drawn over one another."""

from shipsim.report.chart import overlay
from shipsim.report.client.document import Block, Heading, Picture
from shipsim.report.widths.marks import marked_site
from shipsim.site.keep_out import keep_out_areas
from shipsim.studies.comparison.study import Comparison

OTHERS_ON_A_PLAN = 4  # beside the base case; more lines cannot be told apart


def plans_chapter(comparison: Comparison) -> list[Block]:
    base, *others = comparison.alternatives
    north_up = comparison.scenario.report.north_up
    keep_out = keep_out_areas(base.results.scenario, base.results.simulation.site)
    blocks: list[Block] = [Heading("Plans")]
    for first in range(0, max(len(others), 1), OTHERS_ON_A_PLAN):
        drawn = [base, *others[first : first + OTHERS_ON_A_PLAN]]
        sites = {each.name: marked_site(each.results) for each in drawn}
        caption = (
            f"The channel's toes. {'North is up' if north_up else 'The plan is turned along the route'}. "
            f'Depths, chainage and reaches are those of "{base.name}". Not for navigation.'
        )
        blocks.append(Picture(overlay(sites, north_up=north_up, keep_out=keep_out), caption))
    return blocks
