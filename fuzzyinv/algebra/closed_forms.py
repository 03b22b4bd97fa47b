"""`closed_forms`: checks what it is asked for, chooses the case, and only then imports SymPy."""

import math
from collections.abc import Collection, Mapping
from dataclasses import fields
from functools import partial
from typing import TYPE_CHECKING, cast

from fuzzyinv.algebra.notation import texts_of
from fuzzyinv.algebra.request import PRICES, Request
from fuzzyinv.models.errors import NoOptimumError, attempt
from fuzzyinv.models.fields import check_names
from fuzzyinv.models.policy import Policy
from fuzzyinv.numerics.values import is_number
from fuzzyinv.rates.arguments import RATES
from fuzzyinv.rates.horizon import HorizonModel
from fuzzyinv.rates.rate_model import RateModel
from fuzzyinv.rates.text_parser import Operation, Tree

if TYPE_CHECKING:
    from fuzzyinv.algebra.forms import ClosedForms

FURTHER = ("peak_stock", "peak_backlog", "sold", "spoiled", "grown", "lost", "backlog", "lost_sales")
HIGHEST_ORDER = 12  # beyond this, no check in floats could see a term
ROUGH_CYCLES = [0.00137 * 2**k for k in range(20)]  # from hours in years to years in days
ROUGH_SHARE = 0.618  # of a range. Neither number is round, so none is by chance equal to an input


def closed_forms(
    model: RateModel,
    small: Collection[str] = (),
    order: int = 1,
    *,
    at: Policy | Mapping[str, float] | None = None,
    also: Collection[str] = (),
) -> "ClosedForms":
    """Derive a model's stock, order and costs as formulas, and check them against its numbers.

    Parameters
    ----------
    model
        A `RateModel`, or a `HorizonModel` with no horizon. Each of its rates must be text.
    small
        The inputs in which to expand. With none, the forms are exact.
    order
        The highest power of the small inputs that is kept. θδ counts as 2.
    at
        Where a rate has cases, the forms are for the case of this policy, or of these decisions.
        By default that is the optimum.
    also
        Further results to derive: any of "peak_stock", "peak_backlog", "sold", "spoiled", "grown" and "lost",
        and the two parts of the shortage cost, "backlog" and "lost_sales".

    Returns
    -------
    ClosedForms
        A SymPy expression for "stock", "quantity", each part of the cost, and "cost"; with a revenue, for
        "revenue" and "profit" too. Its `to_latex` typesets them, and its `model` can be solved.

    Examples
    --------
    >>> class Shop(RateModel):
    ...     demand_rate = "D"
    ...     decay_rate = "theta"
    ...     holding_cost_rate = "h*stock"
    >>> shop = Shop(D=100, theta=0.1, h=1, order_cost=50)
    >>> closed_forms(shop, small=["theta"])["quantity"]
    D*(cycle**2*theta/2 + cycle)
    >>> closed_forms(shop)["quantity"]
    D*(exp(cycle*theta) - 1)/theta
    """
    _check_model(model)
    small, also = _names(small), _names(also)
    symbols = [name for text in texts_of(model).values() for name in text.inputs]
    known = [
        name for name in dict.fromkeys([*symbols, *PRICES, *model.chosen_fields]) if hasattr(model, name)
    ]
    check_names(small, known, f"an input of {type(model).__name__}")
    check_names(also, FURTHER, "a further result")
    if isinstance(order, bool) or order not in range(HIGHEST_ORDER + 1):
        raise ValueError(f"order is {order!r}; it must be a whole number from 0 to {HIGHEST_ORDER}")

    policy = _policy(model, at)
    shortage = "stockout" in model.decision_ranges()
    inputs = {}
    for name in known:
        value = getattr(policy if name in model.chosen_fields else model, name)
        if not is_number(value):
            raise ValueError(f"{name} is {value!r}; in a formula it must be a number")
        if name in (*symbols, *small, *model.chosen_fields) or 0 < value < math.inf:
            inputs[name] = float(value)

    from fuzzyinv.algebra.forms import derive  # with SymPy, which takes half a second to import

    return derive(Request(model, small, int(order) if small else 0, also, policy, inputs, shortage))


def _names(names: Collection[str]) -> tuple[str, ...]:
    if isinstance(names, str):
        return (names,)
    return tuple(dict.fromkeys(map(str, names)))


def _check_model(model: RateModel) -> None:
    if isinstance(model, type):
        raise ValueError(
            f"closed_forms needs a model with its inputs, as in {model.__name__}(…), and no class"
        )
    name = type(model).__name__
    if not isinstance(model, RateModel):
        raise ValueError(f"closed_forms needs a RateModel whose rates are text, which {name} is not")
    if getattr(model, "horizon", math.inf) != math.inf:
        raise ValueError("the cycles of a finite horizon differ, and have no one formula; leave out horizon")
    if type(model).evaluate not in (RateModel.evaluate, HorizonModel.evaluate):
        raise ValueError(f"{name} has its own evaluate, which has no closed form; state its costs as rates")

    texts = texts_of(model)
    for rate in RATES:
        if rate not in texts and getattr(type(model), rate) is not getattr(RateModel, rate):
            raise ValueError(
                f'closed_forms needs every rate as text, such as "a + b*t", but {rate} is a method'
            )
    own = {field.name for field in fields(model)}
    for rate, text in texts.items():
        for symbol in text.inputs:
            if symbol not in own:
                raise ValueError(f"{symbol} is no field of {name}; write out its formula in {rate}")
            if symbol in ("stop", "restart", "zero"):
                raise ValueError(f"{symbol} is a time in the forms; give the input of {rate} another name")
        if "stock" in text.trees:
            raise ValueError(f"the forms have the stock under that name; give the cost in {rate} another")


def _policy(model: RateModel, at: Policy | Mapping[str, float] | None) -> Policy:
    """The policy whose case the forms are for. Rates that have no cases need no optimum."""
    if isinstance(at, Mapping):
        return model.evaluate(**at)
    if at is not None:
        return model.evaluate(**model.decisions_of(at))
    rough = _rough_policy(model)
    trees = [tree for text in texts_of(model).values() for tree in text.trees.values()]
    if rough is not None and not any(map(_has_cases, trees)):
        return rough
    try:
        return cast(Policy, model.solve())  # with no horizon it is no schedule
    except NoOptimumError:
        if rough is None:
            raise
        return rough


def _rough_policy(model: RateModel) -> Policy | None:
    """A policy of a sensible size, if one is easily found: double the cycle for as long as that pays."""
    decisions = {}
    for name, choice in model.chosen_fields.items():
        if choice.options:
            decisions[name] = choice.options[0]
        else:
            decisions[name] = choice.low + ROUGH_SHARE * (choice.high - choice.low)
            if not math.isfinite(decisions[name]):
                return None
    best = None
    for cycle in ROUGH_CYCLES:
        decisions["cycle"] = cycle
        if "stockout" in model.decision_ranges():
            decisions["stockout"] = ROUGH_SHARE * cycle
        policy = attempt(partial(model.evaluate, **decisions))
        if isinstance(policy, Exception) or (best is not None and _loss(policy) > _loss(best)):
            break
        best = policy
    return best


def _loss(policy: Policy) -> float:
    return policy.sense * getattr(policy, policy.goal)


def _has_cases(tree: Tree) -> bool:
    if not isinstance(tree, Operation):
        return False
    return tree.operator in ("if", "min", "max", "ceil", "floor") or any(map(_has_cases, tree.operands))
