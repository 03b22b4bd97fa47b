"""A cycle as a list of phases, and the stock equation. Costs, units, curves and closed forms come from these.

In each phase the level I, which is the stock or minus the backlog, follows

    I′ = trade(…).net − aging(…).net × I.

Nothing here is numerical: a rate may give numbers, arrays or symbols.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

Amount = Any
"""A number, an array of numbers, or a symbolic expression."""

Rate = Callable[..., Amount]
"""Takes the name of one of a model's rates and then that rate's arguments, and gives its value."""


class Phase(NamedTuple):
    """A part of a cycle in which one form of the stock equation holds. Its times are given by name.

    The level is `known_at` one end, and is followed from there. It is 0 at "zero", "stockout" and "cycle".
    At any other time it is what the neighbouring phase has reached, and that time is a field of the model.
    A time at which neither neighbour is known, such as "stop", is found: it is where their levels meet.
    """

    name: str
    begins: str
    ends: str
    known_at: str
    stocked: bool  # whether there is stock, or else a backlog
    produces: bool


PHASES = (
    Phase("build-up", "zero", "stop", known_at="zero", stocked=True, produces=True),
    Phase("depletion", "stop", "stockout", known_at="stockout", stocked=True, produces=False),
    Phase("shortage", "stockout", "restart", known_at="stockout", stocked=False, produces=False),
    Phase("clearing", "restart", "cycle", known_at="cycle", stocked=False, produces=True),
)


def phases_of(production: bool) -> tuple[Phase, ...]:
    """The phases of a cycle. Without `production`, an order does the work of those that produce, at once."""
    if production:
        return PHASES
    first, *others, last = (phase for phase in PHASES if not phase.produces)
    return first._replace(begins="zero"), *others, last._replace(ends="cycle")


class Trade(NamedTuple):
    """Units per unit time."""

    made: Amount
    sold: Amount  # from the stock, or to customers who wait
    lost: Amount  # the rest of the demand

    @property
    def net(self) -> Amount:
        """By how much the level rises."""
        return self.made - self.sold


class Aging(NamedTuple):
    """Fractions of the stock per unit time."""

    decay: Amount
    growth: Amount

    @property
    def net(self) -> Amount:
        """By what fraction the level falls."""
        return self.decay - self.growth


def trade(phase: Phase, rate: Rate, t: Amount, stock: Amount, cycle: Amount) -> Trade:
    """What is made, sold and lost at the time `t`, with `stock` on hand. In a shortage that is 0."""
    made = 0
    if phase.produces:
        made = rate("production_rate", t, stock)
    demand = rate("demand_rate", t, stock)
    if phase.stocked:
        return Trade(made, sold=demand, lost=0)
    sold = demand * rate("backlog_fraction", cycle - t)
    return Trade(made, sold, lost=demand - sold)


def aging(phase: Phase, rate: Rate, t: Amount) -> Aging:
    """How fast the stock spoils and grows at the time `t`. A backlog does neither."""
    if phase.stocked:
        return Aging(rate("decay_rate", t), rate("amelioration_rate", t))
    return Aging(0, 0)
