"""Which columns of a table of scenarios are a notebook's parameters. None that may be one is dropped."""

import re
from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from fuzzyinv.batch.parameter_text import BRACKETS, takes_number
from fuzzyinv.inventory.catalogue import MODELS
from fuzzyinv.models.fields import check_names, specs
from fuzzyinv.tables.headers import find_columns, header_key, header_words, misspelt, split_header
from fuzzyinv.tables.numbers import CURRENCY, is_numeric

LABELS = ("scenario", "name")
_REMARK = re.compile(
    r"(.* )?(note|comment|remark|description|label|author|owner|reference|name|id)s?( \d+)?"
    r"|date|(scenario|run|case|row)?( ?(no|nr|number|index))?|unnamed \d+"
)
"""The words of a heading whose column only describes or numbers the rows. `#` has none."""
_UNIT_LETTERS = "smhdwyakKMglt"
"""In brackets, these may stand for a time, thousands, millions or a weight."""


def _is_remark(header: str, column: pd.Series) -> bool:
    """Whether a column, such as `Notes` or `Run no`, is plainly no parameter. With no words it must count."""
    words = " ".join(header_words(header))
    if not words and not all(str(cell).isdecimal() or not is_numeric(cell) for cell in column):
        return False
    return bool(_REMARK.fullmatch(words))


def parameter_places(
    cells: pd.DataFrame, defaults: Mapping[str, object], ignore: Collection[str], notebook: str
) -> dict[str, int]:
    """The position of each parameter's column. Raises if a column would be dropped or misread."""
    headers = list(cells.columns)
    check_names(ignore, headers, "a column to --ignore")
    places = _match(["" if header in ignore else header for header in headers], defaults)
    unset = {name: default for name, default in defaults.items() if name not in places}
    others = {}
    for place, header in enumerate(headers):
        column = cells.iloc[:, place]
        if place not in places.values() and header not in ignore and not _is_remark(header, column):
            others[header] = column
    if slips := misspelt(list(others), unset):
        header, name = slips.popitem()
        raise ValueError(f"{_not_a_parameter(header, notebook)} Did you mean {name}? {_way_on(header)}")
    if not places:
        raise ValueError(f"no column is a parameter of {notebook}; choose from: {', '.join(defaults)}")
    for header, column in others.items():
        if _may_set(column, unset):
            choices = ", ".join(unset) or ", ".join(defaults)
            raise ValueError(
                f"{_not_a_parameter(header, notebook)} Choose from: {choices}. {_way_on(header)}"
            )
    for name, place in places.items():
        if _has_unit(headers[place], name):
            raise ValueError(
                f"the column {headers[place]!r} seems to have a unit, and a sweep converts none. Head it "
                f"{name}, and give its values as {notebook} takes them, where the default is {defaults[name]}"
            )
    return places


def _not_a_parameter(header: str, notebook: str) -> str:
    return f"the column {header!r} is not a parameter of {notebook}."


def _way_on(header: str) -> str:
    return f'Rename it, or if it is no input, add --ignore "{header}"'


def _match(headers: Sequence[str], names: Collection[str]) -> dict[str, int]:
    """The position of each of `names` in `headers`. Case counts first, as `K` and `k` may both be names."""
    bare = [split_header(header)[0].strip() for header in headers]
    exact = {name: bare.index(name) for name in names if bare.count(name) == 1}
    rest = list(headers)
    for place in exact.values():
        rest[place] = ""
    for header in filter(None, rest):
        alike = [name for name in names if header_key(name) == header_key(header)]
        if len(alike) > 1:
            raise ValueError(f"the column {header!r} may be {' or '.join(alike)}; spell it as one of them")
        if alike and alike[0] in exact:
            first = headers[exact[alike[0]]]
            raise ValueError(f"the columns {first!r} and {header!r} both give {alike[0]}; keep one")
    return find_columns(rest, set(names) - exact.keys()) | exact


def _may_set(column: pd.Series, unset: Mapping[str, object]) -> bool:
    """Whether a column holds what could be a parameter's values. Words can be only if one takes words."""
    texts = [text for cell in column if (text := str(cell).strip())]
    if any(is_numeric(text.split()[0]) or text.startswith(BRACKETS) or text == "inf" for text in texts):
        return True
    takes_words = any(
        isinstance(default, str | bool) and not takes_number(default) for default in unset.values()
    )
    return bool(texts) and takes_words


def _has_unit(header: str, name: str) -> bool:
    """Whether the heading of the parameter `name` says more than a symbol, a currency or `units`."""
    title, bracket = split_header(header)
    bracket = bracket.strip()
    if re.search("[%‰]", title):
        return True
    if not bracket or re.fullmatch(rf"{CURRENCY}|units?|euros?|dollars?", bracket):
        return False
    usual_symbols = [specs(kind)[name].symbol for kind in MODELS.values() if name in specs(kind)]
    is_symbol = re.fullmatch(r"[^\W\d_]\d?", bracket) and bracket not in _UNIT_LETTERS
    return not (is_symbol or bracket in usual_symbols)
