"""A crisp model in which some inputs are fuzzy numbers."""

import warnings
from dataclasses import fields, replace
from operator import attrgetter
from typing import Any

import numpy as np

from fuzzyinv.fuzzy.cuts import common_height
from fuzzyinv.fuzzy.defuzzifiers import find_defuzzifier
from fuzzyinv.fuzzy.extension import warn_of_jumps
from fuzzyinv.fuzzy.number import FuzzyNumber
from fuzzyinv.fuzzy.text import parse_fuzzy
from fuzzyinv.fuzzy_models.arithmetic import Method, VertexValues
from fuzzyinv.fuzzy_models.compromise import Compromise
from fuzzyinv.fuzzy_models.fuzzy_objective import FuzzyObjective, located
from fuzzyinv.fuzzy_models.fuzzy_search import FuzzySearch
from fuzzyinv.fuzzy_models.optimum import FuzzyOptimum
from fuzzyinv.models.fields import Spec, check_names, specs
from fuzzyinv.models.model import Model
from fuzzyinv.models.spelling import spelt
from fuzzyinv.numerics.progress import progress
from fuzzyinv.numerics.values import is_number


class FuzzyModel:
    """A model in which some inputs are fuzzy numbers.

    Parameters
    ----------
    model
        Any crisp model.
    **inputs
        The fields that are fuzzy, each as a fuzzy number or as text such as `"200~400~600"`. A plain number
        replaces the model's own.

    Examples
    --------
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
        for corner in FuzzyObjective(self.model, self.inputs).corners:
            replace(self.model, **corner)  # which checks these values

    def defuzzified(self, method: Method = "graded_mean") -> Model:
        """Replace each fuzzy input by its defuzzified value.

        Parameters
        ----------
        method
            As in `solve`.

        Returns
        -------
        Model
            A crisp model. Its optimum is the fuzzy one only if the cost is linear in those inputs.
        """
        arithmetic = "exact" if isinstance(method, str) or callable(method) else "vertices"
        return replace(self.model, **FuzzyObjective(self.model, self.inputs, method, arithmetic).typical)

    def cost(self, policy: Any, *, arithmetic: str = "exact") -> FuzzyNumber:
        """The fuzzy cost of keeping to one policy, whatever the inputs turn out to be.

        Parameters
        ----------
        policy
            A result of `solve` or `evaluate`. Only its decisions count.
        arithmetic
            How the fuzzy inputs combine, as in `solve`.

        Returns
        -------
        FuzzyNumber
            The cost per unit time, or the total cost of a schedule.
        """
        return self._number(policy, "COST", arithmetic)

    def profit(self, policy: Any, *, arithmetic: str = "exact") -> FuzzyNumber:
        """The fuzzy profit of keeping to one policy, in a model that has a profit.

        Parameters
        ----------
        policy
            A result of `solve` or `evaluate`. Only its decisions count.
        arithmetic
            How the fuzzy inputs combine, as in `solve`.

        Returns
        -------
        FuzzyNumber
            The profit per unit time, or the total profit of a schedule.
        """
        return self._number(policy, "PROFIT", arithmetic)

    def _number(self, policy: Any, kind: str, arithmetic: str) -> FuzzyNumber:
        objective = FuzzyObjective(self.model, self.inputs, arithmetic=arithmetic, remember=False)
        decisions = self.model.decisions_of(policy)
        if np.ndim(getattr(policy, "cost", 0)):
            raise ValueError("FuzzyModel.cost takes one policy, not an array of them")
        if refusals := objective.refusals(decisions):
            point, error = refusals[0]
            raise ValueError(f"the policy must be feasible over the whole support{located(point)}: {error}")
        result = objective.result(decisions, objective.typical)
        name = getattr(result, kind)
        objective.read = attrgetter(name)
        if objective.read(result) is None:
            raise ValueError(f"{type(self.model).__name__} has no {name}; it has a {result.goal}")
        number = objective.number(decisions)
        objective.warn(decisions)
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
        """Find the policy with the least defuzzified cost, or the greatest defuzzified profit.

        Parameters
        ----------
        method
            How a fuzzy cost becomes one number: "graded_mean", "signed_distance", "centroid", or a function
            of a fuzzy number. By vertices it may also be a weight for each vertex, such as `(1, 4, 1)`.
        arithmetic
            How the fuzzy inputs combine. "exact" takes the cost's true range over each cut;
            "function_principle" joins the cuts at the vertices' levels by straight lines; "vertices" takes
            the cost at every input's first vertex, at every input's second, and so on, as most papers do.
        cycle, **decisions
            A number fixes that decision, and a `Choose` gives it another range.

        Returns
        -------
        Policy or Schedule
            It is feasible over the whole support. Its cost or profit is the defuzzified one, and its other
            attributes are those at the defuzzified inputs.
        """
        objective = FuzzyObjective(self.model, self.inputs, method, arithmetic)
        only_prices = arithmetic != "vertices" and self.inputs.keys() <= set(self.model.linear_prices)
        linear = isinstance(method, str) and find_defuzzifier(method).linear
        if not self.inputs or (only_prices and linear):  # the cost is linear in its prices
            return replace(self.model, **objective.typical).solve(cycle, **decisions)
        with np.errstate(all="ignore"), progress("solving the fuzzy model"):
            search = FuzzySearch(objective, {"cycle": cycle, **decisions})
            best = search.best()
            policy: Any = search.policy(best)
            return replace(policy, **{policy.goal: objective.value(best)})

    def optimum(self, name: str = "cost", *, cycle: Any = None, **decisions: Any) -> FuzzyNumber:
        """What the optimum could be, if the inputs became known before the decisions were made.

        Parameters
        ----------
        name
            An attribute of the crisp optimum, such as "cost" or "quantity".
        cycle, **decisions
            A number fixes that decision, and a `Choose` gives it another range.

        Returns
        -------
        FuzzyNumber
            Each cut is the range of that attribute, as the inputs range over their cuts.
        """
        optimum, given = FuzzyOptimum(self.model, self.inputs, name), {"cycle": cycle, **decisions}
        with progress("solving the fuzzy model"):
            typical = optimum.result(given, optimum.typical).to_dict()
            check_names(
                [name],
                (key for key in typical if is_number(typical[key])),
                "a number that this model's optimum has",
            )
            number = optimum.number(given)
        warn_of_jumps(list(self.inputs), optimum.doubtful)
        return number

    def compromise(
        self,
        alpha: float = 0.25,
        power: float = 2,
        scale: str = "range",
        *,
        cycle: Any = None,
        **decisions: Any,
    ) -> Compromise:
        """Find a compromise between the two ends of a cut of the cost or profit, by the global criterion.

        Parameters
        ----------
        alpha
            The level of the cut.
        power
            The norm in which the distance from the ideal point is measured, from 1 to inf.
        scale
            Each end's excess over its own best is divided by its "range" in the pay-off table, or by that
            best, the "ideal".
        cycle, **decisions
            A number fixes that decision, and a `Choose` gives it another range.

        Returns
        -------
        Compromise
            The chosen `policy`, with the `payoff` table and the Pareto `front`.
        """
        objective = FuzzyObjective(self.model, self.inputs)
        with np.errstate(all="ignore"), progress("solving the fuzzy model"):
            search = FuzzySearch(objective, {"cycle": cycle, **decisions})
            return Compromise(lambda at: objective.number(at).cut(alpha), search, power, scale)

    def __repr__(self) -> str:
        return f"FuzzyModel({type(self.model).__name__}, {spelt(self.inputs, '=')})"


def _read(model: Model, name: str, value: Any) -> Any:
    """One of the inputs, with fuzzy text read."""
    if isinstance(value, str) and "~" in value:
        return parse_fuzzy(value, name)
    if isinstance(value, tuple | list | np.ndarray) and np.ndim(value) and is_number(getattr(model, name)):
        raise ValueError(f'{name} is {value!r}; for a fuzzy number write text such as "200~400~600"')
    return value
