"""A crisp model in which some inputs are fuzzy numbers."""

import warnings
from dataclasses import fields, replace
from operator import attrgetter
from typing import cast

import numpy as np

from fuzzyinv.fuzzy.cuts import common_height
from fuzzyinv.fuzzy.number import FuzzyNumber
from fuzzyinv.fuzzy.parsing import parse_fuzzy
from fuzzyinv.fuzzy_models.arithmetic import OUT_OF_ORDER, Method, VertexValues
from fuzzyinv.fuzzy_models.compromise import Compromise
from fuzzyinv.fuzzy_models.feasibility import refusals, warn_of_breaches
from fuzzyinv.fuzzy_models.fuzzy_objective import FuzzyObjective
from fuzzyinv.fuzzy_models.fuzzy_search import FuzzySearch, solve_fuzzy
from fuzzyinv.fuzzy_models.optimum import FuzzyOptimum
from fuzzyinv.fuzzy_models.warm_start import WarmStart
from fuzzyinv.models.fields import Spec, check_names, specs
from fuzzyinv.models.model import Model
from fuzzyinv.models.policy import Policy, Schedule
from fuzzyinv.models.result import Result
from fuzzyinv.models.spelling import spelt
from fuzzyinv.numerics.choose import Choose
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

    def __init__(self, model: Model, /, **inputs: object) -> None:
        if not isinstance(model, Model):
            raise ValueError(f"FuzzyModel takes a model such as AgingCost(...) first, not {model!r}")
        check_names(inputs, (field.name for field in fields(model)), f"a field of {type(model).__name__}")
        self.inputs: dict[str, FuzzyNumber] = {}
        crisp = {}
        for name, given in inputs.items():
            value = _read(model, name, given)
            if isinstance(value, FuzzyNumber):
                self.inputs[name] = value
            else:
                crisp[name] = value
        self.model = replace(model, **crisp)
        if self.model.vectorised and (shape := self.model.items_shape):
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

    def cost(self, policy: Result, *, arithmetic: str = "exact") -> FuzzyNumber:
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
        return self._number(policy, getattr(policy, "COST", "cost"), arithmetic)

    def profit(self, policy: Result, *, arithmetic: str = "exact") -> FuzzyNumber:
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
        return self._number(policy, getattr(policy, "PROFIT", "profit"), arithmetic)

    def _number(self, policy: Result, name: str, arithmetic: str) -> FuzzyNumber:
        """The attribute `name` of what the decisions of `policy` come to."""
        decisions = self.model.decisions_of(policy)
        if np.ndim(getattr(policy, "cost", 0)):
            raise ValueError("FuzzyModel.cost takes one policy, not an array of them")
        objective = FuzzyObjective(
            self.model, self.inputs, arithmetic=arithmetic, read=attrgetter(name), remember=False
        )
        if failures := refusals(objective, decisions):
            first = failures[0]
            raise ValueError(
                f"the policy must be feasible over the whole support{first.place}: {first.reason}"
            )
        result = objective.result(decisions, objective.typical)
        if getattr(result, name) is None:
            raise ValueError(f"{type(self.model).__name__} has no {name}; it has a {result.goal}")
        number = objective.number(decisions)
        warn_of_breaches(objective, decisions)
        if isinstance(number, VertexValues):
            as_papers = ". Their cuts and their defuzzifiers take them in this order, as papers do"
            warnings.warn(OUT_OF_ORDER.format(number) + as_papers, stacklevel=3)
        return number

    def solve(
        self,
        method: Method = "graded_mean",
        *,
        cycle: float | Choose | None = None,
        arithmetic: str = "exact",
        **decisions: object,
    ) -> Policy | Schedule:
        """Find the policy with the least defuzzified cost, or the greatest defuzzified profit.

        Parameters
        ----------
        method
            How a fuzzy cost becomes one number: a defuzzifier's name, such as "signed_distance" or
            "centroid", or a function of a fuzzy number. By vertices it may also be a weight for each
            vertex, such as `(1, 4, 1)`.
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
        best = solve_fuzzy(objective, {"cycle": cycle, **decisions}, WarmStart())
        return cast(Policy | Schedule, best)

    def optimum(
        self, name: str = "cost", *, cycle: float | Choose | None = None, **decisions: object
    ) -> FuzzyNumber:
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
        with progress("solving the fuzzy model"):
            return FuzzyOptimum(self.model, self.inputs, name, {"cycle": cycle, **decisions}).number()

    def compromise(
        self,
        alpha: float = 0.25,
        power: float = 2,
        scale: str = "range",
        *,
        cycle: float | Choose | None = None,
        **decisions: object,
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
            search = FuzzySearch(objective, {"cycle": cycle, **decisions}, WarmStart())
            return Compromise(lambda at: objective.number(at).cut(alpha), search, power, scale)

    def __repr__(self) -> str:
        return f"FuzzyModel({type(self.model).__name__}, {spelt(self.inputs, '=')})"


def _read(model: Model, name: str, value: object) -> object:
    """One of the inputs, with fuzzy text read."""
    if isinstance(value, str) and "~" in value:
        return parse_fuzzy(value, name)
    if isinstance(value, tuple | list | np.ndarray) and np.ndim(value) and is_number(getattr(model, name)):
        raise ValueError(f'{name} is {value!r}; for a fuzzy number write text such as "200~400~600"')
    return value
