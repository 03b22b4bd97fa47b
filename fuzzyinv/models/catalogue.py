"""The built-in models that can solve a table of items, by the names that `--model` takes."""

from fuzzyinv.models.aging_cost import AgingCost
from fuzzyinv.models.base import Model
from fuzzyinv.models.perishable import Perishable
from fuzzyinv.models.stock_dependent import StockDependent
from fuzzyinv.models.two_warehouse import TwoWarehouse

MODELS: dict[str, type[Model]] = {
    "perishable": Perishable,
    "aging-cost": AgingCost,
    "stock-dependent": StockDependent,
    "two-warehouse": TwoWarehouse,
}
