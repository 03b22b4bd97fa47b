"""The rates that a model may state, and the arguments that each of them gets."""

from collections.abc import Callable, Collection

from fuzzyinv.models.signatures import can_take, named_arguments

RATES = {
    "demand_rate": ("t", "stock"),
    "holding_cost_rate": ("t", "stock"),
    "decay_rate": ("t",),
    "amelioration_rate": ("t",),
    "production_rate": ("t", "stock"),
    "backlog_fraction": ("wait",),
    "revenue_rate": ("t", "sales"),
    "other_cost_rates": ("t", "stock", "sales"),
    "other_order_costs": ("quantity",),
}

SPELLINGS = {
    "t": ("t", "time", "age"),
    "stock": ("stock", "inventory", "I", "level"),
    "sales": ("sales", "sold"),
    "wait": ("wait", "waiting_time"),
    "quantity": ("quantity",),
    "cycle": ("cycle", "T", "cycle_length", "cycle_time"),
    "stockout": ("stockout", "t1", "T1", "t_1"),
    "start": ("start",),
    "price": ("price", "p"),
}
"""The names of arguments that have a plain meaning. Any other, such as `x`, may stand in any place."""

MEANINGS = {spelling: meaning for meaning, spellings in SPELLINGS.items() for spelling in spellings}


def check_arguments(owner: str, rate: str, method: Callable[..., object], fields: Collection[str]) -> None:
    """Refuse a method with an argument that would not get what its name says. `owner` is its class's name."""
    usual = RATES[rate]
    advice = f"Write {rate}(self, {', '.join(usual)})"
    try:
        names = list(named_arguments(method))
    except ValueError:  # a built-in function may have no signature
        return
    if not can_take(method, len(usual)):
        raise ValueError(
            f"{owner}.{rate} takes ({', '.join(names)}), but it is given ({', '.join(usual)}). {advice}, "
            "and read anything else from self"
        )
    for name, given in zip(names, usual, strict=False):
        meaning = MEANINGS.get(name)
        if meaning == given or (meaning is None and name not in fields):
            continue
        if name in fields:
            advice += f", and read self.{name}"
        elif meaning in ("cycle", "stockout", "start"):
            advice += f", and read self.{meaning}"
        elif rate == "backlog_fraction" and meaning == "t":
            advice += "; the time is self.cycle - wait"
        raise ValueError(
            f"the argument {name} of {owner}.{rate} would be given the value of {given}. {advice}"
        )
    for name in names[len(usual) :]:
        if name in MEANINGS and MEANINGS[name] != "price":  # a default is a fair way to give a price
            raise ValueError(
                f"the argument {name} of {owner}.{rate} would never be given a value. {advice}; the cycle's "
                "times are self.cycle and self.stockout. If it is a constant, give it another name"
            )
