"""The built-in models that can solve a table of items, by the names that `--model` takes."""

from fuzzyinv.inventory.aging_cost import AgingCost
from fuzzyinv.inventory.perishable import Perishable
from fuzzyinv.inventory.stock_dependent import StockDependent
from fuzzyinv.inventory.two_warehouse import TwoWarehouse
from fuzzyinv.models.model import Model

MODELS: dict[str, type[Model]] = {
    "perishable": Perishable,
    "aging-cost": AgingCost,
    "stock-dependent": StockDependent,
    "two-warehouse": TwoWarehouse,
}
