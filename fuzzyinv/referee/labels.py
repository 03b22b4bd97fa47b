"""What the labels and headings of a printed table say: which inputs change, and by which method."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from fuzzyinv.fuzzy.defuzzifiers import DEFUZZIFIERS, spelling_pattern
from fuzzyinv.models.fields import check_names
from fuzzyinv.numerics.values import is_number
from fuzzyinv.referee.rows import find_name, spelt

COUNTER = re.compile(r"(?i)(s[lr]?\.? ?)?no\.?|#|row|examples?|cases?|.*(method|model|defuzz).*")
"""The heading of labels that name or number the rows, and are the values of no input."""

_NUMBER = r"[+-]?(?:\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d+/[1-9]\d*|\d*\.?\d+(?:[eE][+-]?\d+)?)"
_CHANGE = re.compile(rf"([^\s=,;+-]+)(?:\s*=\s*|\s+|(?=[+-]))({_NUMBER})\s*(%?)(?:[\s,;]+|$)")
_CHANGE_WORDS = re.compile(r"(?i:pct_|\b(percent(age)?|values?|changes?|variation|in|of)\b)|[%Δ∆]")
_BASE = re.compile(
    r"""(?ix)
    ^ (?: (?:numerical\ )? (?:example|illustration) [ -]? (?:\d+(?:\.\d+)?|[IVX]+)? | case [ -]? (?:1|I)
        | base | basic | baseline | optimal | optimum | original )
      (?:\ (?:case|model|policy|solution|results?|values?))?
    (?: $ | [\s:,.]+ (?![\s=+-]) )
    """
)
_DEFUZZIFIERS = "|".join(f"(?P<{name}>{spelling_pattern(name)})" for name in DEFUZZIFIERS)
_METHOD = re.compile(
    rf"""(?ix)
    [\s,:(]* \b (?:fuzzy (?:\ model|\ case)? [\s,:(-]*)? (?:by\ )? (?:the\ )?
    (?: {_DEFUZZIFIERS}
      | (?P<crisp> crisp )
      | (?P<fuzzy> fuzzy ) )
    (?:\ (?:method|model|case|sense|environment|approach|policy|solution|values?))? \b
    (?:\ \((?-i:[A-Z]+)\))? (?!\s*=) [\s,:)]*
    """
)


def method_in(label: str) -> tuple[str | None, str]:
    """The method that a label names, if any, and the rest of the label.

    >>> method_in("Signed distance method, A = 90"), method_in("Crisp TC")
    (('signed_distance', 'A = 90'), ('crisp', 'TC'))
    """
    found = _METHOD.search(label)
    if found is None:
        return None, label.strip()
    return found.lastgroup, _METHOD.sub(" ", label, count=1).strip()


def is_case(text: str) -> bool:
    """Whether a heading or a label says which case is meant, and so names no result.

    >>> [is_case(text) for text in ("0.05", "+20%", "A = 90", "Graded mean", "Fuzzy TC", "t1")]
    [True, True, True, True, False, False]
    """
    rest = _BASE.sub("", method_in(text)[1])
    return not _CHANGE.sub("", rest) or bool(re.fullmatch(f"{_NUMBER} ?%?", rest))


def symbol_in(heading: str) -> str:
    """The symbol of a heading that may speak of its change: TC, for "% change in TC" and "ΔTC (%)"."""
    return spelt(_CHANGE_WORDS.sub("", heading))


def changes_in(
    row: str, values: Mapping[str, Any], headings: Sequence[str] = (), *, check_value: bool = True
) -> dict[str, float]:
    """The `values` that a row's label changes, given the `headings` of the labels.

    Among the `values`, None marks a decision. A new value that is printed beside its step must fit that step,
    unless `check_value` is False, as it is where the `values` are not the paper's.

    >>> changes_in("A = 90, β -20%", {"A": 50, "beta": 25})
    {'A': 90, 'beta': 20.0}
    """
    if row == "1" and not headings:  # a lone row is numbered 1
        return {}
    text = _BASE.sub("", row.replace("−", "-"))
    named = [heading for heading in headings if not COUNTER.fullmatch(heading)]
    if named and named[0] != headings[0]:
        text = re.sub(r"^\d+\.? (?=[^\W\d])", "", text)  # the row's number, before an input's name
    if pair := _step_and_value(text, named):
        return _checked_step(row, *pair, values, check_value)
    heading = "".join(named[-1:]).lower().replace("variation", "change").replace("percent", "%")

    parts = text.split()
    if len(named) <= len(parts) <= len(headings) and all(re.fullmatch(f"{_NUMBER}%?", p) for p in parts):
        # The label is numbers alone, and the headings name the inputs.
        if "%" in "".join(named) and (named[1:] or "change" not in heading):
            raise _unclear(row, f"Under {named}, write a value as 0.05; or say '% change' in the heading")
        text = " ".join(map("{}={}".format, map(symbol_in, named), parts[-len(named) :]))
    if _CHANGE.sub("", text):
        raise ValueError(
            f"the row {row!r} does not say which inputs it changes. Label it as in 'A = 90', 'A +20%', "
            "'base' or 'graded mean'. If the rows name results, head the columns in that way. Or give the "
            "Table a function as compute="
        )

    changes = {}
    for symbol, digits, percent in _CHANGE.findall(text):
        name, number = _input(symbol, values, row), _number(digits)
        if name in changes:
            raise ValueError(f"the row {row!r} changes {symbol} twice; which is meant?")
        if percent or "%" in heading:
            is_change = digits[0] in "+-" or number == 0 or "change" in heading  # 5% alone may be a rate
            if not (is_change and is_number(values[name])):
                raise _unclear(row, "Please write a value as 0.05, and a change as +5%")
            changes[name] = values[name] * (1 + number / 100)
        elif digits.startswith("+") or "change" in heading:
            raise _unclear(row, f"Write {symbol} = 90 or {symbol} +20%")
        elif isinstance(values[name], int) and number.is_integer():
            changes[name] = int(number)
        else:
            changes[name] = number
    return changes


def _unclear(row: str, advice: str) -> ValueError:
    return ValueError(f"the row {row!r} is unclear: is it a value or a change? {advice}")


def _number(digits: str) -> float:
    return float(Fraction(digits.replace(",", "")))


def _input(symbol: str, values: Mapping[str, Any], row: str) -> str:
    """The name among `values` that a `row`'s symbol stands for."""
    name = find_name(symbol, values)
    if name not in values:
        inputs = [name for name in values if values[name] is not None]
        check_names([name], inputs, f"an input of the model, though the row {row!r} changes it")
    return name


def _step_and_value(label: str, headings: list[str]) -> tuple[str, str, str] | None:
    """The symbol, the step in percent and the new value, if a label such as "A -20% 40" gives all three."""
    found = re.fullmatch(rf"(?:([^\s\d=+-][^\s=]*)[\s=]+)?\(?({_NUMBER}%?)\)? \(?({_NUMBER}%?)\)?", label)
    if not found:
        return None
    symbol, *numbers = found.groups()
    # Two numbers share a cell, or each has its own column and heading.
    over = ["", ""] if label.endswith(")") or len(headings) < 2 else headings[-2:]
    is_step = [
        bool(re.search("(?i)%|percent", number + name)) for number, name in zip(numbers, over, strict=True)
    ]
    if symbol is None:
        symbols = {symbol_in(heading) for heading in headings} - {""}
        if len(symbols) != 1:
            return None
        symbol = symbols.pop()
    if is_step.count(True) != 1:
        return None
    return symbol, numbers[is_step.index(True)].rstrip("%"), numbers[is_step.index(False)]


def _checked_step(
    row: str, symbol: str, step: str, printed: str, values: Mapping[str, Any], check_value: bool
) -> dict[str, float]:
    """The change by a `step`, if the value `printed` beside it is the new or the old one, to its digits."""
    name = _input(symbol, values, row)
    if not is_number(values[name]):
        raise _unclear(row, f"{symbol} has no value to change; give only its new value")
    new = values[name] * (1 + _number(step) / 100)
    last_digit = 10.0 ** -len(printed.partition(".")[2])
    gap = min(abs(new - _number(printed)), abs(values[name] - _number(printed)))
    if check_value and gap >= last_digit * (1 - 1e-9):
        raise ValueError(
            f"in the row {row!r}, {step}% takes {symbol} from {values[name]:g} to {new:g}, and not to "
            f"{printed}. Check the model's {symbol}; or keep only the step or only the value"
        )
    return {name: new}
