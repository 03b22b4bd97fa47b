"""One number as a paper prints it: its value, and the digits that it claims."""

import math
import re
from decimal import Decimal
from typing import NamedTuple

import pandas as pd

DASHES = "‐‑‒–—−﹣－-"  # the hyphen is last, so that they can end a character class
_NO_VALUE = re.compile(rf"(?i)[{DASHES}]*|…|\.\.\.+|n/a|n\.?a\.?")
_TO_ASCII = str.maketrans(DASHES + "⁻⁺∗", "-" * len(DASHES) + "-+*")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_NUMBER = re.compile(
    r"""(?x)
    (?P<sign>[-+]?) \s* (?: (?:[$€£¥₹]|Rs\.?) \s* )?
    (?P<whole> \d*
             | [1-9]\d{0,2} (?:,\d{3})+
             | [1-9]\d? (?:,\d\d)+ ,\d{3}                  # 1,23,456, as in India
             | [1-9]\d{0,2} (?:[\u00a0\u2009\u202f]\d{3})+ # thin spaces; a plain one may part two cells
    )
    (?P<fraction> [.·]\d* )?
    (?: (?: [eE] | \s*[×x]\s*10\^? ) (?P<exponent> [-+]?[\d⁰¹²³⁴⁵⁶⁷⁸⁹]{1,3} ) )?
    \s* %? \s* [*†‡]*
    """
)

NOISE = 1e-4  # of the last digit: an optimiser's 0.19999999 is 0.2, and its 0.12499999 is 0.125


class PrintedNumber(NamedTuple):
    """A printed number's value, and the unit of its last digit: 12.5 and 0.01, for 12.50."""

    value: float
    unit: float


def is_blank(cell: object) -> bool:
    """Whether a cell prints no value: it is empty, a dash or n/a."""
    return pd.isna(cell) is True or bool(_NO_VALUE.fullmatch(str(cell).strip()))


def as_decimal(text: str) -> Decimal | None:
    """The number in `text` with the digits that it shows, or None if it is no number.

    >>> as_decimal("96,336.90"), as_decimal("–3.2"), as_decimal("12.5%"), as_decimal("12,5")
    (Decimal('96336.90'), Decimal('-3.2'), Decimal('12.5'), None)
    """
    found = _NUMBER.fullmatch(text.strip().translate(_TO_ASCII))
    if not found:
        return None
    whole, fraction = re.sub(r"\D", "", found["whole"]), (found["fraction"] or ".")[1:]
    exponent = (found["exponent"] or "0").translate(_SUPERSCRIPTS)
    if not (whole or fraction):
        return None
    return Decimal(f"{found['sign']}{whole}.{fraction}e{exponent}")


def read_printed(text: object, where: str = "a printed value") -> PrintedNumber:
    """The number that `text` prints. An error says `where` it stands."""
    if not isinstance(text, str):
        raise ValueError(
            f"{where} is {text!r}; give printed values as text (dtype=str), so that they keep their digits"
        )
    number = as_decimal(text)
    if number is None or not math.isfinite(number):
        hint = "with a decimal point" if "," in text else "or a dash for no value"
        raise ValueError(f"{where} is {text!r}; it must be a number such as 12.50, {hint}")
    return PrintedNumber(float(number), 10.0 ** int(number.as_tuple().exponent))


def _slack(printed: PrintedNumber) -> float:
    """How far a computed value may lie from a round number, and still be that number."""
    return NOISE * printed.unit + 2 * math.ulp(printed.value)


def rounds_to(computed: float, text: str) -> bool:
    """Whether `computed` rounds to the printed `text`. A half may go either way."""
    printed = read_printed(text)
    return abs(computed - printed.value) <= printed.unit / 2 + _slack(printed)


def truncates_to(computed: float, text: str) -> bool:
    """Whether `computed` gives the printed `text` when its further decimals are cut off.

    >>> truncates_to(0.19, "0.1"), truncates_to(0.19999999, "0.1"), truncates_to(0.09, "0.1")
    (True, False, False)
    """
    printed = read_printed(text)
    if computed * printed.value < 0:
        return False
    return 0 <= abs(computed) - abs(printed.value) < printed.unit - _slack(printed)


def agrees(computed: float, text: str, strict: bool = False) -> bool:
    """Whether `computed` rounds to the printed `text`, or truncates to it unless the check is `strict`."""
    if rounds_to(computed, text):
        return True
    return not strict and truncates_to(computed, text)


def is_off_in_last_digit(computed: float, text: str) -> bool:
    """Whether `text` has decimals and two significant digits or more, and is within one unit of the last."""
    printed = read_printed(text)
    has_decimals = printed.unit < 1 or re.search(r"\d[.·]\d", text) is not None
    has_two_digits = round(abs(printed.value) / printed.unit) >= 10
    is_near = abs(computed - printed.value) <= printed.unit + _slack(printed)
    return has_decimals and has_two_digits and is_near
