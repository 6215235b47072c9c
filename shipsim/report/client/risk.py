"""An alternative's risk, for a passage and over its life."""

from shipsim.report.client.document import Block, Column, Heading, Paragraph, Table
from shipsim.studies import rounding
from shipsim.studies.risk.study import CAVEAT, ConditionRisk, Risk


def risk_blocks(risk: Risk) -> list[Block]:
    columns = [Column("Condition", 2), Column("Estimate", 1, numbers=True), Column("At most", 1, numbers=True)]
    rows = [[each.name, _estimate(each), rounding.odds(each.interval[1])] for each in risk.conditions]
    note = f"The chance that the hull crosses an edge, grounds or touches a ship, or that the passage fails. {CAVEAT}"
    blocks: list[Block] = [Heading("Risk", 2), Table("Risk of one passage", columns, rows, note)]
    if risk.lifetime:
        life = risk.lifetime
        text = (
            f"at most {rounding.per_cent(life['interval'][1])} in {life['design_life_years']:.4g} years and "
            f"{life['passages']:,.0f} passages. That is {'within' if life['met'] else 'not shown to be within'} the "
            f"{100 * life['acceptable']:.3g} % that is accepted."
        )
        blocks.append(Paragraph(text, "Risk over the design life:"))
    return blocks


def _estimate(risk: ConditionRisk) -> str:
    low, high = risk.interval
    return "too small to estimate" if high and not low else rounding.odds(risk.probability)
