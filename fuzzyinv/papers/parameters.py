"""A paper's parameters: their defaults, their ranges, and reading them as a notebook gives them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from types import SimpleNamespace
from typing import Any

from fuzzyinv.fuzzy.number import FuzzyNumber, Polygon
from fuzzyinv.fuzzy.parsing import parse_fuzzy
from fuzzyinv.fuzzy_models.inputs import plain, read_fuzzy, read_value
from fuzzyinv.models.fields import Spec, check_names, field_values, specs
from fuzzyinv.models.model import Model
from fuzzyinv.numerics.values import is_number

RESERVED = ("at_defaults", "fuzzy", "model", "output_dir", "policy", "recomputed")
CHANGES = Spec(unit="fractions by which each input changes", least=-1, strict=True, sequence=True)


class Inputs(SimpleNamespace):
    """A run's checked parameters, each as an attribute.

    It also has `at_defaults`, the `fuzzy` inputs by field, any `model` with its best `policy`, and the
    tables that have been `recomputed` at these inputs, by method.
    """


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Parameters:
    """The part of a `Paper` that knows its inputs. `Paper` explains the fields."""

    name: str
    values: dict[str, Any] = field(default_factory=dict)
    model: type[Model] | Model | None = None
    fuzzy: dict[str, str] = field(default_factory=dict)
    others: dict[str, Spec] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)
    derive: Callable[[Inputs], dict[str, Any] | None] = lambda inputs: {}

    def __post_init__(self) -> None:
        if isinstance(self.model, Model):
            numbers = {name: value for name, value in field_values(self.model).items() if is_number(value)}
            object.__setattr__(self, "values", numbers | self.values)
        if taken := self.values.keys() & RESERVED:
            raise ValueError(f"an input cannot be called {min(taken)}; give it another name")
        check_names(self.fuzzy, self.values, "a crisp input that could have a fuzzy twin")

    @property
    def parameters(self) -> dict[str, Any]:
        """The notebook's parameters and their defaults. A fuzzy input of None follows its crisp twin."""
        return {**self.values, **{f"fuzzy_{name}": None for name in self.fuzzy}}

    @cached_property
    def _specs(self) -> dict[str, Spec]:
        return {**(specs(self.model) if self.model else {}), **self.others}

    def spec(self, name: str) -> Spec:
        """What the parameter `name` means, and its range. An undeclared one may be any number."""
        if name in self._specs:
            return self._specs[name]
        twin = name.removeprefix("fuzzy_").removesuffix("_values")
        if twin in self._specs:
            return replace(self._specs[twin], sequence=name.endswith("_values"))
        default = self.values.get(name)
        return Spec(
            least=-math.inf, infinite=str(default) == "inf", sequence=isinstance(default, list | tuple)
        )

    def read(self, given: Mapping[str, Any]) -> Inputs:
        """Check a run's parameters.

        Parameters
        ----------
        given
            Values by name, as Python or as text. The other parameters keep their defaults.

        Returns
        -------
        Inputs
            Each parameter as an attribute, and `at_defaults`; with a model, also `model` and its
            best `policy`.
        """
        values = self._resolve(given)
        if all(plain(values[name]) == plain(getattr(self.defaults, name)) for name in values):
            return self.defaults
        return self._inputs(values, at_defaults=False)

    @cached_property
    def defaults(self) -> Inputs:
        """The inputs at which the printed values are recomputed."""
        return self._inputs(self._resolve({}), at_defaults=True)

    def own_inputs(self, model: object) -> dict[str, float]:
        """The numbers in which a table's `model` departs from the paper's, as for another case."""
        if not isinstance(model, Model):
            return {}
        usual = field_values(self.model) if isinstance(self.model, Model) else {}
        own = {}
        for name, value in field_values(model).items():
            if not is_number(value) or value == usual.get(name):
                continue
            if name not in usual and self.values.get(name, value) != value:
                raise ValueError(
                    f"a table's model has {name} = {value}, and the paper's values have {self.values[name]}. "
                    "Make them equal. For a table at another value, give the Paper the usual model as model="
                )
            own[name] = value
        return own

    def at_inputs(self, model: Model, inputs: Inputs, own: Mapping[str, float]) -> Model:
        """`model` at a run's `inputs`. It has its table's `own` numbers, unless the run changes those."""
        values = dict(own)
        for name in self.values:
            value = getattr(inputs, name)
            if name not in own or plain(value) != plain(getattr(self.defaults, name)):
                values[name] = value
        return replace(model, **{name: values[name] for name in field_values(model) if name in values})

    def _resolve(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Every parameter, checked: those `given`, and the defaults of the others."""
        check_names(given, self.parameters, f"a parameter of {self.name}")
        values = {name: self._read(name, given.get(name, default)) for name, default in self.values.items()}
        for name, text in self.fuzzy.items():
            twin = given.get(f"fuzzy_{name}")
            if twin in (None, "None"):
                twin = rescaled(name, parse_fuzzy(text), self.values[name], values[name])
            values[f"fuzzy_{name}"] = read_fuzzy(f"fuzzy_{name}", twin, self.spec(name))
        return values

    def _read(self, name: str, value: Any) -> Any:
        """One parameter, which is of the same kind as its default."""
        default = self.values[name]
        spec = self.spec(name)
        if default is None and str(value) == "None":
            return None
        if isinstance(default, bool):
            return Spec(choices=("True", "False")).check(name, str(value).capitalize()) == "True"
        if isinstance(default, Polygon) or "~" in str(default):
            return read_fuzzy(name, value, spec)
        if isinstance(default, str) and not spec.choices:
            return str(value)
        value = read_value(name, value, spec, name in self.fuzzy)
        if name.endswith("_values") and not value:
            raise ValueError(f"{name} is empty; it needs at least one value")
        if isinstance(default, int) and name not in self._specs and value.is_integer():
            return int(value)  # it may count something
        return value

    def _inputs(self, values: dict[str, Any], at_defaults: bool) -> Inputs:
        fuzzy = {name: values[f"fuzzy_{name}"] for name in self.fuzzy}
        inputs = Inputs(**values, fuzzy=fuzzy, at_defaults=at_defaults, recomputed={})
        derived = self.derive(inputs) or {}
        if self.model is None:
            return inputs
        own = {f.name: values[f.name] for f in fields(self.model) if f.name in values} | derived
        if isinstance(self.model, Model):
            inputs.model = replace(self.model, **own)
        else:
            inputs.model = self.model(**own)
        if values.get("cycle") is None or "cycle" in own:
            inputs.policy = inputs.model.solve()
        else:  # the parameter holds the model's decision
            inputs.policy = inputs.model.solve(cycle=values["cycle"])
        return inputs


def rescaled(name: str, number: FuzzyNumber, old: float, new: float) -> FuzzyNumber:
    """A fuzzy input, moved in proportion as its crisp twin `name` goes from `old` to `new`."""
    if new == old:
        return number
    if old == 0:
        raise ValueError(f"{name} was 0, so its fuzzy number cannot follow it in proportion; give that too")
    return number * (new / old)
