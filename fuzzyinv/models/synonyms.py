"""The words that a user may write for what a model obeys. They serve only to say what was probably meant."""

import difflib
from collections.abc import Collection

LIKENESS = 0.84  # "deterioation_rate" and "backlog_costs" are 0.95 like what was meant; "demand" is 0.71

SYNONYMS = [
    "__post_init__",
    "evaluate",
    "decisions bounds ranges decision_variables",
    "constraints subject_to restrictions limits conditions",
    "demand_rate demand demand_function",
    "holding_cost_rate holding_cost holding_rate carrying_cost",
    "decay_rate decay deterioration deterioration_rate deterioration_function decay_function theta "
    "decay_fraction spoilage spoilage_rate perishing_rate perishability rot_rate waste_rate shrinkage "
    "evaporation_rate obsolescence_rate",
    "backlog_fraction backlog backlogging backlog_rate backlogging_rate backorder backorder_rate "
    "backorder_fraction backlog_probability partial_backlog partial_backlogging",
    "production_rate production replenishment_rate supply_rate manufacturing_rate",
    "amelioration_rate amelioration growth_rate",
    "revenue_rate revenue sales_revenue income income_rate",
    "other_cost_rates other_costs extra_costs extra_cost_rates",
    "other_order_costs order_costs extra_order_costs",
    "order_cost ordering_cost setup_cost",
    "unit_cost purchase_cost purchasing_cost",
    "spoilage_cost deterioration_cost decay_cost waste_cost disposal_cost",
    "backlog_cost shortage_cost shortage_cost_rate backorder_cost backlogging_cost backlog_cost_rate "
    "stockout_cost penalty_cost",
    "lost_sale_cost opportunity_cost goodwill_cost",
    "horizon planning_horizon time_horizon",
    "discount_rate discounting discount_factor",
    "shelf_life",
]
"""Each line has words for one thing. The first of them that a model has is the one that it obeys."""

LACKING_IN_RATES = {
    "horizon": "to subclass HorizonModel, which has a horizon",
    "discount_rate": "to subclass HorizonModel, which has a discount_rate",
    "shelf_life": 'decisions = {"stockout": Choose(0, shelf_life)}',
}
"""What other built-in models have as a field and a `RateModel` has not, with the way to state it there."""


def meant_by(name: str, obeyed: Collection[str]) -> str:
    """Which of the names that a model `obeyed` is probably meant by `name`, or the way on; or else ""."""
    meanings: dict[str, str] = {}
    for line in SYNONYMS:
        words = line.split()
        known = [word for word in words if word in obeyed]
        if known:
            meanings |= dict.fromkeys(words, known[0])
        elif "demand_rate" in obeyed and words[0] in LACKING_IN_RATES:
            meanings |= dict.fromkeys(words, LACKING_IN_RATES[words[0]])
    meanings |= {word: word for word in obeyed}

    near = difflib.get_close_matches(name.lower(), meanings, 1, LIKENESS)
    if near:
        return meanings[near[0]]
    if "constraint" in name.lower():
        return "constraints"
    return ""


def hooks_among(names: Collection[str]) -> set[str]:
    """Those of a model's `names` that a user's class may state."""
    return {word for line in SYNONYMS for word in line.split() if word in names}
