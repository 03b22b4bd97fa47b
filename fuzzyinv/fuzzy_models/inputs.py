"""Reading a model's input, as Python or as the text of a parameter or a table's cell."""

from collections.abc import Iterable
from typing import Any

from fuzzyinv.fuzzy.number import Polygon, Triangle
from fuzzyinv.fuzzy.parsing import parse_fuzzy, read_number
from fuzzyinv.models.fields import Spec


def read_value(name: str, value: object, spec: Spec, fuzzy_twin: bool = False) -> Any:
    """A number, a list such as `[1.9, 2.9]`, or a choice, checked against `spec`."""
    if spec.choices:
        return spec.check(name, value)
    if spec.sequence:
        return spec.check(
            name, [read_number(f"an entry of {name}", entry) for entry in _entries(name, value)]
        )
    hint = ""
    if fuzzy_twin and "~" in str(value):
        hint = f" (a fuzzy one goes in fuzzy_{name})"
    return spec.check(name, read_number(name, value, hint))


def _entries(name: str, value: object) -> list[object]:
    """The entries of a list, or of text that spells one. One number is a list of one."""
    if isinstance(value, str):
        text = value.strip()
        if "," in text and not text.startswith(("[", "(")):
            raise ValueError(f"{name} is {value!r}; write a list in brackets, as in [1.9, 2.9]")
        return [entry.strip() for entry in text.strip("[]()").split(",") if entry.strip()]
    if isinstance(value, Iterable):
        return list(value)
    return [value]


def read_fuzzy(name: str, value: object, spec: Spec) -> Polygon:
    """A fuzzy number such as `200~400~600`, whose support lies in the range of `spec`."""
    if isinstance(value, str) and "~" in value:
        value = parse_fuzzy(value, name)
    elif not isinstance(value, Polygon):
        crisp = spec.check(name, read_number(name, value, ", or a fuzzy one such as 200~400~600"))
        value = Triangle(crisp, crisp, crisp)
    for end in value.support:
        spec.check(f"{name} is {value.to_text()!r}: a vertex", end)
    return value


def plain(value: Any) -> Any:
    """A checked parameter as papermill and JSON take it."""
    if isinstance(value, Polygon):
        return value.to_text(full=value.height != 1)
    if isinstance(value, tuple):
        return list(value)
    return value
