"""Makes methods of the rates that a class gives as text, and fields of the symbols in them."""

from collections.abc import Collection, Mapping
from dataclasses import is_dataclass
from typing import ClassVar

from fuzzyinv.models.frozen import inherited_fields, user_classes
from fuzzyinv.models.mentions import function_of, names_in, unmentioned
from fuzzyinv.models.names import built_in_names, user_code
from fuzzyinv.models.signatures import annotations_of
from fuzzyinv.numerics.values import is_number
from fuzzyinv.rates.arguments import RATES
from fuzzyinv.rates.text import text_method, text_of

OUR_WORDS = {"T": "cycle", "t1": "stockout", "T1": "stockout", "t_1": "stockout"}
"""Papers' symbols for the decisions. As inputs they would be fixed numbers, apart from those decisions."""

OTHER_READINGS = {
    "I": "the stock, write stock",
    "Q": "the order, write quantity",
    "w": "the wait, write wait",
    "e": "Euler's number, write exp(…)",
    "pi": "π, give pi=math.pi",
}
"""Ordinary symbols that may have been meant otherwise, if they are given no value."""


def adopt_texts(kind: type) -> frozenset[str]:
    """Prepare the body of `kind` to become a dataclass. Returns the fields that only its texts declare."""
    annotations = annotations_of(kind)
    for name, arguments in RATES.items():
        if name in annotations:
            raise ValueError(
                f"{kind.__name__}.{name} is a rate, so it cannot be a field. With no annotation it may be "
                f'a number, a method, or text such as {name} = "x", whose symbols become fields'
            )
        written = getattr(kind, name)
        if isinstance(written, str | Mapping) or is_number(written):
            setattr(kind, name, text_method(name, written, arguments))

    mixed_in = {
        name for base in user_classes(kind) if not is_dataclass(base) for name in annotations_of(base)
    }
    declared = annotations.keys() | mixed_in | inherited_fields(kind).keys()
    inherited = {symbol for base in kind.__bases__ for symbol in getattr(base, "text_symbols", ())}
    symbols = sorted(inherited - annotations.keys())
    for rate, method in _rates_in_use(kind):
        for symbol in _inputs(kind, rate, method):
            if symbol not in declared and _needs_a_field(kind, rate, symbol):
                symbols.append(symbol)

    # A symbol whose text is overridden is no field any longer, which `ClassVar` tells `dataclass`.
    overridden = unmentioned(symbols, _code_in_use(kind))
    for symbol in symbols:
        annotations[symbol] = ClassVar if symbol in overridden else float
    kind.__annotations__ = annotations
    return frozenset(symbols) - overridden


def advice_on_symbols(lacking: Collection[str]) -> list[str]:
    """What to write for each symbol that is `lacking` a value, and that may not be meant as an input."""
    return [f"If {symbol} is {reading}" for symbol, reading in OTHER_READINGS.items() if symbol in lacking]


def _rates_in_use(kind: type) -> list[tuple[str, object]]:
    """Each rate of `kind`, and each overridden one that its successor calls through `super()`."""
    found = []
    for name in RATES:
        for method in (vars(base)[name] for base in kind.__mro__ if name in vars(base)):
            found.append((name, method))
            if name not in names_in(method):
                break
    return found


def _code_in_use(kind: type) -> list[object]:
    """All that a user wrote in `kind` and its bases, but for the texts that are overridden."""
    by_hand = [member for member in user_code(kind) if text_of(member) is None]
    return by_hand + [method for _, method in _rates_in_use(kind)]


def _inputs(kind: type, rate: str, method: object) -> tuple[str, ...]:
    """The symbols of a rate's text. A method has none."""
    text = text_of(method)
    if text is None:
        return ()
    if "start" in names_in(method) and not hasattr(kind, "start"):
        raise ValueError(
            f"{kind.__name__}.{rate} has start, the cycle's start on the calendar. For that, subclass "
            "HorizonModel; if it is an input, give it another name"
        )
    return text.inputs


def _needs_a_field(kind: type, rate: str, symbol: str) -> bool:
    """Whether a symbol that is no field yet must become one. Raises if it cannot."""
    where = f"{kind.__name__}.{rate} has {symbol}"
    if symbol in built_in_names(kind):
        raise ValueError(f"{where}, a name that the model keeps for itself; give the symbol another")
    stated = [vars(base)[symbol] for base in user_classes(kind) if symbol in vars(base)]
    if not stated:
        if symbol in OUR_WORDS:
            raise ValueError(
                f"{where}. If that is the decision, write {OUR_WORDS[symbol]}; "
                f"if it is an input, declare it in the class, as {symbol}: float"
            )
        return True
    if callable(stated[0]):
        raise ValueError(f"{where}, which is a method; a text can read a field or a property")
    is_property = function_of(stated[0]) is not None
    return not is_property
