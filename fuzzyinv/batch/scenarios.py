"""A table of scenarios: which columns are a notebook's parameters, and what each row sets."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fuzzyinv.batch.folder import checksum, for_json
from fuzzyinv.batch.parameter_text import BRACKETS, takes_number
from fuzzyinv.batch.source import Source
from fuzzyinv.tables.headers import find_columns, header_key, misspelt, split_header
from fuzzyinv.tables.numbers import plain_numbers
from fuzzyinv.tables.reader import Sheet, doubt_total

LABELS = ("scenario", "name")
_CONVERTIBLE = re.compile(r"[%‰/]|\w{2}")
"""What a header's brackets hold if it is more than a symbol or a currency's sign, and so may be a unit."""


@dataclass(frozen=True)
class Scenario:
    """A row's parameters, and the name of its folder."""

    name: str
    parameters: dict[str, Any]


@dataclass(frozen=True)
class Scenarios:
    """The table's cells with their numbers spelt plainly, and by row a scenario or an error."""

    cells: pd.DataFrame
    rows: dict[int, Scenario]
    errors: dict[int, Exception]
    notes: list[str]


def has_other_columns(table: Sheet, source: Source) -> bool:
    """Whether a column is neither a label nor surely a known parameter: `H` may be another than `h`."""
    words = {header_key(name) for name in (*source.defaults, *LABELS) if len(name) > 2}
    return any(h not in source.defaults and header_key(h) not in words for h in table.cells.columns)


def read_scenarios(table: Sheet, source: Source, decimal: str | None) -> Scenarios:
    """Read each row. A fault of the whole table raises."""
    headers = list(table.cells.columns)
    label = next(iter(find_columns(headers, LABELS).values()), None)
    places = _places(headers, source)
    notes = [*table.notes, *doubt_total(table.cells), *_check_columns(headers, places, label, source)]
    numeric = [i for name, i in places.items() if _numeric(table.cells.iloc[:, i], source.defaults[name])]
    cells = plain_numbers(table, numeric, decimal)
    errors: dict[int, Exception] = {row: ValueError(fault) for row, fault in table.faults.items()}
    rows = {}
    for row, *values in cells.drop(list(errors)).itertuples(name=None):
        texts = [str(value).strip() for value in values]
        try:
            parameters = source.read({name: texts[i] for name, i in places.items() if texts[i]})
        except ValueError as error:
            errors[row] = error
            continue
        if not parameters:
            said = " ".join(filter(None, texts))
            notes.append(f"row {row} ({said!r}) sets no parameter, so it is a scenario at the defaults")
        name = _folder_name("" if label is None else texts[label], source, parameters)
        rows[row] = Scenario(name, parameters)
    return Scenarios(cells, rows, errors, notes)


def _places(headers: list[str], source: Source) -> dict[str, int]:
    """The position of each parameter's column. Case counts first, since `K` and `k` may both be names."""
    bare = [split_header(header)[0].strip() for header in headers]
    exact = {name: bare.index(name) for name in source.defaults if bare.count(name) == 1}
    rest = ["" if i in exact.values() else header for i, header in enumerate(headers)]
    for header in filter(None, rest):
        alike = [name for name in source.defaults if header_key(name) == header_key(header)]
        if len(alike) > 1:
            raise ValueError(f"the column {header!r} may be {' or '.join(alike)}; spell it as one of them")
    return find_columns(rest, source.defaults.keys() - exact.keys()) | exact


def _check_columns(
    headers: list[str], places: dict[str, int], label: int | None, source: Source
) -> list[str]:
    """Refuse a misspelt parameter. Returns notes on the columns that are left alone, and on units."""
    notebook = source.path.name
    others = [header for i, header in enumerate(headers) if i not in (*places.values(), label)]
    if slips := misspelt(others, source.defaults.keys() - places.keys()):
        header, name = slips.popitem()
        raise ValueError(f"the column {header!r} is not a parameter of {notebook}. Did you mean {name}?")
    if not places:
        raise ValueError(f"no column is a parameter of {notebook}; choose from: {', '.join(source.defaults)}")
    notes = []
    for place, header in enumerate(headers):
        if header in others:
            notes.append(f"the column {header!r} is not a parameter, and is only copied")
        elif place != label and _CONVERTIBLE.search(split_header(header)[1]):
            notes.append(f"the column {header!r} is passed as it stands: a sweep converts no units")
    return notes


def _numeric(column: pd.Series, default: Any) -> bool:
    """Whether a column's numbers may have separators, as in `1.300,5`. Among tuples, `(1,5)` is not −1.5."""
    if default is None:
        return not any(str(cell).strip().startswith(BRACKETS) for cell in column)
    return takes_number(default)


def _folder_name(label: str, source: Source, parameters: Mapping[str, Any]) -> str:
    """Named for its content, so that moving or adding rows reruns nothing."""
    content = for_json(parameters)
    for name, value in parameters.items():
        if isinstance(value, set):  # whose order differs from run to run
            content[name] = sorted(map(repr, value))
        elif isinstance(value, float):  # infinity too
            content[name] = value
    if source.is_paper:  # to which 800 is 800.0
        content = json.loads(json.dumps(content), parse_int=float)
    digest = checksum(json.dumps([source.path.name, label, content], sort_keys=True).encode())
    return f"{re.sub('[^a-z0-9]+', '-', label.lower()).strip('-')[:40] or 'scenario'}-{digest[:10]}"
