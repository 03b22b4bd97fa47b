"""A table of scenarios: what each row sets, and the name of its folder."""

import json
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import pandas as pd

from fuzzyinv.batch.folder import checksum, for_json
from fuzzyinv.batch.parameter_text import BRACKETS, takes_number
from fuzzyinv.batch.scenario_columns import LABELS, parameter_places
from fuzzyinv.batch.source import Source
from fuzzyinv.tables.headers import find_columns, header_key, is_total
from fuzzyinv.tables.numbers import is_numeric, plain_numbers
from fuzzyinv.tables.reader import Sheet
from fuzzyinv.tables.workbook import Percent

_UNIT = re.compile(
    r"(?i)^\W*(%|1?/|per\b|(hour|day|week|month|year|thousand|percent|kg|tonne|cent)s?\b|'?000)|[^\W\d]/"
)


@dataclass(frozen=True)
class Scenario:
    """A row's parameters, and the name of its folder."""

    name: str
    parameters: dict[str, object]


@dataclass(frozen=True)
class Scenarios:
    """The table's cells with their numbers spelt plainly, and by row a scenario or an error."""

    cells: pd.DataFrame
    rows: dict[int, Scenario]
    errors: dict[int, Exception]
    notes: list[str]


def has_other_columns(table: Sheet, source: Source, ignore: Collection[str]) -> bool:
    """Whether a column is neither a label nor surely a known parameter: `H` may be another than `h`."""
    words = {header_key(name) for name in source.defaults if len(name) > 2}
    for header in table.cells.columns:
        is_known = header in source.defaults or header_key(header) in words
        if not is_known and header not in ignore and header_key(header) not in LABELS:
            return True
    return False


def read_scenarios(table: Sheet, source: Source, decimal: str | None, ignore: Collection[str]) -> Scenarios:
    """Read each row. A fault of the whole table raises."""
    places = parameter_places(table.cells, source.defaults, ignore, source.path.name)
    label_place = next(iter(find_columns(list(table.cells.columns), LABELS).values()), None)
    numeric = [i for name, i in places.items() if _numeric(table.cells.iloc[:, i], source.defaults[name])]
    _refuse_row_of_units(table.cells.iloc[:, numeric])
    cells = plain_numbers(table, numeric, decimal)
    notes = list(table.notes)
    errors: dict[int, Exception] = {row: ValueError(fault) for row, fault in table.faults.items()}
    if label_place is not None and _ends_in_total(table.cells.iloc[:, label_place]):
        errors[cells.index[-1]] = ValueError("it is labelled as a total; delete it, or give it another name")
    rows = {}
    for row, *values in cells.drop(list(errors)).itertuples(name=None):
        texts = [str(value).strip() for value in values]
        try:
            for name, place in places.items():
                if place in numeric:
                    _check_percent(name, table.cells.loc[row].iloc[place], source.defaults[name])
            parameters = source.read({name: texts[i] for name, i in places.items() if texts[i]})
        except ValueError as error:
            errors[row] = error
            continue
        if not parameters:
            said = " ".join(filter(None, texts))
            notes.append(f"row {row} ({said!r}) sets no parameter, so it is a scenario at the defaults")
        label = ""
        if label_place is not None:
            label = texts[label_place]
        rows[row] = Scenario(_folder_name(label, source, parameters), parameters)
    return Scenarios(cells, rows, errors, notes)


def _refuse_row_of_units(numbers: pd.DataFrame) -> None:
    """Refuse units under the header, since the rows below them would run unconverted."""
    first = [str(cell).strip() for cell in numbers.iloc[0]]
    units = [text for text in first if _UNIT.search(text)]
    if units and len(numbers) > 1 and not any(map(is_numeric, first)):
        raise ValueError(
            f"row {numbers.index[0]} seems to hold units, such as {units[0]!r}, and a sweep converts none; "
            "delete that row, and give plain values in the notebook's own units"
        )


def _ends_in_total(labels: pd.Series) -> bool:
    """Whether the last row is labelled as the sum of two or more others. `all` may well name a scenario."""
    return len(labels) > 2 and is_total(labels.iloc[-1]) and not header_key(labels.iloc[-1]).startswith("all")


def _check_percent(name: str, cell: object, default: object) -> None:
    """Refuse a percentage unless the parameter is a fraction. It may mean a change, or a share of a price."""
    if not isinstance(cell, Percent) and not ("%" in str(cell) and is_numeric(cell)):
        return
    is_large = isinstance(default, int | float) and abs(default) > 1
    is_signed = str(cell).strip().startswith(("+", "-", "\N{MINUS SIGN}"))
    if is_large or is_signed or name.endswith(("cost", "price")):
        raise ValueError(f"{name} is a percentage, and a sweep cannot tell of what; give the value itself")


def _numeric(column: pd.Series, default: object) -> bool:
    """Whether a column's numbers may have separators, as in `1.300,5`. Among tuples, `(1,5)` is not −1.5."""
    if default is None:
        return not any(str(cell).strip().startswith(BRACKETS) for cell in column)
    return takes_number(default)


def _folder_name(label: str, source: Source, parameters: Mapping[str, object]) -> str:
    """Named for its content, so that --resume finds it when rows have been moved or added."""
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
