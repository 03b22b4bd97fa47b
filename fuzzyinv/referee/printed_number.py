"""One number as a paper prints it: its value, and the digits that it claims."""

import math
import re
from decimal import Decimal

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
    return Decimal(f"{found['sign']}{whole}.{fraction}e{exponent}") if whole or fraction else None


def read_printed(text: object, where: str = "a printed value", strict: bool = False) -> tuple[float, float]:
    """A printed number, and how far off a value may be to agree with it.

    That is one unit of its last decimal; or half a unit, for a whole number or if `strict`.
    """
    if not isinstance(text, str):
        raise ValueError(
            f"{where} is {text!r}; give printed values as text (dtype=str), so that they keep their digits"
        )
    number = as_decimal(text)
    if number is None or not math.isfinite(number):
        hint = "with a decimal point" if "," in text else "or a dash for no value"
        raise ValueError(f"{where} is {text!r}; it must be a number such as 12.50, {hint}")
    unit = 10.0 ** int(number.as_tuple().exponent)
    has_decimals = unit < 1 or re.search(r"\d[.·]\d", text)
    return float(number), unit if has_decimals and not strict else unit / 2


def within(printed: float, computed: float, tolerance: float) -> bool:
    """Whether the two differ by at most `tolerance`, allowing for the rounding of decimals to binary."""
    return abs(computed - printed) <= tolerance + 2 * math.ulp(printed)


def how_shortened(text: str, computed: float) -> str:
    """Whether `computed` gives the printed `text` when "rounded", only when "truncated", or "neither"."""
    value, half = read_printed(text, strict=True)
    if within(value, computed, half):
        return "rounded"
    cut_off = math.copysign(1, value) * (computed - value)
    return "truncated" if 0 < cut_off < 2 * half * (1 - 1e-9) else "neither"
