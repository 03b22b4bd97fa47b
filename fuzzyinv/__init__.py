"""Exact and fuzzy inventory models, and an audit of five papers that use them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fuzzyinv.algebra.closed_forms import closed_forms
from fuzzyinv.algebra.notation import rates_latex
from fuzzyinv.analysis.curvature import Hessian, hessian
from fuzzyinv.analysis.sensitivity import sensitivity
from fuzzyinv.bundled import EXAMPLES
from fuzzyinv.fuzzy.extension import extend
from fuzzyinv.fuzzy.number import FuzzyNumber, Polygon, Trapezoid, Triangle
from fuzzyinv.fuzzy_models.compromise import Compromise
from fuzzyinv.fuzzy_models.fuzzy_model import FuzzyModel
from fuzzyinv.inventory.aging_cost import AgingCost
from fuzzyinv.inventory.orders import plan_orders, price_orders
from fuzzyinv.inventory.perishable import Perishable
from fuzzyinv.inventory.production import Production
from fuzzyinv.inventory.seasonal import Seasonal
from fuzzyinv.inventory.stock_dependent import StockDependent
from fuzzyinv.inventory.two_warehouse import TwoWarehouse
from fuzzyinv.models.errors import ItemError, NoOptimumError, refuse
from fuzzyinv.models.fields import NON_NEGATIVE, POSITIVE, Spec, declare, positive, price
from fuzzyinv.models.formula import formula
from fuzzyinv.models.model import Model
from fuzzyinv.models.policy import Policy, Schedule
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.convergence import NotConvergedError
from fuzzyinv.papers.errata import Erratum
from fuzzyinv.papers.paper import Paper
from fuzzyinv.papers.table import Table
from fuzzyinv.rates.balance import stock_balance
from fuzzyinv.rates.horizon import HorizonModel
from fuzzyinv.rates.rate_model import RateModel
from fuzzyinv.referee.audit import Audit, audit
from fuzzyinv.referee.derivation import Derivation, check_derivation
from fuzzyinv.referee.fit import Fit, fit_inputs
from fuzzyinv.referee.printed import printed_cells, printed_values

if TYPE_CHECKING:
    from fuzzyinv.notebook import Run
    from fuzzyinv.planning.items import solve_items

__all__ = [
    "AgingCost",
    "Audit",
    "Choose",
    "Compromise",
    "Derivation",
    "EXAMPLES",
    "Erratum",
    "Fit",
    "FuzzyModel",
    "FuzzyNumber",
    "Hessian",
    "HorizonModel",
    "ItemError",
    "Model",
    "NON_NEGATIVE",
    "NoOptimumError",
    "NotConvergedError",
    "POSITIVE",
    "Paper",
    "Perishable",
    "Policy",
    "Polygon",
    "Production",
    "RateModel",
    "Run",
    "Schedule",
    "Seasonal",
    "Spec",
    "StockDependent",
    "Table",
    "Trapezoid",
    "Triangle",
    "TwoWarehouse",
    "audit",
    "check_derivation",
    "closed_forms",
    "declare",
    "extend",
    "fit_inputs",
    "formula",
    "hessian",
    "plan_orders",
    "positive",
    "price",
    "price_orders",
    "printed_cells",
    "printed_values",
    "rates_latex",
    "refuse",
    "sensitivity",
    "solve_items",
    "stock_balance",
]

# These are slow to import, and few programs need both, so each comes only when it is asked for.
_LATER = {"Run": "fuzzyinv.notebook", "solve_items": "fuzzyinv.planning.items"}


def __getattr__(name: str) -> Any:
    if name not in _LATER:
        raise AttributeError(f"module 'fuzzyinv' has no attribute {name!r}")
    return getattr(import_module(_LATER[name]), name)
