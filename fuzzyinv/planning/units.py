"""Bringing the fields' columns to one unit of time, one of amount and one of money."""

import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np

from fuzzyinv.models.fields import Spec
from fuzzyinv.numerics.values import Array
from fuzzyinv.planning.columns import Notes, listed, split_unit
from fuzzyinv.tables.headers import split_header
from fuzzyinv.tables.numbers import is_numeric
from fuzzyinv.tables.reader import Sheet
from fuzzyinv.tables.units import UNITS, Unit, read_units

_NO_UNIT = re.compile(r"[-–—]*|[dmy]+([-./][dmy]+)+|units?", re.IGNORECASE)
_FLOW, _HOLDING = {"amount": 1, "time": -1}, {"money": 1, "amount": -1, "time": -1}
_RATE = {"percent": 1, "time": -1}
POWERS: dict[str, dict[str, int]] = {
    "demand": _FLOW,
    "production_rate": _FLOW,
    "order_cost": {"money": 1},
    "rent": {"money": 1},
    "holding_cost": _HOLDING,
    "rented_holding_cost": _HOLDING,
    "backlog_cost": _HOLDING,
    "holding_slope": _HOLDING | {"time": -2},
    "spoilage_cost": {"money": 1, "amount": -1},
    "decay": _RATE,
    "rented_decay": _RATE,
    "growth": _RATE,
    "shelf_life": {"time": 1},
    "fresh_period": {"time": 1},
    "capacity": {"amount": 1},
    "initial_stock": {"amount": 1},
    "stock_elasticity": {"percent": 1},
    "holding_power": {},
}
"""The kinds of unit that each field has, with their powers."""


def with_units_row(table: Sheet, notes: Notes) -> Sheet:
    """The table with a row of units under its header, if it has one, moved into the header."""
    cells, headers, found = table.cells, list(table.cells.columns), False
    for i, cell in enumerate(cells.iloc[0] if len(cells) > 1 else ()):
        text = str(cell).strip().strip("()[]")
        if _NO_UNIT.fullmatch(text):
            continue
        known = any(unit.kind != "unknown" for unit in read_units(text))
        value = re.search(r"\d(?!/)", text)  # 7 days is a value, and 1/day a unit
        if value or not known or not any(map(is_numeric, cells.iloc[1:100, i])):
            return table
        name, unit = split_header(headers[i])
        headers[i], found = f"{name.strip()} ({f'{unit} {text}'.strip()})", True
    if not found:
        return table
    notes.changed.append(f"read row {cells.index[0]} as the units of its columns")
    return replace(table, cells=cells.iloc[1:].set_axis(headers, axis="columns"))


def in_percent(header: str) -> bool:
    """Whether a header says that its numbers are in per cent."""
    return any(unit.name == "%" for unit in read_units(split_unit(header)[1]))


def find_factors(
    headers: Mapping[str, str], specs: Mapping[str, Spec], notes: Notes, period: Unit | None = None
) -> dict[str, Fraction]:
    """What each field's column must be multiplied by, to be in the demand's units and in the `period`."""
    stated = {name: _stated(name, header, headers, notes) for name, header in headers.items()}
    factors = {name: Fraction(1) for name in headers}
    for kind in ("time", "amount", "money", "percent"):
        units = {name: found[kind] for name, found in stated.items() if kind in found}
        if kind == "amount" and units.get("demand", UNITS["kg"]).family != "unit":
            units = {name: unit for name, unit in units.items() if unit.name != "unit"}  # whatever is counted
        known = {"time": period, "percent": replace(UNITS["%"], size=Fraction(1))}.get(kind)
        if not units:
            continue
        base = known or units.get("demand") or _agreed(units, headers, notes)
        for name, unit in units.items():
            whose = "a period" if base is period else "the demand's unit"
            if unit.family != base.family:
                raise ValueError(
                    f"the column {headers[name]!r} cannot be converted from {unit.name} to {whose}, "
                    f"{base.name}; give both in the same unit"
                )
            if unit.size == base.size:
                continue
            if "ⁿ" in specs[name].unit:
                raise ValueError(
                    f"the column {headers[name]!r} cannot be converted, as {name} is {specs[name].unit}; "
                    f"give it in {whose}, {base.name}"
                )
            factor = (unit.size / base.size) ** POWERS[name][kind]
            factors[name] *= factor
            target = "a fraction" if kind == "percent" else f"{whose}, {base.name}"
            year = " (a year is 365 days)" if kind == "time" and max(unit.size, base.size) > 28 else ""
            notes.changed.append(f"converted {headers[name]!r} to {target}: multiplied by {factor}{year}")
    return {name: factor for name, factor in factors.items() if factor != 1}


