"""A crisp model in which some inputs are fuzzy numbers."""

import warnings
from dataclasses import fields, replace
from typing import Any

import numpy as np

from fuzzyinv.analysis.arithmetic import Method, VertexValues
from fuzzyinv.analysis.compromise import Compromise
from fuzzyinv.analysis.outlook import Optimum, Outlook
from fuzzyinv.analysis.search import FuzzySearch
from fuzzyinv.fuzzy.extension import COARSE, Image, find_trends
from fuzzyinv.fuzzy.number import FuzzyNumber, common_height
from fuzzyinv.fuzzy.text import parse_fuzzy
from fuzzyinv.models.base import Model
from fuzzyinv.models.errors import is_infeasible
from fuzzyinv.models.fields import Spec, check_names, specs
from fuzzyinv.models.space import Decisions
from fuzzyinv.numerics.progress import progress
from fuzzyinv.numerics.values import is_number


class FuzzyModel:
    """`model`, with the fields named in `inputs` made fuzzy. Text such as `"200~400~600"` will do.

    >>> from fuzzyinv import Perishable
    >>> milk = Perishable(demand=1300, order_cost=8, holding_cost=0.225, decay=2, spoilage_cost=0.75)
    >>> round(FuzzyModel(milk, decay="1~2~5").solve().quantity)
    105
    """

    def __init__(self, model: Model, /, **inputs: Any) -> None:
        if not isinstance(model, Model):
            raise ValueError(f"FuzzyModel takes a model such as AgingCost(...) first, not {model!r}")
        check_names(inputs, (field.name for field in fields(model)), f"a field of {type(model).__name__}")
        inputs = {name: _read(model, name, value) for name, value in inputs.items()}
        self.inputs = {name: value for name, value in inputs.items() if isinstance(value, FuzzyNumber)}
        self.model = replace(
            model, **{name: value for name, value in inputs.items() if name not in self.inputs}
        )
        if self.model.vectorised and (shape := self.model.shape):
            raise ValueError(f"FuzzyModel takes one item, but this model's fields have the shape {shape}")
        for name, number in self.inputs.items():
            if specs(model).get(name, Spec()).limit or not is_number(getattr(model, name)):
                raise ValueError(f"{name} is {number!r}; it cannot be fuzzy, only rates and costs can")
        self.height = common_height(*self.inputs.values())
        outlook = Outlook(self.model, self.inputs)
        for corner in outlook.extremes.tolist():
            outlook.price.variant(outlook.at(corner))  # which checks these values

    def defuzzified(self, method: Method = "graded_mean") -> Model:
        """The crisp model with each fuzzy input replaced by its defuzzified value."""
        weighted = not (isinstance(method, str) or callable(method))
        outlook = Outlook(self.model, self.inputs, method, "vertices" if weighted else "exact")
        return outlook.price.variant(outlook.at(outlook.typical().tolist()))

    def cost(self, policy: Any, *, arithmetic: str = "exact") -> FuzzyNumber:
        """The fuzzy cost of keeping to `policy`'s decisions, whatever the inputs turn out to be."""
        return self._number(policy, "COST", arithmetic)

    def profit(self, policy: Any, *, arithmetic: str = "exact") -> FuzzyNumber:
        """Likewise the fuzzy profit, in a model that has one."""
        return self._number(policy, "PROFIT", arithmetic)

    def _number(self, policy: Any, kind: str, arithmetic: str) -> FuzzyNumber:
        outlook, decisions = (
            Outlook(self.model, self.inputs, arithmetic=arithmetic),
            self.model.decisions_of(policy),
        )
        if np.ndim(getattr(policy, "cost", 0)):
            raise ValueError("FuzzyModel.cost takes one policy, not an array of them")
        for point in outlook.extremes:
            try:
                result = outlook.result(decisions, point)
            except Exception as error:
                if not is_infeasible(error):
                    raise
                where = ", ".join(f"{name} = {value:g}" for name, value in outlook.at(point).items())
                raise ValueError(
                    f"the policy must be feasible over the whole support; at {where}: {error}"
                ) from None
        name = getattr(result, kind)
        if getattr(result, name) is None:
            raise ValueError(f"{type(self.model).__name__} has no {name}; it has a {result.goal}")
        number = outlook.number(decisions, name, outlook.trends(decisions, name))
        if isinstance(number, VertexValues):
            warnings.warn(
                f"the results at the vertices are out of order: {number!r}. Their cuts are those of the "
                "sorted values, and their defuzzifiers weigh them in this order, as papers do",
                stacklevel=3,
            )
        return number

    def solve(
        self,
        method: Method = "graded_mean",
        *,
        cycle: Any = None,
        arithmetic: str = "exact",
        **decisions: Any,
    ) -> Any:
        """The policy whose defuzzified cost is least, or whose defuzzified profit is greatest.

        It holds that defuzzified value; its other attributes are those at the defuzzified inputs.
        """
        outlook = Outlook(self.model, self.inputs, method, arithmetic, remember=True)
        crisp = self.defuzzified(method)
        linear = (
            outlook.prices.all() and method in ("graded_mean", "signed_distance")
            if isinstance(method, str)
            else False
        )
        if not self.inputs or (linear and arithmetic != "vertices"):
            return crisp.solve(cycle, **decisions)  # the cost is linear in prices, as these methods are
        with np.errstate(all="ignore"), progress("solving the fuzzy model"):
            search = FuzzySearch(outlook, crisp, crisp.asked_ranges({"cycle": cycle, **decisions}))
            best = search.best()
            policy: Any = search.policy(best)
            return replace(policy, **{policy.goal: policy.sense * search.loss(best)})

    def optimum(self, name: str = "cost", *, cycle: Any = None, **decisions: Any) -> FuzzyNumber:
        """The optimum's attribute `name` as a fuzzy number: its range if the inputs were known first."""
        outlook, asked = Outlook(self.model, self.inputs), {"cycle": cycle, **decisions}
        sample = self.defuzzified().solve(**asked)
        known = [key for key, value in sample.to_dict().items() if is_number(value)]
        check_names([name], known, "a number that this model's optimum has")
        function = Optimum(outlook, asked, name)
        noise = self.model.noise * (10 if outlook.at_once else 1e4)
        search = outlook.search if outlook.at_once else COARSE
        search = replace(search, noise=noise, tolerance=max(search.tolerance, 100 * noise))
        with progress("solving the fuzzy model"):
            trends = find_trends(function, outlook.numbers, outlook.prices & (name == sample.COST), search)
        return Image(function, outlook.numbers, trends, search)

    def compromise(
        self,
        alpha: float = 0.25,
        power: float = 2,
        scale: str = "range",
        *,
        cycle: Any = None,
        **decisions: Any,
    ) -> Compromise:
        """The global criterion between the two ends of the cut at `alpha` of the cost, or of the profit."""
        if not (is_number(alpha) and 0 <= alpha <= self.height):
            raise ValueError(f"alpha is {alpha!r}; it must be from 0 to the height, {self.height:g}")
        outlook, crisp = Outlook(self.model, self.inputs, remember=True), self.defuzzified()
        with np.errstate(all="ignore"), progress("solving the fuzzy model"):
            search = FuzzySearch(outlook, crisp, crisp.asked_ranges({"cycle": cycle, **decisions}))

            def run() -> tuple[Compromise, list[Decisions]]:
                found = Compromise(
                    lambda decisions: search.number(decisions).cut(alpha), search, power, scale
                )
                return found, found.reached

            return search.settled(run)

    def __repr__(self) -> str:
        inputs = "".join(f", {name}={number!r}" for name, number in self.inputs.items())
        return f"FuzzyModel({type(self.model).__name__}{inputs})"


def _read(model: Model, name: str, value: Any) -> Any:
    """One of the inputs, with fuzzy text read."""
    if isinstance(value, str) and "~" in value:
        return parse_fuzzy(value, name)
    if isinstance(value, tuple | list | np.ndarray) and np.ndim(value) and is_number(getattr(model, name)):
        text = "~".join(map(str, value))
        raise ValueError(
            f'{name} is {value!r}; for a fuzzy number write "{text}", or use Triangle or Polygon'
        )
    return value
