"""What `closed_forms` was asked for, once that is checked."""

from typing import NamedTuple

from fuzzyinv.models.policy import Policy
from fuzzyinv.rates.rate_model import RateModel

PRICES = ("order_cost", "unit_cost", "spoilage_cost", "backlog_cost", "lost_sale_cost", "discount_rate")


class Request(NamedTuple):
    """A model, and the numbers at which its case is chosen."""

    model: RateModel
    small: tuple[str, ...]
    order: int  # 0 if nothing is small
    also: tuple[str, ...]
    policy: Policy
    inputs: dict[str, float]  # each symbol of the rates, and each price that is not 0
    shortage: bool

    @property
    def times(self) -> dict[str, float]:
        """The policy's cycle, and its stock-out if that is a decision."""
        times = {"cycle": float(self.policy.cycle)}
        if self.shortage:
            times["stockout"] = float(self.policy.stockout)
        return times
