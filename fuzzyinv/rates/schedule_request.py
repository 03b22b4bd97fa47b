"""What the keywords of `solve` fix in a horizon, and what they leave to the search."""

from typing import NamedTuple

from fuzzyinv.models.cycle_checks import even_times
from fuzzyinv.models.fields import POSITIVE
from fuzzyinv.models.solving.schedule_space import MOVE
from fuzzyinv.models.solving.space import SHARE, Decisions, Ranges, without
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.rates.rate_model import RateModel

MOST_ORDERS = 500


class ScheduleRequest(NamedTuple):
    """The decisions of a schedule, by how they are settled."""

    given: Decisions  # the `times` and `stockouts` that are fixed
    ranges: dict[str, Choose]  # of the number of `orders`, and of the chosen fields
    free: dict[str, Choose]  # what a descent may move: "times", "stockouts", and the fields that are no lists
    limits_orders: bool  # whether the user has limited their number

    @property
    def counts(self) -> list[int]:
        """The numbers of orders that are allowed, rising."""
        return sorted(map(int, self.ranges["orders"].options))

    @property
    def fields(self) -> dict[str, Choose]:
        """The range or the list of each chosen field."""
        return without(self.ranges, "orders")


def read_request(model: RateModel, asked: Ranges, horizon: float, equal_cycles: bool) -> ScheduleRequest:
    """Check the ranges that `solve` was `asked` for."""
    given = _given(asked, horizon)
    ranges = model.decision_ranges() | without(asked, "cycle", "times", "stockouts")
    if given:
        ranges["orders"] = Choose([len(given["times"])])
    counts = ranges["orders"].options
    if not counts or any(count % 1 or not 1 <= count <= MOST_ORDERS for count in counts):
        raise ValueError(f"orders is {ranges['orders']}; it must be whole numbers from 1 to {MOST_ORDERS}")

    free = {}
    if not given and not equal_cycles:
        free["times"] = MOVE
    if "stockouts" not in given and "stockouts" not in model.tied_decisions():
        free["stockouts"] = SHARE
    free |= {name: choice for name, choice in ranges.items() if not choice.options}
    return ScheduleRequest(given, ranges, free, limits_orders="orders" in asked or bool(given))


def _given(asked: Ranges, horizon: float) -> Decisions:
    """The `times` and `stockouts` that are fixed."""
    fixed = {name: asked[name] for name in ("cycle", "times", "stockouts") if name in asked}
    if any(len(choice.options) != 1 for choice in fixed.values()):
        raise ValueError("with a horizon, cycle, times and stockouts can only be fixed; give orders a Choose")
    given = {name: choice.options[0] for name, choice in fixed.items()}
    if len(asked.keys() & {"cycle", "times", "orders"}) > 1 or given.keys() == {"stockouts"}:
        raise ValueError("give only one of cycle, times and orders, and stockouts only with cycle or times")
    if "cycle" in given:
        given["times"] = even_times(POSITIVE.check("cycle", given.pop("cycle")), horizon, MOST_ORDERS)
    return given
