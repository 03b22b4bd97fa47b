"""Which name of a stated model each name of a paper's formula has."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import MISSING, fields, replace
from typing import Any

import numpy as np

from fuzzyinv.models.fields import check_names, field_values
from fuzzyinv.models.model import Model
from fuzzyinv.models.result import Result
from fuzzyinv.models.signatures import can_take
from fuzzyinv.models.solving.space import ANY_TIME, Decisions, without
from fuzzyinv.numerics.choose import Choose

Names = Mapping[str, str | Callable[..., float] | None]
"""For a name of a paper, the stated model's, or None if it has none. For a result it may be a function of
the stated policy, or of that and the stated model."""


class Translation:
    """Which name of the `stated` model each name of the `printed` formula has.

    `results` is what the formula reports. The stated model gets the formula's inputs, and keeps its own
    decisions. The paper may report one of those as a result, as when it decides t1 and t2, and T is t1 + t2.

    Attributes
    ----------
    ranges
        The stated model's decisions, under the paper's names.
    unused
        The formula's inputs that reach no field of the stated model.
    """

    def __init__(
        self,
        printed: Model,
        stated: Model | type[Model],
        given: Names,
        results: Collection[str],
        per_cycle: Collection[str] = (),
    ) -> None:
        self.given, self.results, self.per_cycle = given, results, per_cycle
        self.values = field_values(printed)
        self.inputs = without(self.values, *printed.decisions)
        self.names = {name: given.get(name, name) for name in [*self.values, *results]}
        check_names(given, self.names, "an input, a decision or a result of the formula")
        check_names(per_cycle, without(self.names, *self.values), "a result of the formula")
        for name, theirs in given.items():
            if theirs is None and name in ("cost", "profit"):
                raise ValueError(f"the {name} is what is compared, so names cannot map it to None")
            if callable(theirs) and name not in results:
                raise ValueError(f"names gives the input {name} a function; only a result can have one")

        self.fields = [field.name for field in fields(stated)]
        self.stated = self._with_inputs(stated)
        self.decisions = set(self.stated.decisions)
        # A paper that decides the number of orders, and does not give their times, has equal cycles.
        self.counts_orders = (
            "times" in self.decisions
            and "equal_cycles" in self.fields
            and "orders" in self.names.values()
            and "times" not in self.names.values()
        )
        if self.counts_orders:
            self.stated = replace(self.stated, equal_cycles=True)  # type: ignore[call-arg]
            self.decisions = self.decisions - {"times"} | {"orders"}

        decided = [name for name in results if self.names[name] in self.decisions]
        self.ranges: dict[str, Choose] = {name: self.values.get(name, ANY_TIME) for name in decided}
        reached = {*self.fields, *self.decisions}
        self.unused = [name for name in self.inputs if not self.translated({name: 0}, reached)]
        needed = self.decisions - set(self.stated.tied_decisions())
        if len(decided) < len(printed.decisions) or needed - set(self.names.values()):
            advice = [
                f"the formula decides {printed.decisions}, and the stated model {self.stated.decisions}.",
                "Say in names= which is which, as in {'T': 'cycle'}; the formula may return one that it does "
                "not decide.",
                self.unmapped_advice(),
            ]
            if "times" in self.decisions:
                advice.append("For N equal cycles, give {'N': 'orders', 'cost': 'total_cost'}.")
            raise ValueError(" ".join(filter(None, advice)))

    @property
    def unmapped(self) -> list[str]:
        """The `unused` inputs that `names` does not map to None."""
        return [name for name in self.unused if self.names[name] is not None]

    def unmapped_advice(self) -> str:
        """What to do about the `unmapped` inputs, if there are any."""
        if not self.unmapped:
            return ""
        first = self.unmapped[0]
        free = [name for name in self.fields if name not in self.names.values()]
        return (
            f"These inputs reach no field of the stated model: {', '.join(self.unmapped)}. Use each in a "
            f"rate, or give its field in names=; the fields left are {', '.join(free) or 'none'}. If the "
            f"assumptions have no such input, say so, as in names={{{first!r}: None}}."
        )

    def _with_inputs(self, stated: Model | type[Model]) -> Model:
        carried = self.translated(self.values, self.fields)
        if not isinstance(stated, type):
            return replace(stated, **carried)
        for field in fields(stated):
            is_required = field.init and field.default is MISSING and field.default_factory is MISSING
            if is_required and field.name not in carried:
                spare = [name for name in self.inputs if self.names[name] not in self.fields]
                example = {(spare or ["x"])[0]: field.name}
                raise ValueError(
                    f"the stated model needs {field.name}, and no input of the formula has that name. Add it "
                    f"to the formula, or say which it is, as in names={example}"
                )
        return stated(**carried)

    def translated(self, values: Mapping[str, Any], wanted: Collection[str]) -> dict[str, Any]:
        """Those of the paper's `values` that the stated model has among the `wanted`, under its names."""
        found = {}
        for name, value in values.items():
            theirs = self.names[name]
            if isinstance(theirs, str) and theirs in wanted:
                if theirs in found:
                    raise ValueError(f"two names of the formula stand for {theirs}; the second is {name}")
                found[theirs] = value
            # An input may be one of our prices and stand in a rate too, as c does in the interest on stock.
            if (
                name in self.inputs
                and name in wanted
                and name in self.fields
                and name not in self.names.values()
            ):
                found[name] = value
        return found

    def fields_of(self, name: str) -> list[str]:
        """The fields of the stated model that an input of the paper reaches."""
        return list(self.translated({name: None}, self.fields))

    def model_at(self, values: Mapping[str, Any]) -> Model:
        """The stated model with these of the paper's inputs, and of its decisions that are fields there."""
        for name in self.unused:
            if np.any(values.get(name, self.inputs[name]) != self.inputs[name]):
                raise ValueError(f"{name} is no field of the stated model, so it cannot be changed there")
        return replace(self.stated, **self.translated(values, self.fields))

    def arguments(self, model: Model, values: Mapping[str, Any]) -> Decisions:
        """The decisions among the paper's `values`, as the stated `model` takes them."""
        return without(self.translated(values, self.decisions), *set(self.fields) - set(model.decisions))

    def evaluate(self, model: Any, values: Mapping[str, Any]) -> Result:
        """The policy of the stated `model` for the decisions among the paper's `values`."""
        arguments = self.arguments(model, values)
        if self.counts_orders:
            arguments["times"] = np.linspace(0, model.horizon, int(arguments.pop("orders")), endpoint=False)
        return model.evaluate(**arguments)

    def reported(self, model: Model, policy: Result) -> dict[str, Any]:
        """The results of the paper that a `policy` of the stated `model` has, under the paper's names."""
        found = {}
        for name in self.results:
            value = self._result(name, model, policy)
            if value is not None and name in self.per_cycle:
                value = value * self._cycle(name, policy)
            if value is not None:
                found[name] = value
        return found

    def _result(self, name: str, model: Model, policy: Any) -> Any:
        theirs = self.names[name]
        if theirs is None:
            return None
        if callable(theirs):
            if not takes_model(theirs):
                return theirs(policy)
            chosen = {field: getattr(policy, field) for field in model.decisions if field in self.fields}
            return theirs(policy, replace(model, **chosen))
        if theirs == "cycle" and self.counts_orders:
            return policy.horizon / policy.orders
        if theirs == "quantity" and self.counts_orders:  # a paper's Q is one order, if they are all alike
            if np.allclose(policy.quantities, policy.quantities[0], rtol=1e-9):
                return policy.quantities[0]
            return None
        value = getattr(policy, theirs, None)
        if value is None:
            value = policy.summary().get(theirs)
        if value is None and name in self.values and theirs in self.fields:
            value = getattr(model, theirs)
        return value

    def _cycle(self, name: str, policy: Result) -> float:
        cycle = getattr(policy, "cycle", None)
        if cycle is None:
            raise ValueError(f"per_cycle has {name}, but the stated model has no cycle that repeats")
        return float(cycle)

    def check_names_against(self, policy: Result) -> None:
        """Refuse a name in `names`, or an objective, that the stated model and its `policy` lack."""
        known = [*self.fields, *policy.to_dict(), *policy.summary(), *policy.details]
        if self.counts_orders:
            known.append("cycle")
        for name, theirs in self.names.items():
            is_needed = name in self.given or name in ("cost", "profit")
            if is_needed and isinstance(theirs, str) and getattr(policy, theirs, None) is None:
                check_names([theirs], dict.fromkeys(known), "a field or a result of the stated model")

    def papers_names(self, theirs: Collection[str]) -> tuple[str, ...]:
        """The paper's names for these decisions of the stated model."""
        return tuple(name for name in self.ranges if self.names[name] in theirs)


def takes_model(function: Callable[..., float]) -> bool:
    """Whether a function in `names` needs a second argument, which is the stated model."""
    return can_take(function, 2) and not can_take(function, 1)