def _stated(name: str, header: str, headers: Mapping[str, str], notes: Notes) -> dict[str, Unit]:
    """The units in a field's header, by kind. Raises if one does not suit the field."""
    powers, found, unknown = POWERS.get(name, {}), dict[str, Unit](), []
    text = split_unit(header)[1]
    for unit in read_units(text):
        power = powers.get(unit.kind, 0)
        if _says_nothing(unit, powers):
            continue
        if unit.kind == "unknown":
            unknown.append(unit)
        elif not _suits(unit, power, text) or found.setdefault(unit.kind, unit).size != unit.size:
            raise ValueError(
                f"the column {header!r} cannot be converted, as {name} is {_in_words(powers)}; "
                "give it so, and say so in its header"
            )
    for unit in unknown:
        # Where nothing else can be meant, a strange word is a strange unit of time.
        power = powers.get("time", 0)
        if power and "time" not in found and unit.below == (power < 0) and "money" not in powers:
            found["time"] = replace(unit, kind="time")
        elif unit.below and unit.family not in headers.get("demand", "").lower():
            notes.warnings.append(f"in the column {header!r}, {unit.name!r} is no unit that we convert")
    return found


def _says_nothing(unit: Unit, powers: Mapping[str, int]) -> bool:
    """Whether this is a textbook's symbol, or only names what is counted: `decay (per unit and day)`."""
    if unit.lone:  # but a shelf life in m may be in months
        return powers.get(unit.kind, 0) < 1 and not (unit.name == "m" and powers == {"time": 1})
    if unit.kind == "money":  # stock may be counted by its value
        return "amount" in powers and (unit.below or "money" not in powers)
    return unit.name == "unit" and "amount" not in powers and not (unit.below and "money" in powers)


def _suits(unit: Unit, power: int, text: str) -> bool:
    if unit.kind == "time" and text.strip().lower() == unit.name:  # demand (week)
        return power != 0
    return power < 0 if unit.below else power > 0


def _in_words(powers: Mapping[str, int]) -> str:
    above = {"money": "money", "amount": "an amount", "time": "a time", "percent": "a fraction"}
    words = [above[kind] if power > 0 else f"per unit of {kind}" for kind, power in powers.items()]
    return " ".join(words) or "a plain number"


def _agreed(units: Mapping[str, Unit], headers: Mapping[str, str], notes: Notes) -> Unit:
    """The one unit that the columns state, where the demand states none."""
    first, *others = units.values()
    columns = listed(headers[name] for name in units)
    if any((unit.family, unit.size) != (first.family, first.size) for unit in others):
        way = "give them in one currency" if first.kind == "money" else "name the demand's in its header"
        raise ValueError(f"the columns {columns} have different units of {first.kind}; {way}")
    if first.kind == "time" or first.size != 1:
        notes.warnings.append(
            f"only {columns} states a unit of {first.kind}, so all are taken to be in it: {first.name}. "
            "If that is wrong, name each column's unit in its header"
        )
    return first


def scaled(values: Array, factor: Fraction) -> Array:
    """`values` times `factor`. A negative one stays, so that its refusal shows it as it was written."""
    with np.errstate(over="ignore"):
        return np.where(values > 0, values * float(factor.numerator) / float(factor.denominator), values)
