"""A stated model under a paper's names, so that it can stand wherever the paper's formula does."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, make_dataclass, replace
from functools import partialmethod
from typing import Any

from fuzzyinv.models.fields import check_names, field_values
from fuzzyinv.models.model import Model
from fuzzyinv.models.policy import Result, as_result, read_constraints
from fuzzyinv.models.solving.space import ANY_TIME, without

Names = Mapping[str, str | Callable[[Any], float]]
"""For a name of a paper, the stated model's; or for a result, a function of the stated policy."""


def renamed(printed: Model, stated: Any, given: Names, results: dict[str, Any]) -> tuple[Model, list[str]]:
    """The model `stated` under the names of `printed`, and the inputs of `printed` that do not reach it.

    `results` is what `printed` reports. The new model has the inputs of `printed` and the decisions of
    `stated`. The paper may report one of those as a result, as when it decides t1 and t2 and T is their sum.
    """
    own = field_values(printed)
    inputs = without(own, *printed.decisions)
    names: dict[str, Any] = {name: given.get(name, name) for name in own | results}
    check_names(given, names, "an input, a decision or a result of the formula")
    its_fields = [field.name for field in fields(stated)]

    def translated(values: Mapping[str, Any], wanted: Iterable[str]) -> dict[str, Any]:
        """Those of the paper's `values` that the stated model has among the `wanted`, under its names."""
        return {names[name]: values[name] for name in values if names[name] in wanted}

    carried = translated(own, its_fields)
    stated = stated(**carried) if isinstance(stated, type) else replace(stated, **carried)
    unused = [name for name in inputs if names[name] not in (*carried, *stated.decisions)]
    ranges = {name: own.get(name, ANY_TIME) for name in results if names[name] in stated.decisions}
    if len(ranges) < len(printed.decisions) or stated.decision_ranges().keys() - names.values():
        raise ValueError(
            f"the formula decides {printed.decisions}, and the stated model {stated.decisions}. Say in "
            "names= which is which, as in {'T': 'cycle'}; the formula may return one that it does not decide"
        )

    def answer(self: Model, method: str, /, **decisions: Any) -> Result:
        """Call `evaluate` or `solve` of the stated model, and give its answer the paper's names."""
        check_names(decisions, ranges, "a decision of the stated model")
        values = own | field_values(self) | decisions
        for name in unused:
            if values[name] != own[name]:
                raise ValueError(f"{name} is no field of the stated model, so it cannot be changed there")
        model = replace(stated, **translated(values, its_fields))
        policy = getattr(model, method)(**translated(values, model.decisions))
        known = policy.to_dict() | policy.summary()
        found = decisions | {"constraints": policy.constraints + read_constraints(model.constraints(policy))}
        for name, theirs in names.items():
            if callable(theirs):
                found[name] = theirs(policy)
            elif theirs in known and name in results:
                found[name] = known[theirs]
            elif name in (*given, "cost", "profit"):
                check_names([theirs], [*its_fields, *known], "a field or a result of the stated model")
        return as_result(found, {})

    members = {
        "decisions": ranges,
        "noise": stated.noise,
        "evaluate": partialmethod(answer, "evaluate"),
        "solve": partialmethod(answer, "solve"),
    }
    return make_dataclass("Exact", inputs, bases=(Model,), namespace=members, frozen=True)(**inputs), unused
