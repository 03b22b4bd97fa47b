"""What the labels and headings of a printed table say: which inputs change, and by which method."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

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
_METHOD = re.compile(
    r"""(?ix)
    [\s,:(]* \b (?:fuzzy (?:\ model|\ case)? [\s,:(-]*)? (?:by\ )? (?:the\ )?
    (?: (?P<graded_mean> graded[ _-]?mean (?:\ integration)? (?:\ representation)? | (?-i:GMIR?M?) )
      | (?P<signed_distance> signed[ _-]?distance | (?-i:SDM) )
      | (?P<centroid> centroid | cent(?:re|er)\ of\ (?:gravity|area) | (?-i:CO[GA]) )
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
    return found and found.lastgroup, _METHOD.sub(" ", label, count=1).strip()


def symbol_in(heading: str) -> str:
    """The symbol of a heading that may speak of its change: TC, for "% change in TC" and "ΔTC (%)"."""
    return spelt(_CHANGE_WORDS.sub("", heading))


def changes_in(row: str, values: Mapping[str, Any], headings: Sequence[str] = ()) -> dict[str, float]:
    """The `values` that a row's label changes, given the `headings` of the labels.

    Among the `values`, None marks a decision.

    >>> changes_in("A = 90, β -20%", {"A": 50, "beta": 25})
    {'A': 90, 'beta': 20.0}
    """
    text = _BASE.sub("", row.replace("−", "-")) if headings or row != "1" else ""  # a lone row is numbered 1
    parts, named = text.split(), [heading for heading in headings if not COUNTER.fullmatch(heading)]
    heading = "".join(named[-1:]).lower().replace("variation", "change")
    unclear = f"the row {row!r} is unclear: is it a value or a change? "
    if len(named) <= len(parts) <= len(headings) and all(re.fullmatch(f"{_NUMBER}%?", p) for p in parts):
        if "%" in "".join(named) and (named[1:] or "change" not in heading):
            raise ValueError(
                f"{unclear}Under {named}, write a value as 0.05; or say '% change' in the heading"
            )
        text = " ".join(map("{}={}".format, map(symbol_in, named), parts[-len(named) :]))
    if _CHANGE.sub("", text):
        raise ValueError(
            f"the row {row!r} does not say which inputs it changes. Label it as in 'A = 90', 'A +20%', "
            "'base' or 'graded mean'. If it names a result, transpose the table; or give the Table a "
            "function as compute="
        )
    changes = {}
    for symbol, digits, percent in _CHANGE.findall(text):
        name, number = find_name(symbol, values), float(Fraction(digits.replace(",", "")))
        if name not in values:
            inputs = [name for name in values if values[name] is not None]
            check_names([name], inputs, f"an input of the model, though the row {row!r} changes it")
        if name in changes:
            raise ValueError(f"the row {row!r} changes {symbol} twice; which is meant?")
        if percent or "%" in heading:
            a_change = digits[0] in "+-" or number == 0 or "change" in heading  # 5% alone may be a rate
            if not (a_change and is_number(values[name])):
                raise ValueError(f"{unclear}Please write a value as 0.05, and a change as +5%")
            changes[name] = values[name] * (1 + number / 100)
        elif digits.startswith("+") or "change" in heading:
            raise ValueError(f"{unclear}Write {symbol} = 90 or {symbol} +20%")
        else:
            changes[name] = int(number) if isinstance(values[name], int) and number.is_integer() else number
    return changes
